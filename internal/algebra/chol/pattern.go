package chol

import (
	"cmp"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A Pattern holds the positions of a symmetric matrix: row i has the columns
// Index[Start[i]:Start[i+1]], in ascending order and with i among them.
type Pattern struct{ Start, Index []int }

func (p Pattern) size() int { return len(p.Start) - 1 }

// Row returns the columns of row i.
func (p Pattern) Row(i int) []int { return p.Index[p.Start[i]:p.Start[i+1]] }

// Place returns where the entry (i, j), which p has, is stored.
func (p Pattern) Place(i, j int) int {
	at, _ := p.find(i, j)
	return at
}

// find returns where the entry (i, j) is stored, if it is.
func (p Pattern) find(i, j int) (int, bool) {
	k, found := slices.BinarySearch(p.Row(i), j)
	return p.Start[i] + k, found
}

// mirrors returns, for the entry (i, j) at each place, the place of (j, i).
func (p Pattern) mirrors() []int32 {
	mirror, next := huge.Make[int32](len(p.Index)), huge.Make[int32](len(p.Start))
	for i, start := range p.Start {
		next[i] = int32(start)
	}
	for k, j := range p.Index {
		mirror[k] = next[j]
		next[j]++
	}
	return mirror
}

// Canonical returns the pattern and the values of a, which must be square, finite
// and symmetric. Entries may come in any order, and duplicates are summed. The
// results may share memory with a.
func Canonical(a *sparse.CSR) (Pattern, []float64, error) {
	p, values, err := arrays(a)
	if err != nil {
		return Pattern{}, nil, err
	}
	if p.isClean(values) {
		return p, values, nil
	}
	if !p.isCanonical() {
		p, values = rebuild(p, values)
	}
	return p, values, p.checkValues(values)
}

// arrays returns the arrays of a once they are known to be safe to index.
func arrays(a *sparse.CSR) (Pattern, []float64, error) {
	if a == nil {
		return Pattern{}, nil, fault.Invalid("the matrix is nil; pass one such as Mesh.K gives")
	}
	raw := a.RawMatrix()
	n := raw.I
	if n < 1 || raw.J != n {
		return Pattern{}, nil, fault.Invalid("the matrix is %d × %d; it must be square and not empty", n, raw.J)
	}
	if len(raw.Indptr)-1 != n || raw.Indptr[0] != 0 || !slices.IsSorted(raw.Indptr) || raw.Indptr[n] > min(len(raw.Ind), len(raw.Data)) {
		return Pattern{}, nil, fault.Invalid("the matrix's row pointers are malformed; they must be %d numbers that rise from 0 to at most %d",
			n+1, min(len(raw.Ind), len(raw.Data)))
	}
	p := Pattern{raw.Indptr, raw.Ind[:raw.Indptr[n]]}
	if err := checkInput(p); err != nil {
		return Pattern{}, nil, err
	}
	for k, j := range p.Index {
		if j < 0 || j >= n {
			i, _ := slices.BinarySearch(p.Start, k+1)
			return Pattern{}, nil, fault.Invalid("row %d has an entry in column %d; columns run from 0 to %d", i-1, j, n-1)
		}
	}
	return p, raw.Data[:len(p.Index)], nil
}

// rebuild sorts and merges entries, and adds zeros where the pattern needs them.
func rebuild(p Pattern, values []float64) (Pattern, []float64) {
	type entry struct {
		column int
		value  float64
	}
	rows := make([][]entry, p.size())
	for i := range rows {
		rows[i] = append(rows[i], entry{i, 0})
		for k, j := range p.Row(i) {
			rows[i] = append(rows[i], entry{j, values[p.Start[i]+k]})
			rows[j] = append(rows[j], entry{i, 0})
		}
	}
	q, sums := Pattern{Start: make([]int, 1, len(p.Start))}, []float64(nil)
	for _, row := range rows {
		slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
		for k, e := range row {
			if k == 0 || e.column != row[k-1].column {
				q.Index, sums = append(q.Index, e.column), append(sums, 0)
			}
			sums[len(sums)-1] += e.value
		}
		q.Start = append(q.Start, len(q.Index))
	}
	return q, sums
}

// Points copies the positions of n unknowns, one a row of m. Nil gives nil.
func Points(m mat.Matrix, n int) ([][3]float64, error) {
	if fault.IsNil(m) {
		return nil, nil
	}
	rows, columns := m.Dims()
	if rows != n || columns < 1 || columns > 3 {
		return nil, fault.Invalid("Points is %d × %d; it needs a row for each of the %d unknowns and 1 to 3 columns, or leave it nil", rows, columns, n)
	}
	points := huge.Make[[3]float64](n)
	for i := range points {
		for j := range columns {
			x := m.At(i, j)
			if x-x != 0 {
				return nil, fault.Invalid("coordinate %d of point %d is %v; give finite Points, or none", j, i, x)
			}
			points[i][j] = x
		}
	}
	return points, nil
}
