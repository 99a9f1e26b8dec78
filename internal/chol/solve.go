package chol

import (
	"github.com/lapfield/lapfield/internal/dense"
	"github.com/lapfield/lapfield/internal/huge"
)

// Lanes is the number of vectors in a blocked solve.
const Lanes = dense.Lanes

// Solve replaces x by A⁻¹x, with the unknowns in elimination order. Entry i of
// vector v is x[i*width+v], for a width of 1 or [Lanes], and a vector gets the
// same bits at either.
func (f *Factor) Solve(x []float64, width int) {
	f.Forward(x, width)
	f.Backward(x, width)
}

// Forward is like [Factor.Solve], for L⁻¹x.
func (f *Factor) Forward(x []float64, width int) {
	f.checkShape(x, width)
	f.kernels.Forward(x, width, f.values, f.rows, f.panels)
}

// Backward is like [Factor.Solve], for L⁻ᵀx.
func (f *Factor) Backward(x []float64, width int) {
	f.checkShape(x, width)
	f.kernels.Backward(x, width, f.values, f.rows, f.panels)
}

// checkShape guards the kernels, which check no index.
func (f *Factor) checkShape(x []float64, width int) {
	if width != 1 && width != Lanes || len(x)/width < len(f.order) {
		panic("chol: vectors of the wrong shape")
	}
}

// SolveVec sets dst to A⁻¹b, in the caller's numbering. They may overlap.
func (f *Factor) SolveVec(dst, b []float64) {
	work, _ := f.vectors.Get().(*[]float64)
	if work == nil {
		work = new(huge.Make[float64](len(f.order)))
	}
	defer f.vectors.Put(work)
	x := *work
	for i, v := range f.order {
		x[i] = b[v]
	}
	f.Solve(x, 1)
	for i, v := range f.order {
		dst[v] = x[i]
	}
}
