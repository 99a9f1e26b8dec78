package cosine

import (
	"context"
	"math"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

const (
	// maxLoss is the factor by which the terms of a form may cancel, which leaves it
	// nine digits.
	maxLoss = 1e6

	// maxCutPower bounds −p on a cut lattice, whose corners take 16 bytes a form for each unit of it.
	maxCutPower = 8
)

// forms sums φᵀMφ for each row φ of a sparse matrix.
type forms struct {
	basis *Basis
	team  Team
	rows  *blas.SparseMatrix // nil for the identity

	value, size []float64 // of each form, and what that would be if no terms cancelled
	places      [][3]int  // scratch
}

// Forms returns φᵀMφ for each row φ, where M is the operator of [NewPower] and p < 0.
// Nil rows stand for the identity. It returns nil if transforms do not serve, or if
// the terms of a form cancel too far. The only error is the context's.
func Forms(ctx context.Context, l *lattice.Lattice, diffusion [3]float64, k, p, scale float64, rows *blas.SparseMatrix, team Team) ([]float64, error) {
	if err := ctx.Err(); err != nil || !Suits(l) || l.Cut && (p != math.Round(p) || -p > maxCutPower) {
		return nil, err
	}
	f := forms{basis: New(l, diffusion), team: team, rows: rows}
	if !f.basis.Holds(k, p, scale) {
		return nil, nil
	}
	scale /= f.basis.norm
	gain := f.basis.gains(k, p, scale)
	if rows == nil {
		f.value = f.band(gain, [3]int{})
	} else if ok, err := f.sumBands(ctx, gain); !ok {
		return nil, err
	}
	if l.Cut {
		if err := f.addCorners(ctx, newCorners(f.basis, k), int(-p), scale); err != nil {
			return nil, err
		}
	}
	return f.value, nil
}

// band replaces the gains x, and returns them. Entry v becomes that of M between any two
// opposite corners of the box with the given sides whose lowest vertex is v, if there is one.
func (f *forms) band(x []float64, sides [3]int) []float64 {
	for a, axis := range f.basis.axes {
		f.team.sweep(f.basis.lattice, a, x, route{first: axis.band(sides[a])})
	}
	return x
}

// sumBands takes one band for each box that two vertices of a row can span, and holds as
// many at a time as take the memory of the rows. It reports whether the forms have kept
// their digits.
func (f *forms) sumBands(ctx context.Context, gain []float64) (ok bool, err error) {
	f.value, f.size = make([]float64, f.rows.I), make([]float64, f.rows.I)
	reach := f.reach()
	boxes := reach[0] * reach[1] * reach[2]
	bands := make([][]float64, 1+2*(len(f.rows.Ind)/len(gain)))
	for first := 0; first < boxes; first += len(bands) {
		bands = bands[:min(len(bands), boxes-first)]
		for i := range bands {
			if err := ctx.Err(); err != nil {
				return false, err
			}
			box := first + i
			bands[i] = huge.Resize(bands[i], len(gain))
			copy(bands[i], gain)
			f.band(bands[i], [3]int{box % reach[0], box / reach[0] % reach[1], box / reach[0] / reach[1]})
		}
		for row := range f.rows.I {
			if err := ctx.Err(); err != nil {
				return false, err
			}
			f.addPairs(row, reach, bands, first)
		}
	}
	for row, size := range f.size {
		if !(size <= maxLoss*f.value[row]) {
			return false, nil
		}
	}
	return true, nil
}

// reach returns the most coordinates that a row spans on each axis.
func (f *forms) reach() [3]int {
	reach := [3]int{1, 1, 1}
	for row := range f.rows.I {
		low, high := [3]int{math.MaxInt, math.MaxInt, math.MaxInt}, [3]int{}
		for _, place := range f.placesOf(row) {
			for a, i := range place {
				low[a], high[a] = min(low[a], i), max(high[a], i)
				reach[a] = max(reach[a], high[a]-low[a]+1)
			}
		}
	}
	return reach
}

// placesOf returns those of the vertices of a row, until the next call.
func (f *forms) placesOf(row int) [][3]int {
	f.places = f.places[:0]
	for _, v := range f.rows.Ind[f.rows.Indptr[row]:f.rows.Indptr[row+1]] {
		f.places = append(f.places, f.basis.lattice.Place(v))
	}
	return f.places
}

// addPairs adds the term of any two entries of a row whose box is among the bands. Boxes
// are numbered by their sides, as the vertices of a lattice of the size reach are.
func (f *forms) addPairs(row int, reach [3]int, bands [][]float64, first int) {
	nx, ny := len(f.basis.spectrum[0]), len(f.basis.spectrum[1])
	places, phi := f.placesOf(row), f.rows.Data[f.rows.Indptr[row]:]
	var value, size float64
	for i, a := range places {
		for j, b := range places[:i+1] {
			x, y, z := min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])
			box := a[0] + b[0] - 2*x + reach[0]*(a[1]+b[1]-2*y+reach[1]*(a[2]+b[2]-2*z))
			if box < first || box >= first+len(bands) {
				continue
			}
			term := phi[i] * phi[j] * bands[box-first][x+nx*(y+ny*z)]
			if j < i {
				term *= 2
			}
			value, size = value+term, size+math.Abs(term)
		}
	}
	f.value[row] += value
	f.size[row] += size
}
