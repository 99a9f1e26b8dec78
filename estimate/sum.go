package estimate

import (
	"context"
	"fmt"
	"math"

	"github.com/lapfield/lapfield/estimate/internal/latent"
	"github.com/lapfield/lapfield/estimate/internal/latent/blend"
	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/noise"
)

// A Component is one field of a [Sum].
type Component struct {
	Mesh   *fem.Mesh // of any dimension; it must hold the points
	Family noise.Family

	// Alpha is 2 if zero. A Gaussian field may have any α above half the mesh's dimension,
	// up to 4; the others 2 or 4. A fit at α = 3 or 4 costs some 3 or 7 times one at 2, and
	// at a fractional α some 10 times that at the next whole one. An α within 0.01 of a
	// whole number is taken as that.
	Alpha float64

	// FitAlpha fits the α of a Gaussian field, and ignores Alpha.
	FitAlpha bool

	// Terms may hold Anisotropy and VaryingAmplitude. On a surface in space the stretch lies
	// in the plane that best fits the points, or that touches the globe at their middle. Unless
	// α is even, the fitted Field has the fit's covariance only as far as its amplitude varies
	// little within a range.
	Terms Terms
}

// Sum fits the model
//
//	g(y) = intercept + covariates·β + Φ₁x₁ + Φ₂x₂ + … + ε,    ε ~ N(0, NoiseSD² + ErrorSD²),
//
// where the x are independent fields, one for each component, and g is the Transform of the
// options. Their Alpha, FitAlpha and Terms must be zero, and their Family zero or that of every
// component. [Auto] chooses all of this by itself.
//
// If every field is Gaussian, it maximises the exact likelihood by Newton steps, at the cost
// of some 25 sparse factorisations. Otherwise it goes on from there by stochastic
// approximation over a collapsed Gibbs sampler, until the estimated Shortfall is below 0.25
// (easing to 1 in a long fit), and then samples the posterior: one or two hundred sweeps, each of
// which costs several factorisations. The objective is then the likelihood with β integrated
// out, times a weak penalty that steadies small surveys and leans towards the Gaussian
// model; the transform, each α and each amplitude stay as the Gaussian fit left them.
// Nothing is dense in the number of points. The search starts with the shortest range on the
// finest mesh, or on a field that is not Gaussian.
//
// [ErrInvalid] names the row or column, counted from 0, of non-finite values, points outside
// a mesh and collinear covariates, and any option that is not supported. There must be at
// least 10 more points than covariates. [ErrTooLarge] refuses a model whose tables would take
// many GB. If the context ends or the fit does not converge ([ErrNotConverged]), the error
// comes with the best fit so far, if there is one. The context is heeded within a few
// factorisations, which take about a second each for 200,000 vertices in the plane.
func Sum(ctx context.Context, components []Component, data Data, opts *LatentOptions) (*LatentFit, error) {
	if opts != nil && (opts.Alpha != 0 || opts.FitAlpha || opts.Terms != 0) {
		return nil, fault.Invalid("estimate: Sum takes Alpha, FitAlpha and Terms from its components; leave them zero in the options")
	}
	for k, c := range components {
		if opts != nil && opts.Family != 0 && opts.Family != c.Family {
			return nil, fault.Invalid("estimate: the options have the Family %v, but component %d has %v; set it in the components alone", opts.Family, k, c.Family)
		}
	}
	return fitData(ctx, components, data, opts)
}

// fitData checks all that a fit is given, and makes it.
func fitData(ctx context.Context, components []Component, data Data, opts *LatentOptions) (*LatentFit, error) {
	o, err := opts.resolve(ctx)
	if err != nil {
		return nil, err
	}
	s, notes, err := checkSum(components, data, o)
	if err != nil {
		return nil, prefixed(err)
	}
	fit, err := fitSum(ctx, components, s, o)
	if fit != nil {
		fit.Notes = append(fit.Notes, notes...)
	}
	return fit, prefixed(err)
}

func prefixed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("estimate: %w", err)
}

// checkSum returns the data as a survey without copied rows, and notes on them.
func checkSum(components []Component, data Data, o LatentOptions) (s survey.Survey, notes []string, err error) {
	if len(components) == 0 || len(components) > krige.MostFields {
		return s, nil, fault.Invalid("there are %d components; give from 1 to %d", len(components), krige.MostFields)
	}
	for k, c := range components {
		if err = c.check(data); err != nil && len(components) > 1 {
			err = fmt.Errorf("component %d: %w", k, err)
		}
		if err != nil {
			return s, nil, err
		}
	}
	if s, err = data.survey(); err != nil {
		return s, nil, err
	}
	if _, err := o.response(s); err != nil {
		return s, nil, err
	}
	return tidy(s, s)
}

// check returns an error unless the component is supported, and its mesh holds the data.
func (c Component) check(data Data) error {
	if _, err := c.Family.MarshalText(); err != nil {
		return err
	}
	if n := c.Mesh.NumVertices(); n > krige.MostVertices {
		return fault.TooLarge("the mesh has %d vertices; use at most %d", n, krige.MostVertices)
	}
	if _, err := c.Mesh.Basis(data.Points); err != nil {
		return err
	}
	half, alpha := float64(c.Mesh.Dim())/2, c.alpha()
	switch gaussian := c.Family == noise.Gaussian; {
	case c.Terms&^(Anisotropy|VaryingAmplitude) != 0:
		return fault.Invalid("Terms is %v; use Anisotropy, VaryingAmplitude or both, since only ECM fits a Drift", c.Terms)
	case c.Terms&Anisotropy != 0 && c.Mesh.Dim() == 1:
		return fault.Invalid("a line or network has no Anisotropy, which would only change its range; leave it out of Terms")
	case c.FitAlpha && !gaussian:
		return fault.Invalid("FitAlpha is not supported in the %v family; use the Gaussian one, or an Alpha of 2 or 4", c.Family)
	case !gaussian && alpha != 2 && alpha != 4:
		return fault.Invalid("Alpha is %v, which is not supported in the %v family; use 2 or 4, or the Gaussian family", c.Alpha, c.Family)
	case !(alpha > half && alpha <= latent.MostAlpha):
		return fault.Invalid("Alpha is %v; in dimension %d use a number above %v and at most %d", c.Alpha, c.Mesh.Dim(), half, latent.MostAlpha)
	}
	return nil
}

func (c Component) alpha() float64 {
	if c.Alpha == 0 || c.FitAlpha {
		return 2
	}
	return c.Alpha
}

// gaussianTolerance is the gain in log-likelihood below which a Gaussian fit ends: far
// below any meaning, so that the estimates are a smooth function of the data.
const gaussianTolerance = 1e-6

// fitSum fits checked components to a survey.
func fitSum(ctx context.Context, components []Component, s survey.Survey, o LatentOptions) (*LatentFit, error) {
	design, err := s.Design()
	if err != nil {
		return nil, err
	}
	spec := latent.Spec{Design: design}
	if spec.Response, err = o.response(s); err != nil {
		return nil, err
	}
	for _, c := range components {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var frame operator.Frame
		if c.Terms&Anisotropy != 0 {
			frame = latent.FrameOf(c.Mesh.Dim(), s.Points)
		}
		op, err := operator.New(c.Mesh, frame)
		if err != nil {
			return nil, err
		}
		spec.Components = append(spec.Components, latent.Component{
			Operator: op, Family: c.Family, Alpha: c.alpha(), FitAlpha: c.FitAlpha, Varying: c.Terms&VaryingAmplitude != 0,
		})
	}
	result, stopped := latent.Fit(ctx, spec, latent.Options{
		Seed: o.Seed, Workers: o.Workers, MaxIterations: o.MaxIterations, Tolerance: gaussianTolerance, Progress: relay(o.Progress),
	})
	if result == nil {
		return nil, stopped
	}
	share := 0.0
	fits := []blend.Fit{{Ensemble: result.Posterior, Units: result.Units, Weight: 1}}
	if math.IsNaN(result.LogLikelihood) {
		share = gaussianShare(s.Len())
	}
	if share > 0 {
		fits[0].Weight = 1 - share
		fits = append(fits, blend.Fit{Ensemble: result.Gaussian, Units: result.Units, Weight: share})
	}
	fit, err := newLatentFit(result, latentPosterior{Blend: blend.Blend{Design: design, Fits: fits}, workers: o.Workers})
	if err != nil {
		return nil, err
	}
	fit.Converged, fit.GaussianShare = stopped == nil, share
	fit.Notes = append(fit.modelNotes(result), fit.warnings(result)...)
	return fit, stopped
}

// gaussianShare returns the weight of the Gaussian fit in predictions from n
// measurements. A few cannot tell a smooth hill from a far higher spike between
// them, yet the model is sure of the spike. By the convexity of the CRPS, a share w
// takes back about 2w of such a loss, and costs only w² of the gain where the model
// is right.
func gaussianShare(n int) float64 { return 0.3 * min(max(1000-float64(n), 0)/500, 1) }

// relay returns the internal form of a progress callback, which may be nil.
func relay(progress func(Progress)) func(int, latent.Estimate, survey.Units, float64) {
	if progress == nil {
		return nil
	}
	return func(iteration int, at latent.Estimate, units survey.Units, logLikelihood float64) {
		progress(Progress{Iteration: iteration, Model: modelOf(at.Fields[0], unitOf(units)), Objective: logLikelihood})
	}
}
