// Package latent fits a sum of fields to noisy measurements, and samples its posterior.
//
// A model turns a vector of parameters into a prior for package krige. The Gaussian
// fit climbs the exact likelihood of that vector, and starts the others. These follow a
// noisy gradient, which comes from Markov chains on the weights V. Neither loop knows
// what a parameter means.
//
// Estimates are in the standard units of package survey.
package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/latent/amplitude"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/noise"
)

// A Spec says what to fit to what.
type Spec struct {
	*survey.Design
	Components []Component
	Response   Response

	// Lean puts weak priors on the ranges, the stretches and the noise SD. They steady a small
	// survey, and let the evidence compare models.
	Lean bool
}

// Sampled reports whether some field is not Gaussian, and so has weights to sample.
func (s Spec) Sampled() bool {
	return slices.ContainsFunc(s.Components, func(c Component) bool { return c.Family != noise.Gaussian })
}

// A Component is one field of the sum. Unless it is Gaussian, its α is 2 or 4.
type Component struct {
	*operator.Operator
	Family   noise.Family
	Alpha    float64
	FitAlpha bool // between the whole numbers on either side of Alpha
	Varying  bool // its amplitude
}

// An Estimate holds the parameters in a form that can start a fit of another model, or
// on another mesh.
type Estimate struct {
	Fields   []FieldEstimate
	NoiseSD  float64
	Response []float64
}

// WithRanges returns e with every range multiplied by a factor.
func (e Estimate) WithRanges(factor float64) Estimate {
	e.Fields = slices.Clone(e.Fields)
	for k := range e.Fields {
		e.Fields[k].Range *= factor
	}
	return e
}

// A FieldEstimate is that of one component.
type FieldEstimate struct {
	Range, SD      float64 // before the stretch and the amplitude
	Stretch, Bumps []float64
	Smoothness     amplitude.Prior // of the bumps

	// A start ignores these.
	Kappa, Alpha float64
	Noise        noise.Law // with the mean zero
}

// StretchAtBound reports whether the data would have stretched the field further.
func (e FieldEstimate) StretchAtBound() bool {
	return floats.Norm(e.Stretch, math.Inf(1)) >= mostStretch
}
