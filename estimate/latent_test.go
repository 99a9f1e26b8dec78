package estimate_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

func surveyGrid(side int) *fem.Mesh {
	axis := floats.Span(make([]float64, side), -0.1, 1.1)
	return must(fem.Grid(axis, axis))
}

// surveyKinks is a quick problem that is far from Gaussian: two sharp peaks on a line.
func surveyKinks() (mesh *fem.Mesh, train, test estimate.Data) {
	rng := rand.New(rand.NewPCG(5, 5))
	train, test = surveySplit(surveyOf(rng, surveyPoints(rng, 110, 1), 0.1, func(p []float64) float64 {
		return 5*math.Exp(-12*math.Abs(p[0]-0.3)) + 3*math.Exp(-12*math.Abs(p[0]-0.75))
	}), 70)
	return must(fem.Line(floats.Span(make([]float64, 49), -0.1, 1.1))), train, test
}

var surveyKinksFit = sync.OnceValue(func() *estimate.LatentFit {
	mesh, train, _ := surveyKinks()
	return must(estimate.Latent(context.Background(), mesh, train, &estimate.LatentOptions{Workers: 1}))
})

func TestLatentFindsJumps(t *testing.T) {
	if testing.Short() {
		t.Skip("the fits take a second")
	}
	rng, mesh := rand.New(rand.NewPCG(2, 2)), surveyGrid(25)
	for _, family := range surveyFamilies[1:] {
		model := surveyModel(family, 10, 15, 1)
		train, test := surveySplit(surveyField(rng, mesh, model, surveyPoints(rng, 1400, 2), 0.2), 1100)
		fit, gaussian := surveyFit(t, mesh, train, family, 0), surveyFit(t, mesh, train, noise.Gaussian, 0)
		law, scores := fit.Model.Noise, surveyScores(fit, test)
		// One field tells how often jumps come. Under NIG noise that is set by τσ, and τ
		// itself only by the few largest.
		activity := law.Tau / model.Noise.Tau
		if family == noise.NIG {
			activity *= law.Sigma / model.Noise.Sigma
		}
		if math.Abs(fit.Model.Kappa/10-1) > 0.25 || math.Abs(fit.NoiseSD/0.2-1) > 0.1 || !(0.5 < activity && activity < 2) ||
			law.Family != family || law.Mu <= 0 || law.Gamma != -law.Mu || fit.NearGaussian || fit.GaussianShare != 0 || fit.MonteCarloError > 0.2 {
			t.Errorf("the truth is %+v, and the fit\n%v", model, fit)
		}
		// The mean of the field over the mesh, which has the area 1.44, has this SD.
		if want := math.Sqrt(law.Cumulant(2)/1.44) / (fit.Model.Kappa * fit.Model.Kappa); !(0.95*want < fit.CoefficientStdErr[0] && fit.CoefficientStdErr[0] < 1.3*want) {
			t.Errorf("%v: the intercept has the standard error %v, want a little over %v", family, fit.CoefficientStdErr[0], want)
		}
		if scores.CRPS >= surveyScores(gaussian, test).CRPS || math.Abs(scores.Coverage-0.9) > 0.06 {
			t.Errorf("%v scores %v, and Gaussian %v", family, scores, surveyScores(gaussian, test))
		}
	}
}

func TestLatentFitsEveryKindOfMesh(t *testing.T) {
	if testing.Short() {
		t.Skip("the fits take a second")
	}
	for name, shape := range surveyShapes() {
		rng := rand.New(rand.NewPCG(3, 3))
		mesh, points := shape(rng, 700)
		model := surveyModel(noise.Laplace, 5, 6, 1)
		train, test := surveySplit(surveyField(rng, mesh, model, points, 0.1), 500)
		fit := surveyFit(t, mesh, train, noise.Laplace, 0)
		if scores := surveyScores(fit, test); fit.NearGaussian || math.Abs(fit.NoiseSD/0.1-1) > 0.15 || math.Abs(scores.Coverage-0.9) > 0.08 {
			t.Errorf("%s: %v\n%v", name, scores, fit)
		}
	}
}

func TestLatentFallsBackOnPureNoise(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(4, 4)), surveyGrid(6)
	data := surveyOf(rng, surveyPoints(rng, 500, 2), 2, func([]float64) float64 { return 7 })
	gaussian := surveyFit(t, mesh, data, noise.Gaussian, 0)
	if math.Abs(gaussian.NoiseSD-2) > 0.2 || math.Abs(gaussian.Coefficients[0]-7) > 0.3 {
		t.Error(gaussian)
	}
	for _, family := range surveyFamilies[1:] {
		fit := surveyFit(t, mesh, data, family, 0)
		if !fit.NearGaussian || !strings.Contains(fit.String(), "do not determine τ") || fit.Model.Noise.Family != family ||
			fit.LogLikelihood != gaussian.LogLikelihood || math.Abs(fit.Model.StdDev(2)/gaussian.Model.StdDev(2)-1) > 1e-9 {
			t.Errorf("%v\nwant the model of\n%v", fit, gaussian)
		}
	}
}

// The repeats measure the noise by themselves.
func TestLatentTakesRepeatedPlaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	places, points := surveyPoints(rng, 12, 2), mat.NewDense(600, 2, nil)
	points.Apply(func(r, c int, _ float64) float64 { return places.At(r%12, c) }, points)
	data := surveyOf(rng, points, 0.3, func(p []float64) float64 { return 4 * math.Sin(9*p[0]*p[1]) })
	for _, family := range surveyFamilies[:2] {
		if fit := surveyFit(t, surveyGrid(6), data, family, 0); math.Abs(fit.NoiseSD/0.3-1) > 0.1 {
			t.Error(fit)
		}
	}
}

func TestLatentKeepsNoiseWhereValuesAreTied(t *testing.T) {
	mesh, data, _ := surveyKinks()
	for r, y := range data.Values {
		data.Values[r] = max(y, 0.8) // a limit of detection
	}
	if fit := surveyFit(t, mesh, data, noise.Laplace, 0); fit.NoiseSD < 0.05 || !strings.Contains(fit.String(), "tied") {
		t.Error(fit)
	}
}

func TestLatentDependsOnTheSeedAlone(t *testing.T) {
	mesh, train, test := surveyKinks()
	summary := func(fit *estimate.LatentFit) []any {
		return []any{fit.Model, fit.Coefficients, fit.NoiseSD, fit.Iterations, must(surveyPredict(fit, test, true).Draw(nil, 3))}
	}
	want := summary(surveyKinksFit())
	if got := summary(must(estimate.Latent(context.Background(), mesh, train, &estimate.LatentOptions{Workers: 3}))); !reflect.DeepEqual(got, want) {
		t.Errorf("three workers give %v, and one %v", got, want)
	}
	other := surveyFit(t, mesh, train, noise.Laplace, 1)
	if other.Model == surveyKinksFit().Model || math.Abs(surveyScores(other, test).RMSE/surveyScores(surveyKinksFit(), test).RMSE-1) > 0.05 {
		t.Errorf("seed 1 gives\n%v\nand seed 0\n%v", other, surveyKinksFit())
	}
}

func TestLatentStopsEarlyWithItsBestFit(t *testing.T) {
	mesh, train, test := surveyKinks()
	last := surveyKinksFit().Iterations
	for _, stop := range []int{1, last - 10, last} {
		ctx, cancel := context.WithCancel(context.Background())
		seen := 0
		fit, err := estimate.Latent(ctx, mesh, train, &estimate.LatentOptions{Progress: func(p estimate.Progress) {
			if seen++; p.Iteration != seen || p.Model.Validate(1) != nil {
				t.Errorf("call %d has %+v", seen, p)
			}
			if seen == stop {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || fit == nil || fit.Converged || fit.Iterations != stop || !(surveyScores(fit, test).RMSE < 0.3) {
			t.Errorf("cancelled in iteration %d: %v\n%v", stop, err, fit)
		}
	}
	fit, err := estimate.Latent(context.Background(), mesh, train, &estimate.LatentOptions{MaxIterations: 15})
	if !errors.Is(err, estimate.ErrNotConverged) || fit.Iterations != 15 || !strings.Contains(fit.String(), "Not converged") {
		t.Errorf("with 15 iterations: %v\n%v", err, fit)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_, fitErr := estimate.Latent(ctx, mesh, train, nil)
	_, predictErr := fit.Predict(ctx, test.Points, nil, nil)
	_, crossErr := estimate.CrossValidate(ctx, mesh, train, 5, nil)
	for _, err := range []error{fitErr, predictErr, crossErr} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("a context that has ended gives %v", err)
		}
	}
}

// Draws come from the factor, and the other answers from its selected inverse.
func TestPredictLawMatchesItsDraws(t *testing.T) {
	count := 6000
	if testing.Short() {
		count = 300
	}
	points := mat.NewDense(3, 1, []float64{0.31, 0.52, 1.1})
	p := surveyPredict(surveyKinksFit(), estimate.Data{Points: points}, true)
	draws, n := mat.NewDense(count, 3, nil), float64(count)
	for index := range count {
		must(p.Draw(draws.RawRowView(index), index))
	}
	for i := range p.Len() {
		x := mat.Col(nil, i, draws)
		if mean := stat.Mean(x, nil); math.Abs(mean-p.Mean(i)) > 4*p.StdDev(i)/math.Sqrt(n) {
			t.Errorf("point %d: the draws have the mean %v, want %v", i, mean, p.Mean(i))
		}
		for _, prob := range []float64{0.05, 0.5, 0.95} {
			level := p.Quantile(i, prob)
			below := float64(floats.Count(func(v float64) bool { return v <= level }, x)) / n
			if math.Abs(below-prob) > 4*math.Sqrt(prob*(1-prob)/n) || math.Abs(p.Survival(i, level)+prob-1) > 1e-9 {
				t.Errorf("point %d: %v of the draws lie below the quantile at %v", i, below, prob)
			}
		}
	}
	// Beyond the data there may be a jump. For a normal law this ratio is 3.45.
	p = must(surveyKinksFit().Predict(context.Background(), points, nil, &estimate.PredictOptions{ModelOnly: true}))
	if tails := (p.Quantile(2, 0.99) - p.Quantile(2, 0.01)) / (p.Quantile(2, 0.75) - p.Quantile(2, 0.25)); tails < 5 {
		t.Errorf("the central 98%% is only %v times as wide as the central half", tails)
	}
}

func TestPredictBlendsInTheGaussianFit(t *testing.T) {
	mesh, train, test := surveyKinks()
	fit := surveyKinksFit()
	blend, gaussian := surveyPredict(fit, test, true), surveyPredict(surveyFit(t, mesh, train, noise.Gaussian, 0), test, true)
	model := must(fit.Predict(context.Background(), test.Points, nil, &estimate.PredictOptions{Observed: true, ModelOnly: true}))
	for i, y := range test.Values {
		if want := 0.3*gaussian.Survival(i, y) + 0.7*model.Survival(i, y); fit.GaussianShare != 0.3 || math.Abs(blend.Survival(i, y)-want) > 1e-12 {
			t.Fatalf("with the share %v, point %d has the survival %v, want %v", fit.GaussianShare, i, blend.Survival(i, y), want)
		}
	}
}

func TestPredictDrawsOneFieldForAllPoints(t *testing.T) {
	mesh, _, _ := surveyKinks()
	draw := func(points mat.Matrix, seed uint64) []float64 {
		return must(must(surveyKinksFit().Predict(context.Background(), points, nil, &estimate.PredictOptions{Seed: seed})).Draw(nil, 4))
	}
	field, between := draw(mesh.Points(), 9), mat.NewDense(1, 1, []float64{-0.1 + 0.025*20.5})
	if got, want := draw(between, 9)[0], (field[20]+field[21])/2; math.Abs(got-want) > 1e-12 || got == draw(between, 10)[0] {
		t.Errorf("the draw between two vertices is %v, want %v and another for another seed", got, want)
	}
}

func TestPredictIsSafeToShare(t *testing.T) {
	_, _, test := surveyKinks()
	fit := surveyKinksFit()
	shared := surveyPredict(fit, test, true)
	use := func(p *estimate.Prediction, k int) []float64 {
		return append(must(p.Draw(nil, k)), p.Mean(k), p.Quantile(k, 0.1), p.CRPS(k, 1), float64(len(fit.String())))
	}
	var group sync.WaitGroup
	for k := range 8 {
		want := use(shared, k)
		group.Go(func() {
			copied := *fit
			copied.NoiseSD, copied.Model.Kappa, copied.Coefficients = 99, 99, nil
			if !slices.Equal(use(shared, k), want) || !slices.Equal(use(surveyPredict(&copied, test, true), k), want) {
				t.Errorf("goroutine %d gets other answers", k)
			}
		})
	}
	group.Wait()
}

// With one fold for each row, the deal does not matter.
func TestCrossValidateLeavesOneOut(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(8, 8)), surveyGrid(5)
	const n = 24
	data := surveyWaves(rng, surveyPoints(rng, n, 2))
	var want estimate.Scores
	for out := range n {
		fit := surveyFit(t, mesh, surveyRows(data, func(r int) bool { return r != out }), noise.Gaussian, 0)
		s := surveyScores(fit, surveyRows(data, func(r int) bool { return r == out }))
		want = estimate.Scores{RMSE: math.Hypot(want.RMSE, s.RMSE/math.Sqrt(n)), CRPS: want.CRPS + s.CRPS/n, Coverage: want.Coverage + s.Coverage/n}
	}
	got, err := estimate.CrossValidate(context.Background(), mesh, data, n, &estimate.LatentOptions{Family: noise.Gaussian})
	if err != nil || !floats.EqualApprox([]float64{got.RMSE, got.CRPS, got.Coverage}, []float64{want.RMSE, want.CRPS, want.Coverage}, 1e-9) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	got, err = estimate.CrossValidate(context.Background(), mesh, data, 3, &estimate.LatentOptions{Family: noise.Gaussian, MaxIterations: 1})
	if !errors.Is(err, estimate.ErrNotConverged) || !(got.CRPS > 0) {
		t.Errorf("with one iteration: %v, %v", got, err)
	}
}
