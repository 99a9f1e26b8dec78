package latent

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/latent/amplitude"
	"github.com/lapfield/lapfield/noise"
)

// ladder returns starts with a few ranges and shares of noise, since the likelihood may
// have several peaks. In a sum, the ranges rise from the fields that are not Gaussian to
// those that are, and from fine meshes to coarse.
func (m *model) ladder() (starts []Estimate) {
	const rung, mostRungs = 3, 20
	ranks := make([]int, len(m.fields))
	for k := range ranks {
		ranks[k] = k
	}
	slices.SortStableFunc(ranks, func(a, b int) int {
		f, g := m.fields[a], m.fields[b]
		if (f.Family == noise.Gaussian) != (g.Family == noise.Gaussian) {
			return cmp.Compare(f.Family, g.Family) // Gaussian is the last family
		}
		return cmp.Compare(f.Area, g.Area)
	})
	first, count := m.fields[ranks[0]], float64(len(ranks))
	length := max(first.Diameter/math.Pow(rung, count-1), first.Spacing())
	for ; length >= first.Spacing() && len(starts) < 2*mostRungs; length /= rung {
		for _, share := range []float64{0.03, 0.5} {
			e := Estimate{Fields: make([]FieldEstimate, len(ranks)), NoiseSD: math.Sqrt(share)}
			for rank, k := range ranks { // evenly in the logarithm, from length up to the survey
				e.Fields[k] = FieldEstimate{Range: length * math.Pow(first.Diameter/length, float64(rank)/(count-0.5)), SD: math.Sqrt((1 - share) / count)}
			}
			starts = append(starts, e)
		}
	}
	return starts
}

// scan returns the best of some starts, each with its best total variance.
func (l *likelihood) scan(ctx context.Context, starts []Estimate) (summit, error) {
	y, from := l.point(starts[0]), starts[0]
	best, n := math.Inf(-1), float64(l.Len())
	for _, start := range starts {
		if len(starts) == 1 || ended(ctx) {
			break
		}
		trial := l.point(start)
		value := l.value(ctx, trial, math.Inf(1)).Value
		variance := l.post.Misfit() / n
		if value += n / 2 * (variance - 1 - math.Log(variance)); value > best {
			best, y, from = value, l.rescale(trial, math.Log(variance)/2), start
		}
	}
	s := summit{shortfall: math.Inf(1)}
	for _, f := range from.Fields {
		s.smoothness = append(s.smoothness, cmp.Or(f.Smoothness, amplitude.Prior{Size: 0.1}))
	}
	// Where rounding spoils the start, shorter ranges may serve.
	for range 4 {
		if err := ctx.Err(); err != nil {
			return s, err
		}
		if s.evaluation = l.derivatives(ctx, y); !math.IsInf(s.Value, 0) {
			return s, nil
		}
		y = l.point(l.estimate(y).WithRanges(0.5))
	}
	return s, cmp.Or(ctx.Err(), l.tooFine())
}

// rescale returns y with the log of every SD raised.
func (m *model) rescale(y []float64, by float64) []float64 {
	y = slices.Clone(y)
	y[m.logNoiseSD] += by
	for _, f := range m.fields {
		y[f.logScale] += by
	}
	return m.box().Nearest(y)
}

// withShapes returns the y of a Gaussian fit, lengthened for a model with weights.
func (m *model) withShapes(y []float64) []float64 {
	return slices.Concat(y, make([]float64, len(m.shapes)))
}

// withJumps returns the start of the ascent: the Gaussian fit, with one jump for ten
// measurements.
func (l *likelihood) withJumps(ctx context.Context, s summit) []float64 {
	y := l.withShapes(s.Y)
	// Near zero the gradient by log σ vanishes, so take as much noise as is plausible.
	for more := slices.Clone(y); !ended(ctx); copy(y, more) {
		if more[l.logNoiseSD]++; more[l.logNoiseSD] > math.Log(0.1) || l.value(ctx, more, 0.1).Value < s.Value-1 {
			break
		}
	}
	share := 1 / math.Sqrt(float64(len(l.fields)))
	for _, f := range l.fields {
		// A few narrow peaks can pass for noise alone, and one field can stand in for another.
		if e := f.estimate(y); e.SD < 0.3*share {
			if e.Range, e.SD = max(f.Diameter/10, f.Spacing()), 0.7*share; f.Family == noise.Gaussian {
				e.Range = f.Diameter / 2
			}
			f.place(y, e)
		}
		if f.Family != noise.Gaussian {
			y[f.logTau] = math.Log(min(float64(l.Len())/10/f.Measure, 1/f.Area))
		}
	}
	return y
}
