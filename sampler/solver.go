package sampler

import (
	"context"
	"sync"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/algebra/power"
)

// A solver draws noise and turns it into a field, by one method for
// M = (C⁻¹K)^(−α/2) C⁻¹. It lays out a block as it likes.
type solver interface {
	// lanes returns the width of an ensemble's blocks, which is 1 or even. Others have 1.
	lanes() int

	// solve fills b with the draws from first on, which is even unless b has one.
	solve(ctx context.Context, b *block, first int) error

	// report stores in dst[k*stride:] readout times the draw in lane first+k of b, for
	// up to [lanes.Line] lanes. False means that some value may not be finite.
	report(dst []float64, stride int, b *block, first int, readout *blas.SparseMatrix) bool
}

// A plan gives each draw its solver. That depends on the index, and not on the call,
// so that a draw has one value.
type plan struct {
	lone solver // of draw 0, if that has a method of its own

	// others returns the solver of the other draws. Its first call may make factors.
	others func(context.Context) (solver, error)
}

func (p plan) isLone(index int) bool { return index == 0 && p.lone != nil }

func (p plan) solver(ctx context.Context, index int) (solver, error) {
	if p.isLone(index) {
		return p.lone, nil
	}
	return p.others(ctx)
}

// maxFactored is the number of vertices beyond which a factor takes gigabytes.
const maxFactored = 1 << 21

// plan chooses the solvers of the equation. Naming a route rules out cosine transforms.
func (e equation) plan(seed uint64, opts power.Options) (plan, error) {
	if err := opts.Check(-e.Model.Alpha / 2); err != nil {
		return plan{}, err
	}
	in, l := newInput(e.Model.Noise, e.Amplitude, seed), lattice.Of(e.mesh.Points())
	var m *cosine.Power
	if opts.Route == power.Automatic {
		m = e.latticePower()
	}
	if m == nil {
		return planFactors(e, in, opts)
	}
	t, err := newTransformed(l, m, in)
	if !l.Cut || cosine.Brisk(l) || l.Len() > maxFactored {
		return plan{others: func(context.Context) (solver, error) { return t, nil }}, err
	}
	// These transforms cost much more than solves, though much less than a factor.
	factors := sync.OnceValues(func() (plan, error) { return planFactors(e, in, opts) })
	return plan{t, func(ctx context.Context) (solver, error) {
		p, err := factors()
		if err != nil {
			return nil, err
		}
		return p.others(ctx)
	}}, err
}
