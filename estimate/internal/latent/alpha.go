package latent

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/newton"
)

// An attempt is a Gaussian fit of one model.
type attempt struct {
	*likelihood
	summit
	alphaStdErr map[int]float64 // of each field whose α was sought, even if it came out whole
}

// estimate returns the meaning of y, with the priors that the fit chose for the amplitudes.
func (a *attempt) estimate(y []float64) Estimate {
	e := a.model.estimate(y)
	for k := range e.Fields {
		e.Fields[k].Smoothness = a.smoothness[k]
	}
	return e
}

// attempt fits the Gaussian model of a spec from the best of some starts, or from a ladder
// of them. If it stops early but has a result, it returns that with the error.
func (r *run) attempt(ctx context.Context, spec Spec, starts []Estimate) (*attempt, error) {
	var guess *Estimate
	if len(starts) > 0 {
		guess = &starts[0]
	}
	m, err := newModel(ctx, spec, guess, r.Options)
	if err != nil {
		return nil, err
	}
	if guess == nil {
		starts = m.ladder()
	}
	l := &likelihood{model: m, post: m.problem.NewPosterior(r.Workers), standIns: newStandIns(spec.Below), restricted: r.Restricted, tolerance: r.Tolerance}
	s, err := l.scan(ctx, starts)
	if err != nil {
		return nil, err
	}
	s, err = r.climb(ctx, l, s)
	return &attempt{likelihood: l, summit: s}, err
}

// fitGaussian fits the Gaussian model. Each whole number of α has its own pattern, and so
// has each interval between two. So it goes from α = 2, which is cheap, to the α given,
// and then seeks each α that is free.
func (r *run) fitGaussian(ctx context.Context, spec Spec) (*attempt, error) {
	given, plain := spec, spec
	given.Components, plain.Components = slices.Clone(spec.Components), slices.Clone(spec.Components)
	starts := r.Starts
	for k, c := range spec.Components {
		if c.FitAlpha {
			given.Components[k].Alpha, given.Components[k].FitAlpha = 2, false
		} else if whole := math.Round(c.Alpha); math.Abs(c.Alpha-whole) < leastFraction/2 && whole >= leastAlpha(c.Mesh.Dim()) {
			given.Components[k].Alpha = whole
		}
		plain.Components[k].Alpha, plain.Components[k].FitAlpha = 2, false
	}
	if len(starts) == 0 && !slices.Equal(given.Components, plain.Components) {
		pilot, err := r.attempt(ctx, plain, nil)
		if pilot == nil {
			return nil, err
		}
		starts = pilot.estimate(pilot.Y).forOtherAlpha()
	}
	best, err := r.attempt(ctx, given, starts)
	for k, c := range spec.Components {
		if c.FitAlpha && err == nil {
			best, err = r.seekAlpha(ctx, best, k)
		}
	}
	return best, err
}

// forOtherAlpha returns starts for a model that is smoother or rougher than that of e.
func (e Estimate) forOtherAlpha() []Estimate {
	return []Estimate{e.WithRanges(1), e.WithRanges(0.6), e.WithRanges(0.3), e.WithRanges(1.6)}
}

// seekAlpha frees the α of field k, which is 2. It goes up the whole numbers while the fit
// improves, and then looks on either side of the best.
func (r *run) seekAlpha(ctx context.Context, best *attempt, k int) (*attempt, error) {
	var stopped error
	stdErrs := map[int]float64{k: math.NaN()}
	maps.Copy(stdErrs, best.alphaStdErr)
	try := func(alpha float64, free bool) (improved bool) {
		spec, from := best.Spec, best.estimate(best.Y)
		spec.Components = slices.Clone(spec.Components)
		for j := range spec.Components {
			spec.Components[j].Alpha = from.Fields[j].Alpha
		}
		spec.Components[k].Alpha, spec.Components[k].FitAlpha = alpha, free
		a, _ := r.attempt(ctx, spec, from.forOtherAlpha()) // a model that rounding spoils is no better
		if stopped = r.mayIterate(ctx); a != nil && a.height() > best.height() {
			best, improved = a, true
		}
		if a != nil && free && (improved || math.IsNaN(stdErrs[k])) {
			stdErrs[k] = a.stdErr(a.fields[k].alpha)
		}
		return improved && stopped == nil
	}
	const side = 0.3
	whole, least := 2.0, leastAlpha(best.fields[k].Dim)
	for whole < MostAlpha && try(whole+1, false) {
		whole++
	}
	for whole <= 2 && whole-1 > least && stopped == nil && try(whole-1, false) {
		whole--
	}
	inside := func() bool { return slices.Contains(best.box().Inside(best.Y), best.fields[k].alpha) }
	if stopped == nil && !(try(whole-side, true) && inside()) && whole < MostAlpha && stopped == nil {
		try(whole+side, true)
	}
	best.alphaStdErr = stdErrs
	return best, stopped
}

// stdErr returns that of coordinate j, even if it is at a wall.
func (a *attempt) stdErr(j int) float64 {
	axes, unit := a.box().Inside(a.Y), make([]float64, len(a.Y))
	if unit[j] = 1; !slices.Contains(axes, j) {
		axes = append(axes, j)
	}
	return math.Sqrt(newton.Solve(a.belief(a.smoothness).addTo(a.Point).Information, unit, axes)[j])
}

// MostAlpha is the greatest α. Each unit more costs as many digits as a power of K.
const MostAlpha = 4

// height returns what the attempt maximised.
func (a *attempt) height() float64 { return a.belief(a.smoothness).evidence(a.Point) }
