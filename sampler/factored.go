package sampler

import (
	"context"
	"errors"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/sampler/internal/lanes"
)

// factored is the solver for any mesh. Its blocks hold draws side by side, as
// x[row*width+lane] in the order of elimination, so that one pass over a factor
// serves them all.
type factored struct {
	power    *power.Operator
	route    power.Route
	source   source
	position []int32 // the row of each vertex
}

func planFactors(e equation, in input, opts power.Options) (plan, error) {
	pencil, err := e.pencil()
	if err != nil {
		return plan{}, err
	}
	m, err := power.New(pencil, -e.Model.Alpha/2, opts)
	huge.Release(pencil.Points) // the ordering is done
	if pivot, ok := errors.AsType[*chol.PivotError](err); ok && pencil.Unsymmetric {
		return plan{}, fault.Invalid("the drift makes K singular, or its factors unstable, at vertex %d; refine the mesh there, or weaken the drift", pivot.Index)
	} else if err != nil {
		return plan{}, err
	}
	source, err := newSource(in, e.mesh.Areas(), m.Order())
	many := &factored{m, m.Ensemble(), source, chol.Positions(m.Order())}
	p := plan{others: func(ctx context.Context) (solver, error) { return many, m.Prepare(ctx, many.route) }}
	if m.Single() != many.route {
		p.lone = &factored{m, m.Single(), source, many.position}
	}
	return p, err
}

func (f *factored) lanes() int {
	if f.route == power.Lanczos {
		return 1
	}
	return chol.Lanes
}

func (f *factored) solve(ctx context.Context, b *block, first int) error {
	f.source.fill(b.x, first, b.width)
	return f.power.Apply(ctx, f.route, b.x, b.width, &b.work)
}

func (f *factored) report(dst []float64, stride int, b *block, first int, readout *blas.SparseMatrix) bool {
	from := lanes.Block{X: b.x[first:], Width: b.width, Row: f.position}
	if readout == nil {
		return from.Gather(dst, stride)
	}
	return from.Combine(dst, stride, readout.Indptr, readout.Ind, readout.Data)
}
