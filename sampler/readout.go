package sampler

import (
	"fmt"
	"slices"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// maxReadout is the number of entries that fill the memory of an ensemble's blocks.
const maxReadout = int(blockBudget / 16)

// readout returns R = Φ Nₖ ⋯ N₁, which takes the solution to the values that are
// reported, for the nestings N and the basis Φ at the points. It is nil if it has
// no factors.
func readout(mesh *fem.Mesh, nested []Nesting, points mat.Matrix) (r *blas.SparseMatrix, err error) {
	if !fault.IsNil(points) {
		basis, err := mesh.Basis(points)
		if err != nil {
			return nil, fmt.Errorf("sampler: At: %w", err)
		}
		r = basis.RawMatrix()
	}
	for _, n := range slices.Backward(nested) {
		if err := checkBricks(mesh, "a nesting"); err != nil {
			return nil, fmt.Errorf("sampler: %w", err)
		}
		if r == nil {
			r = n.matrix(mesh)
		} else if r, err = product(r, n.matrix(mesh)); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// matrix returns Constant·I + C⁻¹B.
func (n Nesting) matrix(mesh *fem.Mesh) *blas.SparseMatrix {
	b := mesh.B(n.Direction).RawMatrix()
	for i, area := range mesh.Areas() {
		from, to := b.Indptr[i], b.Indptr[i+1]
		floats.Scale(1/area, b.Data[from:to])
		b.Data[from+slices.Index(b.Ind[from:to], i)] += n.Constant
	}
	return b
}

// product returns a·b, with its rows unsorted, unless that passes maxReadout. It counts
// first, so that it takes no more memory than the result.
func product(a, b *blas.SparseMatrix) (*blas.SparseMatrix, error) {
	count, seen := 0, make([]int, b.J) // one more than the latest row that has each column
	for i := range a.I {
		for _, k := range a.Ind[a.Indptr[i]:a.Indptr[i+1]] {
			for _, j := range b.Ind[b.Indptr[k]:b.Indptr[k+1]] {
				if seen[j] <= i {
					seen[j], count = i+1, count+1
				}
			}
		}
		if count > maxReadout {
			return nil, fault.TooLarge("sampler: the nestings need a matrix of over %d entries; nest less, or ask for fewer points with At", maxReadout)
		}
	}
	c := &blas.SparseMatrix{I: a.I, J: b.J, Indptr: make([]int, a.I+1), Ind: huge.Make[int](count)[:0], Data: huge.Make[float64](count)}
	place := slices.Repeat([]int{-1}, b.J) // of each column's latest entry
	for i := range a.I {
		for k := a.Indptr[i]; k < a.Indptr[i+1]; k++ {
			for l := b.Indptr[a.Ind[k]]; l < b.Indptr[a.Ind[k]+1]; l++ {
				j := b.Ind[l]
				if place[j] < c.Indptr[i] {
					place[j], c.Ind = len(c.Ind), append(c.Ind, j)
				}
				c.Data[place[j]] += a.Data[k] * b.Data[l]
			}
		}
		c.Indptr[i+1] = len(c.Ind)
	}
	return c, nil
}
