package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/ecm"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// Options adjusts [ECM] and [Compare]. Nil, or a zero field, means the default.
type Options struct {
	// Alpha is α, above half the dimension and at most 12; zero means Start.Alpha,
	// or else 2. With FitAlpha it is where the search for α starts.
	Alpha    float64
	FitAlpha bool

	Family noise.Family

	// Terms are fitted along with the model, and come back in [Fit.Field]. A Drift
	// needs an even α that is given.
	Terms Terms

	// Resolution is the step that the data were rounded to; zero means that it is
	// detected. Give it if the data were resampled or transformed after rounding.
	Resolution float64

	// Cropped tells that the data are a window of a larger field. Otherwise the
	// field is taken to end at the boundary of the mesh, with no flux across it.
	Cropped bool

	// Mask is nil, or has an entry for each vertex that is true where there are no
	// data. The values and covariates there are ignored, and may be NaN.
	Mask []bool

	// Replicates is the number of independent realisations that follow one another
	// in x; zero means 1. They share the mask, the covariates and the trend.
	Replicates int

	// Covariates is nil, or has a row for each vertex and at most 64 columns. The
	// data are then the field plus a linear trend in them. The field has a mean of
	// its own, so there must be no constant column.
	Covariates mat.Matrix

	// Start gives values to start from, such as an earlier fit. A zero leaves the
	// choice to the fit, unless the parameter is Fixed. The family is always Family,
	// and a Gaussian fit needs a start for κ and α alone.
	Start sampler.Model

	// Fixed holds parameters at their values in Start. Thus Fixed: Mu alone fits a
	// symmetric field.
	Fixed Parameter

	// Progress, if not nil, is called after each iteration. It skips those of a Gaussian
	// fit that only makes a start and, with Terms, those that only regain what a new
	// amplitude or determinant has lost.
	Progress func(Progress)

	// Workers is the most goroutines to use; zero means GOMAXPROCS. It does not
	// change the result.
	Workers int
}

const maxCovariates = 64

// problem checks the arguments of a fit.
func (o *Options) problem(mesh *fem.Mesh, x []float64) (p ecm.Problem, err error) {
	p = ecm.Problem{Mesh: mesh, Mask: o.Mask, Cropped: o.Cropped, Resolution: o.Resolution, Family: o.Family}
	if p.Workers, err = parallel.Workers("estimate", o.Workers); err != nil {
		return p, err
	}
	if o.Resolution < 0 || fault.NotFinite(o.Resolution) {
		return p, fault.Invalid("estimate: Resolution is %v; use a positive step, or 0 to have it detected", o.Resolution)
	}
	if p.Fields, err = o.fields(mesh, x); err != nil {
		return p, err
	}
	if p.Covariates, err = o.covariates(mesh.NumVertices()); err != nil {
		return p, err
	}
	if p.Start, p.Fixed, err = o.start(mesh.Dim()); err != nil {
		return p, err
	}
	p.Anisotropy, p.Drift, p.Amplitude = o.Terms&Anisotropy != 0, o.Terms&Drift != 0, o.Terms&VaryingAmplitude != 0
	switch alpha := p.Start[ecm.Alpha]; {
	case p.Drift && o.FitAlpha:
		return p, fault.Invalid("estimate: Terms has Drift, which needs an even α, but FitAlpha is set; drop one of them")
	case p.Drift && math.Mod(alpha, 2) != 0:
		return p, fault.Invalid("estimate: Terms has Drift, but Alpha is %v; use an even Alpha, such as 2 or 4", alpha)
	}
	return p, o.Terms.validate()
}

func (o *Options) masked(vertex int) bool { return o.Mask != nil && o.Mask[vertex] }

// fields splits x into its realisations.
func (o *Options) fields(mesh *fem.Mesh, x []float64) ([][]float64, error) {
	n, count := mesh.NumVertices(), cmp.Or(o.Replicates, 1)
	switch {
	case n == 0:
		return nil, fault.Invalid("estimate: the mesh is nil or empty; make one with package fem")
	case count < 0:
		return nil, fault.Invalid("estimate: Replicates is %d; use a positive number, or 0 for one realisation", count)
	case len(x)%n != 0 || len(x)/n != count:
		return nil, fault.Invalid("estimate: x has %d values for %d realisation(s) on %d vertices; "+
			"give one value a vertex, and set Options.Replicates for several realisations", len(x), count, n)
	case o.Mask != nil && len(o.Mask) != n:
		return nil, fault.Invalid("estimate: Mask has %d entries; give one for each of the %d vertices", len(o.Mask), n)
	}
	for i, v := range x {
		if fault.NotFinite(v) && !o.masked(i%n) {
			return nil, fault.Invalid("estimate: x[%d] is %v, at vertex %d with coordinates %v; "+
				"mark vertices that have no data in Options.Mask", i, v, i%n, mat.Row(nil, i%n, mesh.Points()))
		}
	}
	return slices.Collect(slices.Chunk(x, n)), nil
}

// covariates returns copies of the columns.
func (o *Options) covariates(n int) ([][]float64, error) {
	if fault.IsNil(o.Covariates) {
		return nil, nil
	}
	rows, count := o.Covariates.Dims()
	if rows != n {
		return nil, fault.Invalid("estimate: Covariates has %d rows; give one for each of the %d vertices", rows, n)
	}
	if count > maxCovariates {
		return nil, fault.TooLarge("estimate: Covariates has %d columns; use at most %d", count, maxCovariates)
	}
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = mat.Col(nil, j, o.Covariates)
		for i, v := range columns[j] {
			if fault.NotFinite(v) && !o.masked(i) {
				return nil, fault.Invalid("estimate: covariate %d is %v at vertex %d; "+
					"give a finite value, or mark the vertex in Options.Mask", j, v, i)
			}
		}
	}
	return columns, nil
}

// start returns the values to start from, with NaN where there is none, and
// which of them are held.
func (o *Options) start(dim int) (values [ecm.Trend]float64, fixed [ecm.Trend]bool, err error) {
	set, start := o.Fixed, o.Start
	switch {
	case set&^allParameters != 0:
		return values, fixed, fault.Invalid("estimate: Fixed is %v; join Kappa, Alpha, Tau, Sigma, Mu or Gamma by |", set)
	case o.FitAlpha && set&Alpha != 0:
		return values, fixed, fault.Invalid("estimate: FitAlpha is set, but Fixed holds Alpha; drop one of them")
	case o.Alpha != 0 && start.Alpha != 0 && o.Alpha != start.Alpha:
		return values, fixed, fault.Invalid("estimate: Alpha is %v but Start.Alpha is %v; give one of them", o.Alpha, start.Alpha)
	case !o.FitAlpha:
		set |= Alpha
	}
	start.Alpha = cmp.Or(o.Alpha, start.Alpha, 2)
	if start.Alpha > ecm.MaxAlpha {
		return values, fixed, fault.TooLarge("estimate: Alpha is %v; use at most %v", start.Alpha, ecm.MaxAlpha)
	}
	values = parameters(start)
	for j, v := range values {
		fixed[j] = set.has(j)
		if v == 0 && !fixed[j] {
			values[j] = math.NaN()
		} else if v == 0 && (Kappa | Tau | Sigma).has(j) {
			return values, fixed, fault.Invalid("estimate: Fixed holds %s, which is 0 in Start; give it a positive value there",
				parameterNames[j])
		}
	}
	law := start.Noise
	start.Kappa = cmp.Or(start.Kappa, 1)
	start.Noise.Family, start.Noise.Tau, start.Noise.Sigma = o.Family, cmp.Or(law.Tau, 1), cmp.Or(law.Sigma, 1)
	if err := start.Validate(dim); err != nil {
		return values, fixed, fault.Invalid("estimate: in the options: %w", err)
	}
	if o.Family == noise.Gaussian && (set&Tau != 0 && law.Tau != 1 || set&Mu != 0 && law.Mu != 0) {
		return values, fixed, fault.Invalid("estimate: Fixed holds %v, but a Gaussian fit has Tau = 1 and Mu = 0; "+
			"leave them out of Fixed", set&(Tau|Mu))
	}
	return values, fixed, nil
}
