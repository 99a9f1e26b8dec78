package power

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/rational"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// byResolvents writes λ^p as a sum of a few real fractions, so that the forms are
// a sum of selected inverses, if that is cheaper than solves. It returns the rows
// that it did not settle.
func (f *forms) byResolvents(ctx context.Context, points [][3]float64, drift float64) (left []int, err error) {
	if f.sys.upper > rational.MaxRatio {
		return indices(f.rows.I), nil
	}
	sum := newResolvents(f.p, f.sys.upper, drift)
	worth := func(a *chol.Analysis) bool {
		return f.p == -1 || f.worthInverting(float64(len(sum.Terms))*factorTime(a.Flops(), float64(a.Entries())))
	}
	if !worth(f.sys.Analysis) {
		return indices(f.rows.I), nil
	}
	if covers(f.sys.Pattern, f.rows) {
		return f.invert(ctx, sum)
	}
	wide := *f
	wide.sys = &system{Pencil: f.sys.On(covering(f.sys.Pattern, f.rows)), workers: f.sys.workers}
	wide.sys.Points = points
	if err := wide.sys.analyse(); errors.Is(err, fault.ErrTooLarge) || err == nil && !worth(wide.sys.Analysis) {
		return indices(f.rows.I), nil
	} else if err != nil {
		return nil, err
	}
	return wide.invert(ctx, sum)
}

// resolvents is λ^p as a sum of fractions, with what bounds its error.
type resolvents struct {
	rational.Sum
	delta, drift float64
}

func newResolvents(p, upper, drift float64) resolvents {
	r := resolvents{drift: drift}
	r.Sum, r.delta = rational.Pursue(p, upper, formTol, r.noise)
	return r
}

// noise is the relative error of a form of (K + shift·C)⁻¹.
func (r resolvents) noise(shift float64) float64 { return 4*roundoff + r.drift/(1+shift) }

// invert sums the selected inverses, and returns the rows that it did not
// settle. The terms are taken in batches of one a worker, and added in order.
func (f *forms) invert(ctx context.Context, sum resolvents) (left []int, err error) {
	room := budget / (16 * int64(f.sys.Analysis.Entries()))
	solvers := f.sys.solvers(int(max(1, min(int64(f.sys.workers), int64(len(sum.Terms)), room))))
	inverses, errs, bound := make([][]float64, len(solvers)), make([]error, len(solvers)), make([]float64, f.rows.I)
	for batch := range slices.Chunk(sum.Terms, len(solvers)) {
		parallel.For(len(batch), len(batch), func(_, j int) {
			if errs[j] = ctx.Err(); errs[j] == nil {
				errs[j] = solvers[j].Shift(batch[j].Shift, nil)
			}
			if errs[j] == nil {
				inverses[j] = solvers[j].Selected()
			}
		})
		if err := cmp.Or(errs...); err != nil {
			return nil, err
		}
		for j, term := range batch {
			uncertain, misfit := math.Abs(term.Weight)*sum.noise(term.Shift), 0.0
			if term.Shift == 0 {
				misfit = sum.delta
			}
			inverse := func(v, w int) float64 { return inverses[j][f.sys.Pattern.Place(v, w)] }
			for i := range f.value {
				form, size := f.form(i, inverse)
				f.value[i] += term.Weight * form
				bound[i] += uncertain*size + misfit*form
			}
		}
	}
	return f.unsettled(bound, sum.drift, sum.delta), nil
}
