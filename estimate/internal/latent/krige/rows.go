package krige

import (
	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// Rows is a set of locations: the rows of Φ and X.
type Rows struct {
	Basis  *blas.SparseMatrix
	Design [][]float64 // the columns of X
}

// Len returns the number of locations.
func (r Rows) Len() int { return r.Basis.I }

// Stack returns the rows with the given Φ for each field, and X.
func (p *Problem) Stack(bases []*blas.SparseMatrix, design [][]float64) Rows {
	if len(p.Blocks) == 1 {
		return Rows{bases[0], design}
	}
	stacked := &blas.SparseMatrix{I: bases[0].I, J: len(p.Areas), Indptr: make([]int, 1, bases[0].I+1)}
	for r := range stacked.I {
		for _, b := range p.Blocks {
			vertices, phi := Row(bases[b.Term], r)
			stacked.Ind, stacked.Data = appendShifted(stacked.Ind, vertices, b.Offset), append(stacked.Data, phi...)
		}
		stacked.Indptr = append(stacked.Indptr, len(stacked.Ind))
	}
	return Rows{stacked, design}
}

// Check returns an error if a row joins unknowns whose covariance is not kept,
// as where two meshes follow different surfaces. A weight that is no more than
// the rounding of a point onto an edge does not count.
func (p *Problem) Check(rows Rows) error {
	const rounding = 1e-5
	for r := 0; r < rows.Len() && len(p.Fields) > 1; r++ {
		unknowns, phi := Row(rows.Basis, r)
		for a, i := range unknowns {
			for b, j := range unknowns[:a] {
				if phi[a]*phi[b] > rounding && find(p.pairs, j, i) < 0 {
					return fault.Invalid("the meshes lie apart at point %d; use meshes of the same surface", r)
				}
			}
		}
	}
	return nil
}

// Row returns the columns and values of row i of a.
func Row(a *blas.SparseMatrix, i int) ([]int, []float64) {
	lo, hi := a.Indptr[i], a.Indptr[i+1]
	return a.Ind[lo:hi], a.Data[lo:hi]
}

// Dot returns row i of a times x.
func Dot(a *blas.SparseMatrix, i int, x []float64) (sum float64) {
	columns, values := Row(a, i)
	for k, j := range columns {
		sum += values[k] * x[j]
	}
	return sum
}

// At returns Φx + Xβ in row i, where state is x followed by β.
func (r Rows) At(i int, state []float64) float64 {
	sum := Dot(r.Basis, i, state)
	for c, beta := range state[len(state)-len(r.Design):] {
		sum += r.Design[c][i] * beta
	}
	return sum
}

// addRow adds c times row i of a to dst.
func addRow(dst []float64, c float64, a *blas.SparseMatrix, i int) {
	columns, values := Row(a, i)
	for k, j := range columns {
		dst[j] += c * values[k]
	}
}
