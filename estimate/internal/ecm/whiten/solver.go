package whiten

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/algebra/power"
)

// separable returns the lattice of the mesh if cosine transforms serve it, or else nil.
func (w *Whitener) separable() *lattice.Lattice {
	if l := lattice.Of(w.op.Mesh.Points()); w.op.Len() == 0 && cosine.Suits(l) {
		return l
	}
	return nil
}

// Laddered tells whether fractional powers keep the solves of a ladder. On a lattice
// that is not cut they come straight from its spectrum.
func (w *Whitener) Laddered() bool {
	l := w.separable()
	return w.Fractional() && (l == nil || l.Cut)
}

// chooseSolver gives the whitener the means to work with C(A + k).
func (w *Whitener) chooseSolver() (err error) {
	if w.op.Whole != nil {
		w.corners = new(corners)
	} else if l := w.separable(); l != nil {
		w.solver = power.NewTransformed(l, w.areas, w.Area, 1/w.Rate, w.opts.Workers)
	} else {
		w.solver, err = w.newFactored()
	}
	return err
}

func (w *Whitener) newFactored() (*power.Factored, error) {
	pencil := power.Pencil{Pattern: w.op.Pattern, K: w.stiffness, Areas: w.areas, Unsymmetric: w.op.Drift != nil}
	return power.NewFactored(pencil, w.op.Mesh.Points(), w.opts.Workers)
}

// borrow returns the solver for work beside the ladder. Where the ladder will factor
// nothing it is a copy, whose factor does not outlast that work.
func (w *Whitener) borrow() *power.Factored {
	solver := w.solver.(*power.Factored)
	if w.op.Len() > 0 && !w.Fractional() {
		return new(*solver)
	}
	return solver
}

// newLadder returns one that has worked nothing out yet.
func (w *Whitener) newLadder() *power.Ladder {
	l := &power.Ladder{Solver: w.solver, Areas: w.areas, Top: slices.Max(w.spread), Columns: w.columns, Whole: !w.Laddered()}
	for _, part := range w.op.Parts {
		l.Parts = append(l.Parts, func(dst, x []float64) {
			w.multiply(dst, part, x, 0)
			floats.Scale(w.entryUnit(), dst)
		})
	}
	return l
}
