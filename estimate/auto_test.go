package estimate_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
)

func skipManyFits(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many fits")
	}
}

func autoFit(t testing.TB, data estimate.Data, opts *estimate.AutoOptions) *estimate.LatentFit {
	t.Helper()
	fit, err := estimate.Auto(context.Background(), data, opts)
	if err != nil {
		t.Fatal(err, fit)
	}
	return fit
}

// truthScores returns the RMSE of a fit against the field without noise, and the share of it that
// the 90% intervals cover.
func truthScores(fit *estimate.LatentFit, truth estimate.Data) (rmse, coverage float64) {
	p, n := surveyPredict(fit, truth, false), float64(len(truth.Values))
	for i, y := range truth.Values {
		if rmse = math.Hypot(rmse, (y-p.Mean(i))/math.Sqrt(n)); p.Quantile(i, 0.05) <= y && y <= p.Quantile(i, 0.95) {
			coverage += 1 / n
		}
	}
	return rmse, coverage
}

// An awkward survey comes with the RMSE of dense Matérn kriging, fitted by maximum likelihood
// and without any copied rows.
type awkward struct {
	name, columns string
	dense         float64
	note          string
}

func (c awkward) check(t *testing.T) {
	read := func(name string) estimate.Data {
		table := fixture.Read(t, "awkward/"+name+".csv")
		return estimate.Data{Points: table.Matrix(strings.Fields(c.columns)...), Values: table.Floats("value")}
	}
	data, truth := read(c.name), read(c.name+"-truth")
	fit := autoFit(t, data, &estimate.AutoOptions{At: truth.Points, LonLat: c.columns == "lon lat"})
	rmse, coverage := truthScores(fit, truth)
	t.Logf("RMSE %.3f, coverage %.2f", rmse, coverage)
	if rmse > 1.15*c.dense || coverage < 0.8 || !strings.Contains(fit.String(), c.note) {
		t.Errorf("RMSE %.3f against %.3f, coverage %.2f, and no note %q:\n%v", rmse, c.dense, coverage, c.note, fit)
	}
}

func TestAutoResolvesAGapInASeries(t *testing.T) { awkward{"series-gap", "t", 0.085, ""}.check(t) }

// The survey straddles the date line, and its grain runs to the north-east.
func TestAutoTakesDegrees(t *testing.T) {
	skipManyFits(t)
	rng := rand.New(rand.NewPCG(1, 7))
	all := surveyOf(rng, surveyPoints(rng, 80, 2), 0.3, func(p []float64) float64 { return math.Sin(8 * (p[0] - p[1])) })
	points := all.Points.(*mat.Dense)
	points.Apply(func(_, c int, x float64) float64 { return [2]float64{math.Remainder(179.5+x, 360), x}[c] }, points)
	data, test := surveySplit(all, 60)
	fit := autoFit(t, data, &estimate.AutoOptions{LonLat: true})
	if c := fit.Components[0]; math.Abs(c.Angle-math.Pi/4) > 0.2 || c.Range < 20 || c.Range > 500 || surveyScores(fit, test).RMSE > 0.45 {
		t.Error(surveyScores(fit, test), fit)
	}
}

// autoSeries measures a skewed series with an origin and units of its own.
func autoSeries(n int) estimate.Data {
	rng := rand.New(rand.NewPCG(2, 7))
	data := surveyOf(rng, surveyPoints(rng, n, 1), 0.15, func(p []float64) float64 { return math.Sin(9*p[0]) + math.Sin(23*p[0])/2 })
	for r, z := range data.Values {
		data.Values[r] = math.Exp(z) - 2
	}
	return data
}

func TestAutoFindsTheTransformAndSaysSo(t *testing.T) {
	skipManyFits(t)
	fit := autoFit(t, autoSeries(150), nil)
	if fit.Transform == nil || fit.Transform.Power > 0.4 || !fit.Converged || !strings.Contains(fit.String(), "The data favour, by these gains in log evidence: a transform") {
		t.Error(fit)
	}
}

// Far from all data a prediction must be as wide as the field, though the cells there are vast.
func TestAutoReachesDistantPlacesWithHonestIntervals(t *testing.T) {
	rng, line := rand.New(rand.NewPCG(3, 7)), must(fem.Line(floats.Span(make([]float64, 1000), 0, 1)))
	data, far := surveyDrawn(rng, line, surveyPoints(rng, 200, 1), 0.1, gaussianField(1, 2, 0.03)), mat.NewDense(2, 1, []float64{500, 1000})
	if p := surveyPredict(autoFit(t, data, &estimate.AutoOptions{At: far}), estimate.Data{Points: far}, false); math.Abs(p.StdDev(0)-1) > 0.25 {
		t.Errorf("the SD far away is %v, want 1", p.StdDev(0))
	}
	_, err := autoFit(t, data, nil).Predict(context.Background(), far, nil, nil)
	if surveyRefused(t, err, estimate.ErrInvalid, "AutoOptions.At"); !errors.As(err, new(*fem.OutsideError)) {
		t.Errorf("%v is no OutsideError", err)
	}
}

func TestAutoCensorsAHeapAtTheMinimum(t *testing.T) {
	skipManyFits(t)
	for _, least := range []float64{0, 0.5} {
		data := autoSeries(80)
		for r, y := range data.Values {
			data.Values[r] = least + max(y+1, 0)
		}
		fit := autoFit(t, data, nil)
		p, dry := surveyPredict(fit, data, true), floats.MinIdx(data.Values)
		if !strings.Contains(fit.String(), "taken as censored") || p.Quantile(dry, 0) != least || p.Survival(dry, least) > 0.5 {
			t.Errorf("a value of %v is exceeded with the probability %v:\n%v", least, p.Survival(dry, least), fit)
		}
	}
}

func TestAutoStopsEarlyWithItsBestMixture(t *testing.T) {
	skipManyFits(t)
	data := autoSeries(60)
	for _, stop := range []int{1, autoFit(t, data, nil).Iterations - 1} {
		ctx, cancel := context.WithCancel(context.Background())
		seen := 0
		fit, err := estimate.Auto(ctx, data, &estimate.AutoOptions{Progress: func(p estimate.Progress) {
			if seen++; p.Iteration != seen || p.Model.Validate(1) != nil {
				t.Errorf("call %d has %+v", seen, p)
			}
			if seen == stop {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || fit == nil || fit.Converged || seen != stop || !(surveyScores(fit, data).RMSE < 0.5) {
			t.Errorf("cancelled in iteration %d of %d: %v\n%v", stop, seen, err, fit)
		}
	}
}

func TestCrossValidateAutoScoresUnseenRows(t *testing.T) {
	skipManyFits(t)
	data, test := surveySplit(autoSeries(300), 60)
	got, want := must(estimate.CrossValidateAuto(context.Background(), data, 2, nil)), surveyScores(autoFit(t, data, &estimate.AutoOptions{At: test.Points}), test)
	if !(0.7*want.CRPS < got.CRPS && got.CRPS < 1.5*want.CRPS) || got.Coverage < 0.8 {
		t.Errorf("cross-validation gives %v, and new rows %v", got, want)
	}
}

func TestAutoNamesBadInput(t *testing.T) {
	type call struct {
		estimate.Data
		estimate.AutoOptions
	}
	for text, spoil := range map[string]func(*call){
		"points is nil":          func(c *call) { c.Points = nil },
		"30 × 4":                 func(c *call) { c.Points = mat.NewDense(30, 4, nil) },
		"point 2 at (+Inf,":      func(c *call) { c.Points.(*mat.Dense).Set(2, 0, math.Inf(1)) },
		"at one place":           func(c *call) { c.Points = mat.NewDense(30, 2, nil) },
		"values are constant":    func(c *call) { clear(c.Values) },
		"in At, the points":      func(c *call) { c.At = mat.NewDense(1, 3, nil) },
		"in At, point 0":         func(c *call) { c.At = mat.NewDense(1, 2, []float64{0, math.NaN()}) },
		"no mesh can span 1e+12": func(c *call) { c.At = mat.NewDense(1, 2, []float64{1e12, 0}) },
		"latitude":               func(c *call) { c.LonLat = true; c.Points.(*mat.Dense).Set(2, 1, 91) },
		"Workers is -1":          func(c *call) { c.Workers = -1 },
		"9 points are too few":   func(c *call) { c.Data, _ = surveySplit(c.Data, 9) },
		"column 0 is constant":   func(c *call) { c.Covariates = mat.NewDense(30, 1, nil) },
		"0 values for 30 point":  func(c *call) { c.Values = nil },
	} {
		c := call{Data: surveyRidges(rand.New(rand.NewPCG(1, 1)), 30)}
		spoil(&c)
		_, err := estimate.Auto(context.Background(), c.Data, &c.AutoOptions)
		surveyRefused(t, err, estimate.ErrInvalid, text)
	}
}

// Two sharp peaks on a calm line are what a Laplace field looks like.
func TestAutoLeadsWithLaplaceNoiseWhereThereAreJumps(t *testing.T) {
	skipManyFits(t)
	mesh, train, test := surveyKinks()
	fit := autoFit(t, train, &estimate.AutoOptions{At: test.Points})
	if fit.Model.Noise.Family != noise.Laplace || !(0 < fit.GaussianShare && fit.GaussianShare < 0.5) ||
		surveyScores(fit, test).CRPS > surveyScores(surveyFit(t, mesh, train, noise.Gaussian, 0), test).CRPS {
		t.Error(fit)
	}
}

// On the same mesh Sum maximises the likelihood, and Auto's estimates lie near that maximum.
// Its restricted likelihood would be lower by about 2 for each coefficient.
func TestAutoReportsThePlainLikelihood(t *testing.T) {
	skipManyFits(t)
	rng := rand.New(rand.NewPCG(4, 7))
	data := surveyDrawn(rng, jumpLine(300), surveyPoints(rng, 150, 1), 0.3, gaussianField(1, 2, 0.2))
	data.Covariates = surveyPoints(rng, 150, 6)
	fit := autoFit(t, data, nil)
	if len(fit.Components) != 1 || fit.Transform != nil || fit.Components[0].Field.Amplitude != nil {
		t.Fatal(fit)
	}
	top := gaussianSum(t, data, nil, estimate.Component{Mesh: fit.Components[0].Mesh, Alpha: fit.Model.Alpha})
	if gap := top.LogLikelihood - fit.LogLikelihood; !(0 <= gap && gap < 1) {
		t.Errorf("Auto gives\n%v\nand Sum\n%v", fit, top)
	}
}
