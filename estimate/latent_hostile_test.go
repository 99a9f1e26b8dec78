package estimate_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

func surveyRefused(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) || !strings.HasPrefix(err.Error(), "estimate: ") {
		t.Errorf("got the error %v, want one of the kind %q with %q", err, kind, text)
	}
}

func TestLatentNamesBadInput(t *testing.T) {
	type call struct {
		ctx  context.Context
		mesh *fem.Mesh
		estimate.Data
		estimate.LatentOptions
	}
	setColumn := func(c *call, f func(r int) float64) {
		for r := range c.Values {
			c.Covariates.(*mat.Dense).Set(r, 1, f(r))
		}
	}
	for text, spoil := range map[string]func(*call){
		"context is nil":           func(c *call) { c.ctx = nil },
		"mesh is empty":            func(c *call) { c.mesh = nil },
		"points is nil":            func(c *call) { c.Points = (*mat.Dense)(nil) },
		"30 × 3":                   func(c *call) { c.Points = mat.NewDense(30, 3, nil) },
		"point 7 at (5,":           func(c *call) { c.Points.(*mat.Dense).Set(7, 0, 5) },
		"point 8 at (NaN,":         func(c *call) { c.Points.(*mat.Dense).Set(8, 0, math.NaN()) },
		"at one place":             func(c *call) { c.Points = mat.NewDense(30, 2, nil) },
		"0 values for 30 points":   func(c *call) { c.Values = nil },
		"row 4 is -Inf":            func(c *call) { c.Values[4] = math.Inf(-1) },
		"values are constant":      func(c *call) { c.Values = slices.Repeat([]float64{0.1}, 30) },
		"linear function":          func(c *call) { setColumn(c, func(r int) float64 { return 3*c.Values[r] + 1 }) },
		"11 points are too few":    func(c *call) { c.Data, _ = surveySplit(c.Data, 11) },
		"29 × 2 for 30 points":     func(c *call) { c.Covariates = mat.NewDense(29, 2, nil) },
		"column 1 is NaN in row 3": func(c *call) { c.Covariates.(*mat.Dense).Set(3, 1, math.NaN()) },
		"column 0 is constant":     func(c *call) { c.Covariates = mat.NewDense(30, 1, nil) },
		"column 1 is constant":     func(c *call) { setColumn(c, func(int) float64 { return 0.7 }) },
		"column 1 is collinear":    func(c *call) { setColumn(c, func(r int) float64 { return 1e6 - 0.3*c.Covariates.At(r, 0) }) },
		"ErrorSD of 1e+200":        func(c *call) { c.ErrorSD = append(make([]float64, 29), 1e200) },
		"Family is 3":              func(c *call) { c.Family = 3 },
		"Workers is -1":            func(c *call) { c.Workers = -1 },
		"MaxIterations is -1":      func(c *call) { c.MaxIterations = -1 },
		"overflow or underflow":    func(c *call) { floats.Scale(1e-320, c.Values) },
	} {
		rng := rand.New(rand.NewPCG(1, 1))
		c := call{context.Background(), surveyGrid(4), surveyWaves(rng, surveyPoints(rng, 30, 2)), estimate.LatentOptions{Family: noise.Gaussian}}
		spoil(&c)
		fit, err := estimate.Latent(c.ctx, c.mesh, c.Data, &c.LatentOptions)
		if surveyRefused(t, err, estimate.ErrInvalid, text); fit != nil {
			t.Errorf("%s: there is a fit", text)
		}
		_, err = estimate.CrossValidate(c.ctx, c.mesh, c.Data, 5, &c.LatentOptions)
		surveyRefused(t, err, estimate.ErrInvalid, text)
	}
}

func TestLatentRefusesWhatItCannotHold(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(1, 1)), context.Background()
	data := surveyOf(rng, surveyPoints(rng, 300, 2), 1, floats.Sum)
	wide := data
	wide.Covariates = mat.NewDense(300, 201, nil)
	_, err := estimate.Latent(ctx, surveyGrid(4), wide, nil)
	surveyRefused(t, err, estimate.ErrTooLarge, "at most 200 columns")

	const spokes = 1001
	rim, cells := mat.NewDense(spokes+1, 2, nil), make([][3]int, spokes)
	for k := range cells {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / spokes)
		rim.SetRow(k, []float64{2 * cos, 2 * sin})
		cells[k] = [3]int{k, (k + 1) % spokes, spokes}
	}
	_, err = estimate.Latent(ctx, must(fem.NewMesh(rim, cells)), data, nil)
	surveyRefused(t, err, estimate.ErrTooLarge, "vertex 1001 has 1001 neighbours")

	_, err = estimate.Latent(ctx, surveyGrid(2897), data, nil)
	surveyRefused(t, err, estimate.ErrTooLarge, "has 8392609 vertices")
	_, err = estimate.Sum(ctx, make([]estimate.Component, 9), data, nil)
	surveyRefused(t, err, estimate.ErrInvalid, "from 1 to 8")

	_, line, _ := surveyKinks()
	_, err = estimate.Latent(ctx, must(fem.Line([]float64{0, 0.2, 0.4, 0.5, 0.5 + 1e-13, 0.7, 0.9, 1})), line, nil)
	surveyRefused(t, err, estimate.ErrInvalid, "use a coarser mesh")

	for folds, text := range map[int]string{-1: "folds is -1", 1: "folds is 1", 16: "folds is 16", 2: "2 folds leave 7 points"} {
		few, _ := surveySplit(data, 15)
		_, err = estimate.CrossValidate(ctx, surveyGrid(4), few, folds, nil)
		surveyRefused(t, err, estimate.ErrInvalid, text)
	}
}

// A fuse is a context that is cancelled once it has been asked so many times.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// Wherever a fit is cancelled, it says so, takes no further step, and can predict or is nil.
func TestFitsCanBeCancelledAnywhere(t *testing.T) {
	skipManyFits(t)
	mesh, train, _ := surveyKinks()
	train, _ = surveySplit(jumpCensor(train, 0.3), 30)
	for name, fitWith := range map[string]func(context.Context, func(estimate.Progress)) (*estimate.LatentFit, error){
		"Sum": func(ctx context.Context, progress func(estimate.Progress)) (*estimate.LatentFit, error) {
			components := []estimate.Component{{Mesh: mesh}, {Mesh: jumpLine(8), Family: noise.Gaussian, Alpha: 3}}
			return estimate.Sum(ctx, components, train, &estimate.LatentOptions{Workers: 1, Progress: progress})
		},
		"Auto": func(ctx context.Context, progress func(estimate.Progress)) (*estimate.LatentFit, error) {
			return estimate.Auto(ctx, train, &estimate.AutoOptions{Workers: 1, Progress: progress})
		},
	} {
		for looks := int64(0); ; looks += 1 + looks*2/3 {
			ctx := &fuse{Context: t.Context()}
			ctx.left.Store(looks)
			fit, err := fitWith(ctx, func(estimate.Progress) {
				if ctx.left.Load() < 0 {
					t.Errorf("%s goes on after %d looks at the context", name, looks)
				}
			})
			if err == nil && ctx.left.Load() >= 0 {
				break
			}
			if !errors.Is(err, context.Canceled) || fit != nil && (fit.Converged || !(surveyScores(fit, train).RMSE < 1)) {
				t.Fatalf("%s after %d looks at the context: %v\n%v", name, looks, err, fit)
			}
		}
	}
}

func TestPredictNamesBadInput(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(1, 1)), context.Background()
	data := surveyWaves(rng, surveyPoints(rng, 30, 2))
	fit, one := surveyFit(t, surveyGrid(4), data, noise.Gaussian, 0), mat.NewDense(1, 2, nil)
	for text, c := range map[string]struct {
		fit                *estimate.LatentFit
		points, covariates mat.Matrix
	}{
		"fit is empty":              {nil, one, one},
		"get one from Latent":       {&estimate.LatentFit{}, one, one},
		"points is nil":             {fit, nil, one},
		"point 0 at (9, 9)":         {fit, mat.NewDense(1, 2, []float64{9, 9}), one},
		"0 columns; give the 2":     {fit, one, nil},
		"column 1 is +Inf in row 0": {fit, one, mat.NewDense(1, 2, []float64{0, math.Inf(1)})},
		"row 0 overflows":           {fit, one, mat.NewDense(1, 2, []float64{1e308, 0})},
	} {
		_, err := c.fit.Predict(ctx, c.points, c.covariates, nil)
		surveyRefused(t, err, estimate.ErrInvalid, text)
		_ = c.fit.String()
	}
	good := must(fit.Predict(ctx, one, one, nil))
	for p, i := range map[*estimate.Prediction]int{nil: 0, {}: 0, good: -1} {
		for _, answer := range []float64{p.Mean(i), p.StdDev(i), p.Quantile(i, 0.5), p.Survival(i, 0), p.CRPS(i, 0), good.Mean(1), good.CRPS(0, math.NaN())} {
			if !math.IsNaN(answer) {
				t.Errorf("index %d gives %v", i, answer)
			}
		}
		_, err := p.Draw(nil, i)
		surveyRefused(t, err, estimate.ErrInvalid, "")
	}
	_, err := good.Draw(make([]float64, 2), 0)
	surveyRefused(t, err, estimate.ErrInvalid, "dst has length 2")
	if good.Survival(0, math.Inf(-1)) != 1 || good.Survival(0, 1e308) != 0 || good.CRPS(0, 1e308) != 1e308 || !math.IsInf(good.CRPS(0, math.Inf(-1)), 1) {
		t.Error("wrong answers at extreme levels")
	}
}

// Whatever the values, the fit converges and its predictions stay near them.
func TestLatentSurvivesOddData(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for _, c := range []struct {
		name    string
		n       int
		surface func(p []float64) float64
	}{
		{"fewest", 10, func([]float64) float64 { return rng.Float64() }},
		{"exact plane", 40, floats.Sum},
		{"step", 40, func(p []float64) float64 { return math.Round(p[0]) }},
		{"Cauchy", 40, func([]float64) float64 { return rng.NormFloat64() / rng.NormFloat64() }},
		{"twelve orders", 40, func([]float64) float64 { return math.Pow(1e12, rng.Float64()) }},
		{"lone value", 40, nil},
	} {
		data := estimate.Data{Points: surveyPoints(rng, c.n, 2), Values: append(make([]float64, c.n-1), 1e200)}
		if c.surface != nil {
			data = surveyOf(rng, data.Points.(*mat.Dense), 0, c.surface)
		}
		for _, family := range surveyFamilies {
			if testing.Short() && family != noise.Gaussian {
				break
			}
			fit := surveyFit(t, surveyGrid(7), data, family, 0)
			p, spread := surveyPredict(fit, data, true), floats.Max(data.Values)-floats.Min(data.Values)
			for i, y := range must(p.Draw(nil, 0)) {
				if !(math.Abs(y-data.Values[i]) < 3*spread && p.StdDev(i) > 0 && p.StdDev(i) < spread) {
					t.Fatalf("%s: row %d is %v, with the draw %v and the SD %v\n%v", c.name, i, data.Values[i], y, p.StdDev(i), fit)
				}
			}
		}
	}
}
