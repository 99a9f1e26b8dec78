package estimate

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mathext"

	"github.com/lapfield/lapfield/estimate/internal/ecm"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// An Estimate is a fitted value with its standard error, which is NaN if there is none.
type Estimate struct{ Value, StdErr float64 }

// Fit is the result of [ECM]. Its methods are safe for concurrent use.
type Fit struct {
	// Model is the field without its terms. With a VaryingAmplitude it has the noise
	// of ground where that is 1.
	Model sampler.Model

	// Field is the Model with the terms that were fitted, ready to be drawn. Its
	// Amplitude has a value at each vertex, and the geometric mean 1 over the sites.
	// [Fit.FieldOn] carries it to another mesh.
	Field sampler.Field

	// Angle, Dip and Ratio describe an Anisotropy. The range is longest along Angle, in
	// radians from x towards y and between 0 and π, and there it is Ratio times the
	// shortest. In space, that direction rises by Dip towards z. Without that term the
	// Ratio is 1.
	Angle, Dip, Ratio Estimate

	// Drift has the component of b along each coordinate, in the units of κ. It is nil
	// without that term.
	Drift []Estimate

	// StdErr holds standard errors, which allow for censoring and for noise that
	// departs from its family. One is 0 for a parameter that was given, and NaN
	// where there is none: at a bound, or in a fit that stopped early.
	StdErr struct{ Kappa, Alpha, Tau, Sigma, Mu, Gamma float64 }

	// LogLikelihood is the log density of the data, with the density of the noise
	// averaged over the window at the censored sites. It is thus finite, and
	// comparable between families. For a cropped or masked field it is that of the
	// sites that count, with their share of the determinant.
	LogLikelihood float64

	// AIC and BIC are −2·LogLikelihood plus 2, or log Sites, for each parameter.
	// Less is better. They compare fits with the same data and Sites.
	AIC, BIC float64

	// Parameters is the number that they count. An amplitude adds its effective number,
	// which is less the smoother it is.
	Parameters float64

	// Coefficients has the slope of the trend in each covariate, and
	// CoefficientStdErr its standard error.
	Coefficients, CoefficientStdErr []float64

	Sites      int     // the values that count: all but those near a mask or a cropped edge
	Censored   int     // the sites within Width of zero
	Width      float64 // of the last window, in the units of Λ
	Resolution float64 // the step of the data, given or detected; 0 if there is none

	// AtBound holds the parameters that ran to a bound. Kappa does for white noise,
	// and Tau for Gaussian noise.
	AtBound Parameter

	// Notes says in words what a reader should know, such as that a simpler model
	// suffices.
	Notes []string

	Iterations int
	Trace      []Progress // of each iteration

	mesh                *fem.Mesh
	law                 noise.Law // as fitted
	spacing             float64   // of a typical cell
	amplitudeParameters float64
	sites               []int
	residuals           []float64 // Λ − γτa at the sites, one realisation after another
}

func newFit(p *ecm.Problem, r *ecm.Result, trace []Progress) *Fit {
	f := &Fit{
		Model: r.Model, LogLikelihood: r.LogLikelihood,
		Sites: len(r.Residuals), Censored: r.Censored, Width: r.Width, Resolution: r.Step,
		Notes: notes(p, r), Iterations: len(trace), Trace: trace,
		mesh: p.Mesh, law: r.Model.Noise, sites: r.Sites, residuals: r.Residuals,
		spacing: math.Pow(r.Area, 1/float64(p.Mesh.Dim())),
	}
	f.setTerms(r.Terms)
	if len(r.Coefficients) > 0 {
		f.Coefficients, f.CoefficientStdErr = r.Coefficients, r.StdErr[ecm.Trend:]
	}
	f.Parameters = float64(len(r.Coefficients)+r.Terms.Stretch.Parameters+r.Terms.Drift.Parameters) + f.amplitudeParameters
	for j, stdErr := range f.stdErrs() {
		*stdErr = r.StdErr[j]
		if r.AtLower[j] || r.AtUpper[j] {
			f.AtBound |= 1 << j
		}
		if absent := p.Family == noise.Gaussian && (Tau | Mu).has(j); !absent && !p.Fixed[j] {
			f.Parameters++
		}
	}
	f.AIC = 2*f.Parameters - 2*f.LogLikelihood
	f.BIC = math.Log(float64(f.Sites))*f.Parameters - 2*f.LogLikelihood
	return f
}

func (f *Fit) stdErrs() [ecm.Trend]*float64 {
	e := &f.StdErr
	return [...]*float64{&e.Kappa, &e.Alpha, &e.Tau, &e.Sigma, &e.Mu, &e.Gamma}
}

// Interval returns the confidence interval of one parameter at a level such as
// 0.9. It is the estimate ± z standard errors, taken on the log scale for κ, τ and
// σ. Both ends are NaN if there is no standard error, if p is not one parameter, or
// unless 0 < level < 1.
func (f *Fit) Interval(p Parameter, level float64) (lo, hi float64) {
	if f == nil || p > Gamma || bits.OnesCount(uint(p)) != 1 || !(level > 0 && level < 1) {
		return math.NaN(), math.NaN()
	}
	j := bits.TrailingZeros(uint(p))
	value, reach := parameters(f.Model)[j], -mathext.NormalQuantile((1-level)/2)**f.stdErrs()[j]
	if p&(Kappa|Tau|Sigma) != 0 {
		return value * math.Exp(-reach/value), value * math.Exp(reach/value)
	}
	return value - reach, value + reach
}
