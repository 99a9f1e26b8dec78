package ecm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/ecm/amplitude"
	"github.com/lapfield/lapfield/estimate/internal/ecm/censor"
	"github.com/lapfield/lapfield/estimate/internal/ecm/rounding"
	"github.com/lapfield/lapfield/estimate/internal/ecm/whiten"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/noise"
)

// minSites is the fewest sites, beyond one for each covariate, that a fit takes.
const minSites = 12

// A sample is a problem freed of its units. The fit sees
//
//	(x − centre)/scale − Σⱼ slopes[j]·qⱼ,
//
// where the qⱼ are the covariates, centred and made orthonormal.
type sample struct {
	Problem

	centre, scale float64
	slopes        []float64
	means         []float64  // of the covariates
	mixing        *mat.Dense // row i gives the coefficient of covariate i from those of the qⱼ

	tie, tied float64 // a value that is far commoner than the rest, and its share
	step      float64 // that the values were rounded to, or zero
	slack     float64 // the most that a value is off by, over scale

	op       *operator.Operator
	smoother *amplitude.Smoother // nil unless an amplitude is fitted

	areas      []float64 // of the sites, field after field
	logAreas   float64   // the sum of their logs
	uncensored *censor.Likelihood
	work       workspace
}

// newChart prepares the data, and returns the chart of their Gaussian fit.
func newChart(p Problem) (chart, error) {
	op, err := p.operator()
	if err != nil {
		return chart{}, err
	}
	opts := whiten.Options{Mask: p.Mask, Cropped: p.Cropped, Workers: p.Workers}
	if p.Fixed[Alpha] {
		opts.Power = p.Start[Alpha] / 2
	}
	white := whiten.New(op, opts)
	if err := p.checkCopies(1); err != nil && white.Laddered() {
		return chart{}, err
	}
	s := &sample{Problem: p, op: op}
	s.setSites(white)
	if need := minSites + len(s.Covariates); len(s.areas) < need {
		return chart{}, fault.Invalid("only %d values lie clear of masked vertices and cropped edges, and a fit needs %d; "+
			"give more data", len(s.areas), need)
	}
	columns, err := s.standardise()
	if err != nil {
		return chart{}, err
	}
	c := chart{sample: s, white: white, family: noise.Gaussian, held: p.Fixed, trust: 1}
	if err := c.checkStart(); err != nil {
		return chart{}, err
	}
	if p.Amplitude && len(s.areas) >= leastAmplitudeValues {
		s.smoother = amplitude.New(p.Mesh, white.Sites, p.Mask, p.Workers)
	}
	return c, white.Load(append(columns, s.Covariates...))
}

// setSites makes room for the sites of a whitener.
func (s *sample) setSites(white *whiten.Whitener) {
	s.areas, s.logAreas = slices.Repeat(white.Areas, len(s.Fields)), 0
	for _, a := range s.areas {
		s.logAreas += math.Log(a)
	}
	s.uncensored, s.work = censor.New(s.areas, s.Workers), newWorkspace(len(s.areas))
}

// jacobian turns the log density of the residuals into that of the fields.
func (s *sample) jacobian() float64 { return s.logAreas - float64(len(s.areas))*math.Log(s.scale) }

// field returns the part of a vector over all sites that belongs to field r.
func (s *sample) field(x []float64, r int) []float64 {
	sites := len(s.areas) / len(s.Fields)
	return x[r*sites : (r+1)*sites]
}

// observed appends the entries of a column that are not masked.
func (s *sample) observed(dst, column []float64) []float64 {
	for i, v := range column {
		if s.Mask == nil || !s.Mask[i] {
			dst = append(dst, v)
		}
	}
	return dst
}

// centreAndScale returns the mean of x and its greatest distance from the mean.
func centreAndScale(x []float64) (centre, scale float64) {
	lo, hi := slices.Min(x), slices.Max(x)
	middle, sum := lo/2+hi/2, 0.0
	for _, v := range x {
		sum += (v - middle) / float64(len(x))
	}
	centre = min(max(middle+sum, lo), hi)
	return centre, max(hi-centre, centre-lo)
}

// standardised returns (column − centre)/scale, with zero where it is masked.
func (s *sample) standardised(column []float64, centre, scale float64) []float64 {
	out := make([]float64, len(column))
	for i, v := range column {
		if s.Mask == nil || !s.Mask[i] {
			out[i] = (v - centre) / scale
		}
	}
	return out
}

// standardise returns the fields as the fit sees them.
func (s *sample) standardise() ([][]float64, error) {
	var values []float64
	varies := false
	for _, x := range s.Fields {
		start := len(values)
		values = s.observed(values, x)
		varies = varies || slices.Min(values[start:]) < slices.Max(values[start:])
	}
	if !varies {
		return nil, fault.Invalid("the data are constant, at %v; a fit needs values that vary", values[0])
	}
	s.centre, s.scale = centreAndScale(values)
	if !(s.scale > 1e-290 && s.scale < 1e290) {
		return nil, fault.Invalid("the data lie within %v of their mean; use a unit that brings them nearer to 1", s.scale)
	}
	tie, count := rounding.Spike(values)
	s.tie, s.tied = tie, float64(count)/float64(len(values))
	if s.step = s.Resolution; s.step == 0 {
		s.step = rounding.Step(values)
	}
	s.slack = max(s.step, 4*rounding.Spacing(math.Abs(s.centre)+s.scale)) / (2 * s.scale)
	var columns [][]float64
	for _, x := range s.Fields {
		columns = append(columns, s.standardised(x, s.centre, s.scale))
	}
	if len(s.Covariates) == 0 {
		return columns, nil
	}
	if err := s.orthonormalise(); err != nil {
		return nil, err
	}
	return columns, s.detrend(columns)
}

// orthonormalise replaces the covariates by the qⱼ, by Gram and Schmidt.
func (s *sample) orthonormalise() error {
	count := len(s.Covariates)
	s.means, s.mixing = make([]float64, count), mat.NewDense(count, count, nil)
	for j, z := range s.Covariates {
		mean, scale := centreAndScale(s.observed(nil, z))
		q, mix := s.standardised(z, mean, scale), make([]float64, count)
		mix[j] = 1 / scale
		before := floats.Norm(q, 2)
		for i, earlier := range s.Covariates[:j] {
			overlap := floats.Dot(q, earlier)
			floats.AddScaled(q, -overlap, earlier)
			floats.AddScaled(mix, -overlap, mat.Col(nil, i, s.mixing))
		}
		norm := floats.Norm(q, 2)
		if !(norm > 1e-7*before) {
			return fault.Invalid("covariate %d is constant, or a combination of a constant and those before it; "+
				"drop it, since the model has a mean of its own", j)
		}
		floats.Scale(1/norm, q)
		floats.Scale(1/norm, mix)
		s.Covariates[j], s.means[j] = q, mean
		s.mixing.SetCol(j, mix)
	}
	return nil
}

// detrend takes the least-squares trend out of the columns.
func (s *sample) detrend(columns [][]float64) error {
	s.slopes = make([]float64, len(s.Covariates))
	for j, q := range s.Covariates {
		for _, x := range columns {
			s.slopes[j] += floats.Dot(q, x) / float64(len(columns))
		}
		for _, x := range columns {
			floats.AddScaled(x, -s.slopes[j], q)
		}
	}
	if !slices.ContainsFunc(columns, func(x []float64) bool { return floats.Norm(x, math.Inf(1)) > 1e-12 }) {
		return fault.Invalid("the covariates explain the data exactly; there is no field left to fit")
	}
	return nil
}
