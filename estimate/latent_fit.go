package estimate

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/latent"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// LatentFit is the result of [Auto], [Sum] or [Latent]. Its methods are safe for concurrent
// use, and changes to its fields do not affect its predictions.
//
// Its estimates are on the scale of the Transform, if there is one. Those of Auto describe
// the model with the greatest weight in its mixture.
type LatentFit struct {
	Components []ComponentFit
	Model      sampler.Model // that of the first component

	Coefficients []float64 // the intercept first
	NoiseSD      float64   // of a measurement, beside its ErrorSD

	// CoefficientStdErr holds standard errors, which take the other estimates as known.
	// That of the intercept also allows for the error of μτ, which shifts the field.
	CoefficientStdErr []float64

	// Transform is nil, or has the power and shift that were used.
	Transform *Transform

	// StdErr holds standard errors, as that of a [ComponentFit] does.
	StdErr struct{ NoiseSD, Power float64 }

	// NearGaussian reports that the data do not determine τ. The fit is then the
	// Gaussian one, written in the family asked for with μ = 0 and a vast τ.
	NearGaussian bool

	// GaussianShare is the weight that predictions give to Gaussian fits beside a model that
	// is not, as a guard against sharp peaks that few points cannot confirm. Except in Auto,
	// it is 0.3 up to 500 points and falls to 0 at 1,000. It is 0 if the model is itself
	// Gaussian or near it, and [PredictOptions] can leave it out.
	GaussianShare float64

	// LogLikelihood is that of the values as given, so it compares transforms too. It is exact
	// for a Gaussian or NearGaussian fit, or nearly so with censored values or a fractional α.
	// Otherwise it has no closed form and is NaN: compare families with [CrossValidate].
	LogLikelihood float64

	Iterations int
	Converged  bool // for Auto: it tried all its candidates

	// Shortfall estimates how far the objective lies below its maximum. It is +Inf
	// if the fit stopped too early to tell.
	Shortfall float64

	// MonteCarloError is the error that sampling leaves in a predicted mean near the
	// data, as a typical share of the predicted SD. It is zero for a Gaussian fit.
	MonteCarloError float64

	// Notes says in words what a reader should know: what Auto chose and why, or that the
	// mesh is too coarse.
	Notes []string

	posterior *latentPosterior
}

// A ComponentFit is one fitted field.
type ComponentFit struct {
	Mesh  *fem.Mesh
	Field sampler.Field // ready for Field.Sampler on Mesh, with γ = −μ so that its mean is zero

	// Range and SD are those of Field.Model. With a stretch, the range is the geometric mean
	// over its axes. A varying amplitude has the geometric mean 1 over the data.
	Range, SD float64

	// Ratio is the longest range over the shortest, or 1. Angle is the direction of the
	// longest in the plane of x and y, from 0 to π radians from x towards y, or on the globe
	// from east towards north.
	Ratio, Angle float64

	// StdErr holds standard errors. One is 0 for what was given or is absent, and NaN where
	// there is none: at a bound, or in a fit that stopped early.
	StdErr struct{ Range, SD, Ratio, Angle, Kappa, Alpha, Tau, Sigma, Mu float64 }
}

// newLatentFit describes a result, whose posterior leads the blend.
func newLatentFit(r *latent.Result, posterior latentPosterior) (*LatentFit, error) {
	unit := unitOf(r.Units)
	f := &LatentFit{
		NoiseSD: r.NoiseSD * unit, NearGaussian: r.NearGaussian, LogLikelihood: r.LogLikelihood,
		Iterations: r.Iterations, Shortfall: r.Shortfall, MonteCarloError: r.MonteCarloError, posterior: &posterior,
	}
	f.StdErr.NoiseSD = unit * r.StdErr(func(e latent.Estimate) float64 { return e.NoiseSD })
	if r.Units.Curved() {
		f.Transform = &Transform{Power: r.Units.Power, Shift: r.Units.Shift}
	}
	if len(r.Estimate.Response) > 0 {
		f.StdErr.Power = r.StdErr(func(e latent.Estimate) float64 { return r.Spec.Response.Transform(e).Power })
	}
	sound := f.NoiseSD >= 0x1p-1022
	for k, c := range r.Components {
		f.Components = append(f.Components, newComponentFit(r, k))
		model := f.Components[k].Field.Model
		sound = sound && model.Validate(c.Mesh.Dim()) == nil && model.Noise.Sigma >= 0x1p-1022
	}
	f.Model = f.Components[0].Field.Model

	factor, offset := r.Units.Textbook()
	f.Coefficients, f.CoefficientStdErr = posterior.Coefficients()
	for c := range f.Coefficients {
		f.Coefficients[c] *= factor
		f.CoefficientStdErr[c] *= factor
		sound = sound && predictable(f.Coefficients[c], f.CoefficientStdErr[c])
	}
	if !sound {
		return nil, fault.Invalid("the estimates overflow or underflow in these units; rescale the values, covariates or coordinates")
	}
	f.Coefficients[0] += offset
	f.CoefficientStdErr[0] = math.Hypot(f.CoefficientStdErr[0], unit*math.Sqrt(r.DriftVariance))
	return f, nil
}

// newComponentFit describes field k of a result.
func newComponentFit(r *latent.Result, k int) ComponentFit {
	c, unit := r.Components[k], unitOf(r.Units)
	model := func(e latent.Estimate) sampler.Model { return modelOf(e.Fields[k], unit) }
	fit := ComponentFit{Mesh: c.Mesh, Field: sampler.Field{Model: model(r.Estimate), Amplitude: slices.Clone(r.Amplitudes[k])}, Ratio: 1}
	measure := func(of func(sampler.Model) float64) (value, stdErr float64) {
		return of(fit.Field.Model), r.StdErr(func(e latent.Estimate) float64 { return of(model(e)) })
	}
	se := &fit.StdErr
	fit.Range, se.Range = measure(func(m sampler.Model) float64 { return m.Range(c.Mesh.Dim()) })
	fit.SD, se.SD = measure(func(m sampler.Model) float64 { return m.StdDev(c.Mesh.Dim()) })
	_, se.Kappa = measure(func(m sampler.Model) float64 { return m.Kappa })
	_, se.Sigma = measure(func(m sampler.Model) float64 { return m.Noise.Sigma })
	se.Alpha = r.AlphaStdErr[k]
	if c.Family != noise.Gaussian {
		_, se.Tau = measure(func(m sampler.Model) float64 { return m.Noise.Tau })
		_, se.Mu = measure(func(m sampler.Model) float64 { return m.Noise.Mu })
	}
	if c.Frame != nil {
		fit.Field.Operator.Diffusion = []fem.Tensor{c.Frame.Tensor(r.Fields[k].Stretch)}
		grain := func(e latent.Estimate) operator.Grain { return c.Frame.Grain(e.Fields[k].Stretch, c.Frame) }
		fit.Ratio, fit.Angle = grain(r.Estimate).Ratio, grain(r.Estimate).Angle
		se.Ratio = r.StdErr(func(e latent.Estimate) float64 { return grain(e).Ratio })
		se.Angle = r.StdErr(func(e latent.Estimate) float64 { return grain(e).Near(fit.Angle).Angle })
		if r.Fields[k].StretchAtBound() { // what is free along the wall says nothing of these
			se.Ratio, se.Range, se.SD = math.NaN(), math.NaN(), math.NaN()
		}
	}
	return fit
}

// modelOf returns the model of a field whose standard unit is given.
func modelOf(e latent.FieldEstimate, unit float64) sampler.Model {
	law := e.Noise
	law.Sigma, law.Mu, law.Gamma = unit*law.Sigma, unit*law.Mu, unit*law.Gamma
	return sampler.Model{Kappa: e.Kappa, Alpha: e.Alpha, Noise: law}
}
