package whiten

import (
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/internal/algebra/power"
)

// fillShift keeps a part of the mesh that is wholly masked from being singular.
const fillShift = 1e-8

// fill replaces the masked values by the smoothest that meet the others.
func (w *Whitener) fill() error {
	mask := w.opts.Mask
	if !slices.Contains(mask, true) {
		return nil
	}
	known := make([]bool, len(mask))
	for i := range known {
		known[i] = !mask[i]
	}
	solver, err := w.gapSolver()
	if err != nil {
		return err
	}
	if err := solver.Shift(fillShift, known); err != nil {
		return err
	}
	load := w.work.scratch[0]
	for _, x := range w.columns {
		for i := range x {
			if mask[i] {
				x[i] = 0
			}
		}
		w.multiply(load, w.stiffness, x, 0)
		for i := range load {
			load[i] *= -w.areas[i]
		}
		solver.SolveVec(load, load)
		for i := range x {
			if mask[i] {
				x[i] = load[i]
			}
		}
	}
	return nil
}

// gapSolver returns a solver without terms that can pin any vertices. Gaps have no
// spectrum, and follow no tiling.
func (w *Whitener) gapSolver() (*power.Factored, error) {
	if _, ok := w.solver.(*power.Factored); ok {
		return w.borrow(), nil
	}
	if w.op.Whole == nil {
		return w.newFactored()
	}
	op, err := operator.New(w.op.WholeMesh(), nil)
	if err != nil {
		return nil, err
	}
	return newWhitener(op, Options{Workers: w.opts.Workers}, w.Area, w.Rate).newFactored()
}
