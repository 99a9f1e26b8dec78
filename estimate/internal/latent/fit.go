package latent

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// Options control a fit.
type Options struct {
	Seed          uint64
	Workers       int // at least 1
	MaxIterations int

	// These concern the Gaussian fit. It ends when a step promises less than Tolerance in
	// log-likelihood, which has β integrated out if Restricted.
	Tolerance  float64
	Restricted bool
	Starts     []Estimate // nil: a ladder of ranges

	// Analysed, if not nil, is the problem of another fit to the same design. It is used again if
	// it has the same fields.
	Analysed *krige.Problem

	// Progress may be nil. Its log-likelihood is NaN unless the model is Gaussian.
	Progress func(iteration int, at Estimate, units survey.Units, logLikelihood float64)
}

// A run counts the iterations of the stages of a fit.
type run struct {
	Options
	iterations int
}

// Fit fits a model. If it stops early but has a result, it returns that with the error.
func Fit(ctx context.Context, spec Spec, opts Options) (*Result, error) {
	r := &run{Options: opts}
	if spec.Below != nil { // the stand-ins settle slowly
		r.Tolerance = max(r.Tolerance, 1e-3)
	}
	gaussian, err := r.fitGaussian(ctx, spec)
	if gaussian == nil {
		return nil, err
	}
	result, lost := gaussian.result(ctx)
	if lost != nil {
		return nil, lost
	}
	if err == nil && spec.Sampled() {
		switch err = r.fitWeights(ctx, gaussian, result); {
		case errors.Is(err, errNearGaussian):
			result.NearGaussian, err = true, nil
		case errors.Is(err, fault.ErrTooLarge):
			return nil, err
		case !usable(ctx, err):
			err = fault.New(fault.ErrNotConverged, "rounding stopped the fit after %d iterations, as %v; use a coarser mesh or the Gaussian family",
				r.iterations, err)
		}
	}
	result.Iterations = r.iterations
	return result, err
}

// ended reports whether the context has.
func ended(ctx context.Context) bool { return ctx.Err() != nil }

// usable reports whether chains that ended with err are still sound.
func usable(ctx context.Context, err error) bool {
	return err == nil || errors.Is(err, ctx.Err()) || errors.Is(err, fault.ErrNotConverged)
}

// fitWeights fits the families with random weights, and samples at the estimate. It
// leaves the Gaussian result if it has no better one.
func (r *run) fitWeights(ctx context.Context, gaussian *attempt, result *Result) error {
	a, err := r.newAscent(ctx, gaussian)
	if err != nil {
		return err
	}
	top, err := a.run(ctx)
	if !errors.Is(err, errNearGaussian) {
		result.Shortfall = top.shortfall
	}
	if !usable(ctx, err) || top.y == nil {
		return err
	}
	ensemble, stopped := a.sample(ctx, top)
	if ensemble != nil {
		result.Posterior, result.LogLikelihood = ensemble, math.NaN()
		result.MonteCarloError = ensemble.MonteCarloError(len(a.team.chains))
		result.describe(gaussian, top.y, top.information, a.box)
		result.DriftVariance = max(gaussian.interceptVariance(ctx, top.y)-ensemble.InterceptVariance(), 0)
	}
	if stopped == nil && a.Lean {
		var gain float64
		gain, stopped = a.overGaussian(ctx, top.y)
		result.Evidence += gaussian.value(ctx, top.y, 0.1).Value + gain - gaussian.Value
		result.Flat += len(a.shapes)
	}
	return cmp.Or(stopped, err)
}

// interceptVariance returns that of the Gaussian model with the covariance of y. Between
// rare jumps the data show the intercept minus μτ/κ² very well, but not μτ. Since the
// skew tilts the law of the noise exponentially, the mean of the field is then known only
// as well as in that model.
func (l *likelihood) interceptVariance(ctx context.Context, y []float64) float64 {
	if math.IsInf(l.value(ctx, y, 1).Value, 0) {
		return 0
	}
	return l.post.Ensemble().InterceptVariance()
}

// mayIterate returns the reason, if any, to stop before another iteration.
func (r *run) mayIterate(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if r.iterations >= r.MaxIterations {
		return fault.New(fault.ErrNotConverged, "no convergence in %d iterations; raise MaxIterations", r.iterations)
	}
	return nil
}

// report counts an iteration.
func (r *run) report(m *model, y []float64, units survey.Units, logLikelihood float64) {
	if r.iterations++; r.Progress != nil {
		r.Progress(r.iterations, m.estimate(y), units, logLikelihood)
	}
}
