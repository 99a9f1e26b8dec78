package latent

import (
	"context"
	"math"
	"slices"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/newton"
)

// A model maps a vector y of parameters to a prior. It is immutable.
type model struct {
	Spec
	problem    *krige.Problem
	parameters []parameter // those of the Gaussian model, which are all that its y has
	shapes     []parameter // those that follow them in a model with weights

	fields     []*field
	logNoiseSD int
	response   span
}

// A parameter is one coordinate of y.
type parameter struct {
	newton.Axis

	// gaussianOnly makes the ascent hold it, since the weights V could mimic it.
	gaussianOnly bool

	// Its normal prior in the Gaussian fit, which a precision of zero leaves flat.
	centre, precision float64

	// anchor is the precision with which the ascent holds it to its start.
	anchor float64

	// change returns the derivatives of the Gaussian prior and of the log Jacobian.
	change func(y []float64) (krige.Change, float64)
}

// A span is a run of coordinates.
type span struct{ from, to int }

func (s span) of(y []float64) []float64 { return y[s.from:s.to:s.to] }

const (
	reach        = 1.5  // the longest step of the Gaussian fit in a logarithm
	leastNoiseSD = 1e-4 // rounding would swamp the gradient by a smaller one
	mostNoiseSD  = 10   // the values have the SD 1
)

// The priors of a spec that leans. Each has a usual value, and a factor that is one SD.
const (
	usualNoiseSD, noiseFactor = 0.25, 5
	usualRange, rangeFactor   = 0.25, 7 // as a share of the survey's breadth
	stretchFactor             = 1.8
)

// lean returns the precision of the logarithm of a quantity with a prior, if the spec has them.
func (s Spec) lean(factor float64) float64 {
	if !s.Lean {
		return 0
	}
	return 1 / math.Pow(math.Log(factor), 2)
}

// newModel analyses the measurements. A guess, which may be nil, sets how wide a spectrum
// a fractional power must serve.
func newModel(ctx context.Context, spec Spec, guess *Estimate, opts Options) (*model, error) {
	m := &model{Spec: spec}
	var fields []krige.Field
	var bases []*blas.SparseMatrix
	for k, c := range spec.Components {
		basis, err := c.Mesh.Basis(spec.Points)
		if err != nil {
			return nil, err
		}
		f := newField(c, basis.RawMatrix())
		if guess != nil {
			f.fitSpectrumTo(guess.Fields[k].Range)
		}
		m.fields, fields, bases = append(m.fields, f), append(fields, f.layout), append(bases, basis.RawMatrix())
	}
	if m.problem = opts.Analysed; m.problem == nil || !m.problem.Serves(fields) {
		var err error
		if m.problem, err = krige.NewProblem(ctx, fields, bases, spec.Columns, nil, opts.Workers); err != nil {
			return nil, err
		}
	}
	if spec.Sampled() { // better to refuse it now than after the Gaussian fit
		if err := krige.Afford(fewestMembers * m.problem.MemberSize()); err != nil {
			return nil, err
		}
	}
	for k, f := range m.fields {
		f.join(m, k)
	}
	m.addNoise()
	m.addResponse()
	for _, f := range m.fields {
		f.addShape(m)
	}
	return m, nil
}

// add appends a parameter, and returns its coordinate.
func (m *model) add(p parameter) int {
	m.parameters = append(m.parameters, p)
	return len(m.parameters) - 1
}

// next returns the coordinates of the next few parameters.
func (m *model) next(count int) span { return span{len(m.parameters), len(m.parameters) + count} }

func (m *model) addNoise() {
	m.logNoiseSD = m.add(parameter{
		Axis: newton.Axis{Lower: math.Log(leastNoiseSD), Upper: math.Log(mostNoiseSD), Reach: reach}, anchor: 0.5,
		centre: math.Log(usualNoiseSD), precision: m.lean(noiseFactor),
		change: func(y []float64) (krige.Change, float64) {
			return krige.Change{Noise: slices.Repeat([]float64{2 * math.Exp(2*y[m.logNoiseSD])}, m.Len())}, 0
		},
	})
}

// box returns the bounds of the Gaussian fit.
func (m *model) box() (box newton.Box) {
	for _, p := range m.parameters {
		box = append(box, p.Axis)
	}
	return box
}

// standard returns the measurements under the transform at y.
func (m *model) standard(y []float64) (survey.Standard, error) {
	return m.Standardise(m.Response.at(m.response.of(y)))
}

// prior returns that of the Gaussian model with the covariance of y.
func (m *model) prior(y []float64, data survey.Standard) krige.Prior {
	n, sd := len(m.problem.Areas), math.Exp(y[m.logNoiseSD])
	p := krige.Prior{Mean: make([]float64, n), Var: make([]float64, n), Values: data.Values, Noise: slices.Clone(data.ErrorVar), NoiseSD: sd}
	floats.AddConst(sd*sd, p.Noise)
	for _, f := range m.fields {
		f.fill(&p, y)
	}
	return p
}

// estimate returns the meaning of y.
func (m *model) estimate(y []float64) Estimate {
	e := Estimate{NoiseSD: math.Exp(y[m.logNoiseSD]), Response: slices.Clone(m.response.of(y))}
	for _, f := range m.fields {
		e.Fields = append(e.Fields, f.estimate(y))
	}
	return e
}

// point returns the y nearest to an estimate. What that lacks is at the centre of its prior.
func (m *model) point(e Estimate) []float64 {
	y := make([]float64, len(m.parameters))
	for j, p := range m.parameters {
		y[j] = p.centre
	}
	y[m.logNoiseSD] = math.Log(e.NoiseSD)
	copy(m.response.of(y), e.Response)
	for k, f := range m.fields {
		f.place(y, e.Fields[k])
	}
	return m.box().Nearest(y)
}

// differences calls f with two points and weights whose sum is the derivative by
// coordinate j, to about 1e-10. It serves maps that are cheap and smooth.
func differences(y []float64, j int, f func(y []float64, weight float64)) {
	const step = 1e-5
	for _, side := range []float64{-step, step} {
		moved := slices.Clone(y)
		moved[j] += side
		f(moved, 1/(2*side))
	}
}
