package estimate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// These tests take each option through the sampler. Most are on a line, where a sweep is quick.

func jumpLine(vertices int) *fem.Mesh {
	return must(fem.Line(floats.Span(make([]float64, vertices), -0.05, 1.05)))
}

// jumpField returns a field with the given SD, and with μ = σ unless it is Gaussian.
func jumpField(dim int, family noise.Family, alpha, kappa, tau, sd float64) sampler.Field {
	model := sampler.Model{Kappa: kappa, Alpha: alpha, Noise: noise.Law{Family: family, Tau: tau, Sigma: 1}}
	if family != noise.Gaussian {
		model.Noise.Mu, model.Noise.Gamma = 1, -1
	}
	law, scale := &model.Noise, sd/model.StdDev(dim)
	law.Sigma, law.Mu, law.Gamma = scale*law.Sigma, scale*law.Mu, scale*law.Gamma
	return sampler.Field{Model: model}
}

// jumpAdd adds one draw of a field to the values.
func jumpAdd(rng *rand.Rand, data estimate.Data, mesh *fem.Mesh, field sampler.Field) {
	x := must(must(field.Sampler(mesh, &sampler.Options{Seed: rng.Uint64(), Workers: 1})).Draw(nil, 0))
	must(mesh.Basis(data.Points)).MulVecTo(data.Values, false, x)
}

// jumpSurvey measures a field at n places, and at 400 more to test on.
func jumpSurvey(rng *rand.Rand, mesh *fem.Mesh, field sampler.Field, n int, noiseSD float64) (train, test estimate.Data) {
	return surveySplit(surveyDrawn(rng, mesh, surveyPoints(rng, n+400, mesh.Dim()), noiseSD, field), n)
}

// jumpFit fits a sum that must converge, and not to the Gaussian model if it has another.
func jumpFit(t *testing.T, data estimate.Data, opts estimate.LatentOptions, components ...estimate.Component) *estimate.LatentFit {
	t.Helper()
	if testing.Short() {
		t.Skip("a sampled fit is long")
	}
	opts.Workers = 1
	fit, err := estimate.Sum(context.Background(), components, data, &opts)
	if err != nil || fit.NearGaussian || fit.MonteCarloError > 0.2 {
		t.Fatalf("%v\n%v", err, fit)
	}
	return fit
}

// jumpNear checks that an estimate is within a factor of the truth.
func jumpNear(t *testing.T, what string, got, want, factor float64) {
	t.Helper()
	if !(want/factor < got && got < want*factor) {
		t.Errorf("the %s is %.4g, want %.4g to within a factor of %v", what, got, want, factor)
	}
}

// jumpBeats checks that a fit has honest intervals, and a lower CRPS than each of the others.
func jumpBeats(t *testing.T, test estimate.Data, fit *estimate.LatentFit, others ...*estimate.LatentFit) {
	t.Helper()
	scores := surveyScores(fit, test)
	if math.Abs(scores.Coverage-0.9) > 0.06 {
		t.Errorf("the fit scores %v", scores)
	}
	for _, other := range others {
		if theirs := surveyScores(other, test); scores.CRPS >= theirs.CRPS {
			t.Errorf("the fit scores %v, but this one %v:\n%v", scores, theirs, other)
		}
	}
}

func TestSumPartsPeaksFromASmoothField(t *testing.T) {
	rng, fine, coarse := rand.New(rand.NewPCG(1, 13)), jumpLine(600), jumpLine(120)
	peaks, hills := jumpField(1, noise.Laplace, 2, 250, 25, 1), jumpField(1, noise.Gaussian, 3, 40, 1, 1.5)
	data := surveyOf(rng, surveyPoints(rng, 1800, 1), 0.1, func([]float64) float64 { return 3 })
	jumpAdd(rng, data, fine, peaks)
	jumpAdd(rng, data, fine, hills)
	train, test := surveySplit(data, 900)
	laplace := estimate.Component{Mesh: fine}
	alone := []*estimate.LatentFit{
		jumpFit(t, train, estimate.LatentOptions{}, laplace),
		jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: fine, Family: noise.Gaussian}),
	}
	for _, mesh := range []*fem.Mesh{fine, coarse} {
		fit := jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Family: noise.Gaussian, Alpha: 3}, laplace)
		smooth, sharp := fit.Components[0], fit.Components[1]
		jumpNear(t, "range of the hills", smooth.Range, hills.Model.Range(1), 1.4)
		jumpNear(t, "SD of the hills", smooth.SD, 1.5, 1.6)
		jumpNear(t, "range of the peaks", sharp.Range, peaks.Model.Range(1), 1.2)
		jumpNear(t, "τ", sharp.Field.Model.Noise.Tau, 25, 2)
		jumpNear(t, "noise SD", fit.NoiseSD, 0.1, 1.1)
		jumpBeats(t, test, fit, alone...)
	}
}

func TestLatentFitsSmoothPeaks(t *testing.T) {
	for _, family := range surveyFamilies[1:] {
		rng, mesh := rand.New(rand.NewPCG(2, 13)), jumpLine(400)
		train, test := jumpSurvey(rng, mesh, jumpField(1, family, 4, 150, 25, 1), 900, 0.1)
		fit := jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Family: family, Alpha: 4})
		jumpNear(t, "κ", fit.Model.Kappa, 150, 1.15)
		jumpNear(t, "τ", fit.Model.Noise.Tau, 25, 3)
		jumpNear(t, "noise SD", fit.NoiseSD, 0.1, 1.1)
		jumpBeats(t, test, fit, jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Family: noise.Gaussian, Alpha: 4}))
	}
}

func TestLatentFitsStretchedPeaks(t *testing.T) {
	for _, family := range surveyFamilies[1:] {
		rng, mesh, field := rand.New(rand.NewPCG(3, 13)), surveyGrid(24), jumpField(2, family, 2, 10, 15, 1)
		field.Operator.Diffusion = []fem.Tensor{fem.Stretch(0.6, 3)}
		train, test := jumpSurvey(rng, mesh, field, 900, 0.2)
		fit := jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Family: family, Terms: estimate.Anisotropy})
		jumpNear(t, "ratio", fit.Components[0].Ratio, 3, 1.2)
		jumpNear(t, "angle", fit.Components[0].Angle, 0.6, 1.15)
		jumpBeats(t, test, fit, jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Family: noise.Gaussian, Terms: estimate.Anisotropy}))
	}
}

// The amplitude is that of the Gaussian fit, which follows the largest jumps a little. A skewed
// law would turn that error into one of the field between the jumps, and so of κ.
func TestLatentFitsPeaksThatGrow(t *testing.T) {
	for _, skew := range []float64{0, 1} {
		rng, mesh, field := rand.New(rand.NewPCG(4, 13)), jumpLine(400), jumpField(1, noise.Laplace, 2, 200, 120, 1)
		field.Model.Noise.Mu *= skew
		field.Model.Noise.Gamma *= skew
		for _, x := range mat.Col(nil, 0, mesh.Points()) {
			field.Amplitude = append(field.Amplitude, math.Exp(3*(x-0.5)))
		}
		train, test := jumpSurvey(rng, mesh, field, 900, 0.05)
		fit := jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Terms: estimate.VaryingAmplitude})
		amplitude := fit.Components[0].Field.Amplitude
		jumpNear(t, "growth", stat.GeometricMean(amplitude[200:380], nil)/stat.GeometricMean(amplitude[20:200], nil), math.Exp(1.5), 1.6)
		if skew == 0 {
			jumpNear(t, "κ", fit.Model.Kappa, 200, 1.15)
			jumpNear(t, "τ", fit.Model.Noise.Tau, 120, 2)
		}
		jumpBeats(t, test, fit, jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh, Family: noise.Gaussian, Terms: estimate.VaryingAmplitude}))
	}
}

// jumpPlain returns a survey of Laplace peaks with κ = 100, τ = 30 and the noise SD 0.1.
func jumpPlain(rng *rand.Rand, n int) (peaks estimate.Component, train, test estimate.Data) {
	peaks.Mesh = jumpLine(300)
	train, test = jumpSurvey(rng, peaks.Mesh, jumpField(1, noise.Laplace, 2, 100, 30, 1), n, 0.1)
	return peaks, train, test
}

func TestLatentFitsPeaksUnderATransform(t *testing.T) {
	peaks, train, test := jumpPlain(rand.New(rand.NewPCG(5, 13)), 900)
	for _, values := range [][]float64{train.Values, test.Values} {
		for r, y := range values {
			values[r] = math.Exp(y / 2)
		}
	}
	opts := estimate.LatentOptions{Transform: &estimate.Transform{FitPower: true}}
	fit := jumpFit(t, train, opts, peaks)
	jumpNear(t, "κ", fit.Model.Kappa, 100, 1.1)
	jumpNear(t, "τ", fit.Model.Noise.Tau, 30, 2)
	jumpNear(t, "noise SD", fit.NoiseSD, 0.05, 1.1)
	jumpBeats(t, test, fit, jumpFit(t, train, opts, estimate.Component{Mesh: peaks.Mesh, Family: noise.Gaussian}))
}

func TestLatentWeighsPeaksByTheirErrors(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 13))
	peaks, train, test := jumpPlain(rng, 900)
	known := train
	known.ErrorSD = make([]float64, 900)
	for r := 0; r < 900; r += 3 {
		known.ErrorSD[r] = 2 * rng.Float64()
		train.Values[r] += known.ErrorSD[r] * rng.NormFloat64()
	}
	fit := jumpFit(t, known, estimate.LatentOptions{}, peaks)
	jumpNear(t, "κ", fit.Model.Kappa, 100, 1.1)
	jumpNear(t, "noise SD", fit.NoiseSD, 0.1, 1.1)
	jumpBeats(t, test, fit, jumpFit(t, train, estimate.LatentOptions{}, peaks))
}

// jumpCensor marks all values that are at most a limit, and raises them to it.
func jumpCensor(data estimate.Data, limit float64) estimate.Data {
	data.Values, data.Below = slices.Clone(data.Values), make([]bool, len(data.Values))
	for r, y := range data.Values {
		data.Values[r], data.Below[r] = max(y, limit), y <= limit
	}
	return data
}

// The test rows are not censored, so they show what the fit makes of the half that it cannot see.
func TestLatentFitsPeaksAboveALimit(t *testing.T) {
	peaks, train, test := jumpPlain(rand.New(rand.NewPCG(7, 13)), 900)
	censored := jumpCensor(train, slices.Sorted(slices.Values(train.Values))[450])
	fit := jumpFit(t, censored, estimate.LatentOptions{}, peaks)
	jumpNear(t, "κ", fit.Model.Kappa, 100, 1.15)
	jumpNear(t, "τ", fit.Model.Noise.Tau, 30, 2)
	jumpNear(t, "noise SD", fit.NoiseSD, 0.1, 1.15)
	jumpBeats(t, test, fit, jumpFit(t, censored, estimate.LatentOptions{}, estimate.Component{Mesh: peaks.Mesh, Family: noise.Gaussian}))
}

// With its zeros taken for measurements, the mean reaches three times the largest value.
func TestLatentInventsNoPeakOnADryDay(t *testing.T) {
	read := func(name string) estimate.Data {
		table := fixture.Read(t, "awkward/"+name)
		return estimate.Data{Points: table.Matrix("x", "y"), Values: table.Floats("value")}
	}
	data, truth := jumpCensor(read("dry-day.csv"), 0), read("dry-day-truth.csv")
	mesh := must(meshgen.Around(data.Points, nil))
	fit := jumpFit(t, data, estimate.LatentOptions{NonNegative: true}, estimate.Component{Mesh: mesh})
	p := surveyPredict(fit, estimate.Data{Points: mesh.Points()}, false)
	for i := range p.Len() {
		if mean := p.Mean(i); !(0 <= mean && mean < 1.25*floats.Max(data.Values)) {
			t.Fatalf("the mean at vertex %d is %v, on data up to %v", i, mean, floats.Max(data.Values))
		}
	}
	gaussian := jumpFit(t, data, estimate.LatentOptions{NonNegative: true}, estimate.Component{Mesh: mesh, Family: noise.Gaussian})
	if scores, theirs := surveyScores(fit, truth), surveyScores(gaussian, truth); scores.Coverage < 0.8 || scores.RMSE > 1.15*theirs.RMSE {
		t.Errorf("the fit scores %v, and the Gaussian one %v", scores, theirs)
	}
}

// Between its jumps such a field shows κ exactly, and the likelihood has a cusp there.
func TestLatentConvergesOnExactValues(t *testing.T) {
	for _, c := range []struct {
		mesh         *fem.Mesh
		alpha, kappa float64
	}{{jumpLine(200), 4, 80}, {surveyGrid(14), 2, 8}} {
		train, _ := jumpSurvey(rand.New(rand.NewPCG(8, 13)), c.mesh, jumpField(c.mesh.Dim(), noise.Laplace, c.alpha, c.kappa, 12, 1), 900, 0)
		for _, family := range surveyFamilies[1:] {
			fit := jumpFit(t, train, estimate.LatentOptions{MaxIterations: 100}, estimate.Component{Mesh: c.mesh, Family: family, Alpha: c.alpha})
			jumpNear(t, "κ", fit.Model.Kappa, c.kappa, 1.01)
		}
	}
}

// The errors are nine times as large on one half. A fit with one SD tends to their root mean square.
func TestLatentFindsTheMeanOfUnevenNoise(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(9, 13)), jumpLine(100)
	train, _ := jumpSurvey(rng, mesh, jumpField(1, noise.Laplace, 2, 30, 10, 1), 2000, 0)
	for r := range train.Values {
		train.Values[r] += (0.02 + 0.16*math.Round(train.Points.At(r, 0))) * rng.NormFloat64()
	}
	fit := jumpFit(t, train, estimate.LatentOptions{}, estimate.Component{Mesh: mesh})
	jumpNear(t, "noise SD", fit.NoiseSD, math.Hypot(0.02, 0.18)/math.Sqrt2, 1.07)
	if least := fit.NoiseSD / math.Sqrt(2*2000); fit.StdErr.NoiseSD < 0.99*least {
		t.Errorf("the noise SD has the standard error %v, but known errors would give %v", fit.StdErr.NoiseSD, least)
	}
}
