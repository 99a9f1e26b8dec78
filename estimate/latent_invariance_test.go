package estimate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

// A restatement is the same survey as another person might write it down: turned by an angle, far
// from the origin, in other units, and with its rows reversed. A value y becomes unit·(y + zero).
type restatement struct{ length, angle, unit, zero float64 }

func (r restatement) points(m mat.Matrix) *mat.Dense {
	n, columns := m.Dims()
	moved := mat.NewDense(n, columns, nil)
	sin, cos := math.Sincos(r.angle)
	for i := range n {
		p := append(mat.Row(nil, i, m), 0)
		moved.SetRow(n-1-i, []float64{r.length * (28 + cos*p[0] - sin*p[1]), r.length * (200 + sin*p[0] + cos*p[1])}[:columns])
	}
	return moved
}

func (r restatement) mesh(m *fem.Mesh) *fem.Mesh {
	var cells [][3]int
	for i := range m.NumCells() {
		cell, last := m.Cell(i), m.NumVertices()-1
		cells = append(cells, [3]int{last - cell[0], last - cell[1], last - cell[2]})
	}
	return must(fem.NewMesh(r.points(m.Points()), cells))
}

// covariateUnit multiplies the one covariate of a restatement.
const covariateUnit = 1e9

func (r restatement) data(d estimate.Data) estimate.Data {
	other := estimate.Data{Points: r.points(d.Points), Below: slices.Clone(d.Below)}
	slices.Reverse(other.Below)
	var covariate []float64
	for i, y := range slices.Backward(d.Values) {
		other.Values = append(other.Values, r.unit*(y+r.zero))
		if d.ErrorSD != nil {
			other.ErrorSD = append(other.ErrorSD, math.Abs(r.unit)*d.ErrorSD[i])
		}
		if d.Covariates != nil {
			covariate = append(covariate, covariateUnit*(d.Covariates.At(i, 0)+1e4))
		}
	}
	if covariate != nil {
		other.Covariates = mat.NewDense(len(covariate), 1, covariate)
	}
	return other
}

// check compares a fit a to the data with a fit b to their restatement: the shape of each field,
// the predictions at the data, and any further misses.
func (r restatement) check(t *testing.T, data estimate.Data, a, b *estimate.LatentFit, tol float64, misses map[string]float64) {
	t.Helper()
	note := func(what string, miss float64) { misses[what] = max(misses[what], math.Abs(miss)) }
	if len(a.Components) != len(b.Components) {
		t.Fatalf("%+v turns\n%v\ninto\n%v", r, a, b)
	}
	for k, c := range a.Components {
		d := b.Components[k]
		note("range", d.Range/r.length/c.Range-1)
		note("ratio", d.Ratio/c.Ratio-1)
		if c.Ratio > 1 {
			note("angle", math.Remainder(d.Angle-c.Angle-r.angle, math.Pi))
		}
	}
	p, q := surveyPredict(a, data, false), surveyPredict(b, r.data(data), false)
	for i := range p.Len() {
		note("mean", (q.Mean(p.Len()-1-i)/r.unit-r.zero-p.Mean(i))/p.StdDev(i))
		note("SD", q.StdDev(p.Len()-1-i)/math.Abs(r.unit)/p.StdDev(i)-1)
	}
	for what, miss := range misses {
		if !(math.Abs(miss) < tol) {
			t.Errorf("%+v: the %s is off by %v", r, what, miss)
		}
	}
}

// A Laplace fit follows another chain, so it agrees only to its Monte Carlo error.
func TestLatentDoesNotDependOnUnits(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(7, 7)), surveyGrid(6)
	data := surveyField(rng, mesh, surveyModel(noise.Laplace, 5, 3, 2), surveyPoints(rng, 80, 2), 0.1)
	data.Covariates = surveyPoints(rng, 80, 1)
	for _, c := range []struct {
		restatement
		family noise.Family
		tol    float64
	}{
		{restatement{25000, 1, 1e-150, 1000}, noise.Gaussian, 1e-6},
		{restatement{1e-40, 2, 1e150, 1000}, noise.Gaussian, 1e-6},
		{restatement{25000, 0, -1e6, 1000}, noise.Laplace, 0.35},
	} {
		a, b, size := surveyFit(t, mesh, data, c.family, 0), surveyFit(t, c.mesh(mesh), c.data(data), c.family, 0), math.Abs(c.unit)
		c.check(t, data, a, b, c.tol, map[string]float64{
			"field SD":  b.Model.StdDev(2)/size/a.Model.StdDev(2) - 1,
			"skewness":  b.Model.Skewness(2)*c.unit/size/max(a.Model.Skewness(2), 1e-300) - math.Ceil(min(a.Model.Skewness(2), 1)),
			"noise SD":  b.NoiseSD/size/a.NoiseSD - 1,
			"slope":     (b.Coefficients[1]*covariateUnit/c.unit - a.Coefficients[1]) / a.CoefficientStdErr[1],
			"its error": b.CoefficientStdErr[1]*covariateUnit/size/a.CoefficientStdErr[1] - 1,
		})
	}
}

// A fit ends within 10⁻⁶ of its maximum, or 10⁻³ if censored, and so within about the root of that
// in its estimates. A transform has an origin, so the values keep their zero.
func TestSumDoesNotDependOnUnits(t *testing.T) {
	rng, fine, coarse, short := rand.New(rand.NewPCG(1, 7)), surveyGrid(9), surveyGrid(4), gaussianField(2, 2, 0.4)
	short.Operator.Diffusion = []fem.Tensor{fem.Stretch(0.5, 2)}
	for _, x := range mat.Col(nil, 0, fine.Points()) {
		short.Amplitude = append(short.Amplitude, math.Exp(3*(x-0.5)))
	}
	exact := surveyDrawn(rng, fine, surveyPoints(rng, 120, 2), 0.1, short, gaussianField(2, 3, 1))
	for r, y := range exact.Values {
		exact.Values[r], exact.ErrorSD = math.Exp(y/2), append(exact.ErrorSD, 0.01*float64(r%4))
	}
	r := restatement{length: 25000, angle: 1, unit: 1e-30}
	for tol, data := range map[float64]estimate.Data{1e-3: exact, 0.03: jumpCensor(exact, slices.Sorted(slices.Values(exact.Values))[20])} {
		sum := func(data estimate.Data, fine, coarse *fem.Mesh) *estimate.LatentFit {
			return gaussianSum(t, data, &estimate.LatentOptions{Transform: &estimate.Transform{FitPower: true}},
				estimate.Component{Mesh: fine, Terms: estimate.Anisotropy | estimate.VaryingAmplitude}, estimate.Component{Mesh: coarse, Alpha: 3})
		}
		a, b := sum(data, fine, coarse), sum(r.data(data), r.mesh(fine), r.mesh(coarse))
		measured, amplitude := 0.0, b.Components[0].Field.Amplitude
		for i := range data.Values {
			if data.Below == nil || !data.Below[i] {
				measured++
			}
		}
		r.check(t, data, a, b, tol, map[string]float64{
			"power":          b.Transform.Power - a.Transform.Power,
			"amplitude":      amplitude[len(amplitude)-1]/a.Components[0].Field.Amplitude[0] - 1,
			"log-likelihood": b.LogLikelihood + measured*math.Log(r.unit) - a.LogLikelihood,
		})
	}
}

func TestAutoDoesNotDependOnUnitsOrderOrWorkers(t *testing.T) {
	skipManyFits(t)
	data, r := autoSeries(60), restatement{length: 3600, unit: 1e6, zero: -5}
	fit := autoFit(t, data, &estimate.AutoOptions{Workers: 1})
	if again := autoFit(t, data, &estimate.AutoOptions{Workers: 3}); !slices.Equal(answers(again, data), answers(fit, data)) {
		t.Errorf("three workers give\n%v\nand one\n%v", again, fit)
	}
	r.check(t, data, fit, autoFit(t, r.data(data), nil), 0.01, map[string]float64{})
}
