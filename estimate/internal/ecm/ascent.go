package ecm

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/newton"
)

// aim is how closely a stage seeks its maximum.
type aim int

const (
	passing aim = iota // one ECM iteration does, if it gains little
	rough
	tight // the next stage must start on the same peak
	final
)

// tolerances has the gain in log-likelihood that a step must promise, for each aim.
var tolerances = [...]float64{passing: 0.05, rough: 0.05, tight: 0.002, final: 1e-7}

const (
	maxIterations      = 300  // of a fit, with its Gaussian start
	maxTermsIterations = 1000 // with terms, whose stages are three times as many
	littleGain         = 1e-3 // per site; a window that changes the objective so little is soon left

	// With terms, the stages themselves agree only to 0.02 standard errors.
	termsTolerance = 2e-5

	// A stage that can make no step has converged if it was promised less than this.
	stalled = 0.02
)

// allowedStrain returns the standard errors by which the whitener may mislead a stage.
// That of a fractional power also blurs the noise, which a narrow window would see.
func (c chart) allowedStrain(aim aim) float64 {
	switch {
	case aim == final:
		return 0.02
	case c.white.Fractional() || aim == tight:
		return 0.2
	}
	return max(1, math.Sqrt(float64(len(c.areas)))/100) // or about 1% of a parameter
}

// An ascent is the climb of one stage.
type ascent struct {
	*stage
	*newton.Climber

	bounds newton.Box // of the fit, which those of the climber lie within
	first  float64    // the objective at the start
	capSum float64    // what the cap added to the objective at the start
	quiet  bool       // iterations are not reported

	resumed   bool // it has the curvature of the last, whose objective was much the same
	aim       aim
	converged bool
}

// begin starts an ascent at y, with a window of the given width.
func (f *fitter) begin(c chart, y []float64, width float64, aim aim) (*ascent, error) {
	c, err := c.about(f.ctx, y, c.allowedStrain(aim))
	if err != nil {
		return nil, err
	}
	if c.trust, err = f.latest.trustAfter(f.ctx, c, y); err != nil {
		return nil, err
	}
	s, err := c.newStage(f.ctx, y, width)
	if err != nil {
		return nil, err
	}
	r, err := s.residuals(f.ctx, y)
	if err != nil {
		return nil, err
	}
	a := &ascent{stage: s, aim: aim, bounds: s.axes(r)}
	objective := func(grad, y []float64) (float64, error) { return s.objective(f.ctx, grad, y) }
	if a.Climber, err = newton.New(objective, slices.Clone(a.bounds), y); err != nil {
		return nil, err
	}
	if math.IsInf(a.Value, 0) {
		return nil, errNoStart
	}
	e, err := a.expect(f.ctx, a.Y)
	if err != nil {
		return nil, err
	}
	if last := f.latest; last != nil && c.hasTerms() && last.family == c.family && math.Abs(width-last.width) <= width*0.6 {
		a.resumed = a.Inherit(last.Climber)
	}
	a.capSum, a.first, f.latest = e.total.Cap, a.Value, a
	a.fence()
	return a, nil
}

// climb iterates until it has met its aim.
func (f *fitter) climb(a *ascent) error {
	tol, sites := tolerances[a.aim], float64(len(a.areas))
	if a.hasTerms() {
		tol = max(tol, termsTolerance)
	}
	if !a.resumed {
		if _, err := a.maximiseConditionally(f.ctx); err != nil {
			return err
		}
		if a.aim == passing && a.Value-a.first < littleGain*sites {
			return f.report(a)
		}
	}
	for {
		if err := f.report(a); err != nil || f.exhausted() {
			return err
		}
		gain, moved, err := a.Step(tol + 1e-13*sites) // the rounding of the objective
		if err == nil && !moved && !(gain < max(tol, stalled)) {
			moved, err = a.maximiseConditionally(f.ctx)
		}
		if err != nil || !moved {
			a.converged = err == nil && gain < max(tol, stalled)
			return err
		}
	}
}

func (f *fitter) exhausted() bool {
	if f.latest.hasTerms() {
		return f.iterations >= maxTermsIterations
	}
	return f.iterations >= maxIterations
}

// report ends an iteration.
func (f *fitter) report(a *ascent) error {
	f.iterations++
	if a.quiet {
		return nil
	}
	at, err := a.locate(f.ctx, a.Y)
	if err != nil {
		return err
	}
	// With terms, the stages of a Gaussian fit have one width and slightly different objectives.
	objective := a.Value - a.capSum + a.jacobian()
	if last := &f.reported; a.noiseWidth != last.width || objective >= last.objective {
		last.width, last.objective = a.noiseWidth, objective
		a.Progress(a.model(at.values()), objective, a.noiseWidth)
	}
	return f.ctx.Err()
}
