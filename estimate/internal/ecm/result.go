package ecm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/ecm/rank"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// Result is a fit, in the user's units.
type Result struct {
	Model         sampler.Model
	Coefficients  []float64
	StdErr        []float64 // of the parameters and the coefficients; NaN where there is none
	LogLikelihood float64
	Stopped       bool // by an error, before the fit had run its course
	Converged     bool
	Terms         Terms

	// AtLower and AtUpper mark the parameters that ended at a bound. For Mu the
	// bound is on μ/σ.
	AtLower, AtUpper [Trend]bool

	Sites     []int     // the vertices that count
	Residuals []float64 // Λ − γτa at the sites, field after field
	Area      float64   // of a typical site
	Extent    float64   // the side of a cube as large as the sites
	Jumps     float64   // the sum of τa over the sites

	Tie, Tied float64 // a value that is far commoner than the rest, and its share

	Step     float64 // that the data were rounded to
	Rounding float64 // the most that it moves a typical residual, over the SD of the noise
	Width    float64 // of the window, in Λ
	Censored int
	Blurred  bool // the data hold noise that Step does not explain

	// Unsettled is zero, or the factor by which τ rose as the window narrowed.
	Unsettled float64

	Correlation      float64 // of the noise at neighbouring sites, if it is beyond chance
	GaussianSuffices bool    // the family gains too little over the Gaussian one
}

// result sums up the best point. It passes on the error that stopped the fit.
func (f *fitter) result(stopped error) (*Result, error) {
	a := f.latest
	r := &Result{Area: a.white.Area}
	covariance := mat.NewSymDense(len(a.Y), slices.Repeat([]float64{math.NaN()}, len(a.Y)*len(a.Y)))
	a.collect()
	if a.converged && stopped == nil {
		var found *mat.SymDense
		if found, stopped = a.covariance(f.ctx); stopped == nil {
			covariance = found
		}
	}
	r.Stopped, r.Converged = stopped != nil, a.converged && stopped == nil
	for j := range a.Y {
		r.StdErr = append(r.StdErr, math.Sqrt(covariance.At(j, j)))
	}
	ctx, s := context.WithoutCancel(f.ctx), a.stage
	if r.Stopped { // which may be at the Gaussian start
		s = new(*s)
		s.family = s.Family
	}
	e, err := s.expect(ctx, a.Y)
	if err != nil {
		return nil, err
	}
	values := e.values()
	r.Model, r.Coefficients = e.model(values), values[Trend:a.firstTerm()]
	r.StdErr, r.Terms = r.StdErr[:a.firstTerm()], f.termsResult(e, covariance)
	r.Extent = math.Pow(floats.Sum(e.white.Areas)*e.white.Area, 1/float64(e.Mesh.Dim()))
	r.Tie, r.Tied = e.tie, e.tied
	r.Jumps = e.theta[Tau] * floats.Sum(e.areas)
	r.Step, r.Rounding = e.step, e.roundingShare()
	r.Width, r.Censored, r.Blurred = a.noiseWidth, e.Censored(e.d), f.history.blurWidth > 0
	r.Unsettled = f.history.unsettled(e.theta[Tau])
	r.GaussianSuffices = e.Family != noise.Gaussian && r.Converged && e.nestsGaussian() &&
		e.total.LogLikelihood() < max(f.gaussian, e.gaussianObjective())+e.evidence(2)
	r.Correlation = e.correlation(a.width)
	a.markBounds(r)
	if err := s.score(ctx, r, a.Y, s.width/f.history.caution()); err != nil {
		return nil, err
	}
	return r, stopped
}

// score sets the residuals and the log-likelihood at y. They are those of the same sites,
// and of much the same width, whatever the terms, so that fits can be compared.
func (s *stage) score(ctx context.Context, r *Result, y []float64, width float64) (err error) {
	c := s.chart
	c.collect()
	if widened := c.white.Widened(); widened != c.white {
		c.sample, c.white = new(*c.sample), widened
		c.setSites(c.white)
		c.scaling = c.newScaling(c.scaling.Fit)
	}
	if c.white != s.white || width != s.width {
		if s, err = c.newStage(ctx, y, width); err != nil {
			return err
		}
	}
	e, err := s.expect(ctx, y)
	if err != nil {
		return err
	}
	r.Sites, r.Residuals = e.white.Sites, floats.ScaleTo(e.slope, e.unit, e.d)
	r.LogLikelihood = e.total.LogLikelihood() + e.jacobian()
	for _, inverse := range e.scaling.inverse {
		r.LogLikelihood += float64(len(e.Fields)) * math.Log(inverse)
	}
	if r.Stopped {
		return nil
	}
	return e.withRoom(y, func() error {
		level, err := e.white.ExactLogDet(e.theta[Kappa], e.terms(y))
		r.LogLikelihood += float64(len(e.d)) * e.theta[Alpha] * (level - e.level.Value)
		return err
	})
}

// roundingShare returns the most that rounding moves a residual, over its SD: at
// a typical site, or in the mean square over those that no window shields.
func (e expectation) roundingShare() float64 {
	exposed, errs := 0.0, e.roundingErrors()
	for i, err := range errs {
		if e.Spares(i) {
			exposed += err * err / e.areas[i] / float64(len(errs))
		}
	}
	return max(rank.Median(errs), math.Sqrt(exposed)) / (e.spread * math.Sqrt(e.scaling.meanSquare()))
}

// correlation returns that of neighbouring residuals, or zero if chance could give
// it. It takes their signs about the median, which a few jumps cannot sway.
func (e expectation) correlation(width float64) float64 {
	signs := floats.DivTo(e.precision, e.d, e.areas)
	middle := rank.Median(slices.Clone(signs))
	for i, rate := range signs {
		signs[i] = math.Copysign(1, rate-middle)
		if math.Abs(e.d[i]) < width {
			signs[i] = 0
		}
	}
	floats.AddConst(-floats.Sum(signs)/float64(len(signs)), signs)
	sum, count := 0.0, 0.0
	for r := range e.Fields {
		mean, pairs := e.white.NeighbourProduct(e.field(signs, r))
		sum, count = sum+mean*float64(pairs), count+float64(pairs)
	}
	if math.Abs(sum) <= 6*math.Sqrt(count) {
		return 0
	}
	return math.Sin(math.Pi / 2 * sum / count) // exact for Gaussian noise
}

// markBounds marks the parameters at a bound, which have no standard error. One
// that is given has an error of zero.
func (a *ascent) markBounds(r *Result) {
	for j, axis := range a.bounds[:Trend] {
		switch {
		case a.Fixed[j] || a.Family == noise.Gaussian && (j == Tau || j == Mu):
			r.StdErr[j] = 0
			continue
		case axis.Held:
			r.AtUpper[j] = a.held[j] && (j == Kappa || j == Tau)
		default:
			r.AtLower[j], r.AtUpper[j] = a.Y[j] <= axis.Lower, a.Y[j] >= axis.Upper
		}
		if axis.Held || r.AtLower[j] || r.AtUpper[j] {
			r.StdErr[j] = math.NaN()
		}
	}
}
