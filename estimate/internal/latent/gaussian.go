package latent

import (
	"context"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/latent/amplitude"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A summit is where a Gaussian fit stands.
type summit struct {
	evaluation
	smoothness []amplitude.Prior // of each field
	shortfall  float64
}

const (
	// The priors of the amplitudes settle in a few rounds, or else circle among equals.
	mostSmoothings = 10

	// So many points lost to rounding mean that the maximum lies among them.
	mostSpoilt = 10
)

// climb maximises the likelihood times its prior by Newton steps with the average
// information. It returns the best point however it ends.
func (r *run) climb(ctx context.Context, l *likelihood, s summit) (summit, error) {
	latest, spoilt := s.evaluation, 0
	belief := l.belief(s.smoothness)
	objective := func(y []float64) (newton.Point, error) {
		if !slices.Equal(y, latest.Y) {
			if latest = l.derivatives(ctx, y); math.IsInf(latest.Value, 0) {
				spoilt++
			}
		}
		if spoilt > mostSpoilt && !ended(ctx) {
			return newton.Point{}, l.stuck()
		}
		return belief.addTo(latest.Point), ctx.Err()
	}
	var climber *newton.Climber
	for smoothings := 0; ; {
		if smoothness, better := l.smoothest(s.smoothness, s.Point); better && smoothings < mostSmoothings {
			s.smoothness, belief, climber = smoothness, l.belief(smoothness), nil
			smoothings++
		}
		var err error
		if climber == nil {
			if climber, err = newton.NewInformed(objective, l.box(), s.Y); err != nil {
				return s, err
			}
		}
		tolerance, stopped := l.tolerance+s.rounding, r.mayIterate(ctx)
		if stopped != nil {
			tolerance = math.Inf(1) // only measure the shortfall
		}
		var moved bool
		switch s.shortfall, moved, err = climber.Step(tolerance); {
		case err != nil:
			return s, err
		case moved:
			s.evaluation = latest
			r.report(l.model, s.Y, s.data.Units, s.Value)
		case stopped != nil && s.shortfall > l.tolerance+s.rounding:
			return s, stopped
		case s.shortfall > max(mostRounding, 10*l.tolerance): // only rounding can hide a rise along the step
			return s, l.stuck()
		default:
			return s, nil
		}
	}
}

// stuck returns the error of a climb that rounding has stopped.
func (m *model) stuck() error {
	return fault.New(fault.ErrNotConverged, "rounding stopped the fit, as %v", m.tooFine())
}

// tooFine returns the error for a posterior that rounding has spoilt.
func (m *model) tooFine() error {
	f := slices.MaxFunc(m.fields, func(f, g *field) int { return int(math.Ceil(f.Alpha) - math.Ceil(g.Alpha)) })
	stiffness, worst, most := f.Entries(0, make([]float64, f.Frame.Len())), 0, 0.0
	for i, area := range f.Areas {
		if v := stiffness[f.Diagonal[i]] / math.Sqrt(area); v > most {
			worst, most = i, v
		}
	}
	return fault.Invalid("the cells, worst at vertex %d, are too small beside the range of the field for double precision at α = %.3g; "+
		"use a coarser mesh, which need not have a vertex at each point", worst, f.Alpha)
}
