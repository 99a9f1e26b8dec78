package estimate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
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

// surveyDrawn measures the sum of one draw of each field.
func surveyDrawn(rng *rand.Rand, mesh *fem.Mesh, points *mat.Dense, noiseSD float64, fields ...sampler.Field) estimate.Data {
	data := surveyOf(rng, points, noiseSD, func([]float64) float64 { return 0 })
	for _, f := range fields {
		jumpAdd(rng, data, mesh, f)
	}
	return data
}

// gaussianField returns a field with the SD 1.
func gaussianField(dim int, alpha, length float64) sampler.Field {
	return jumpField(dim, noise.Gaussian, alpha, math.Sqrt(8*alpha-4*float64(dim))/length, 1, 1)
}

func within(t *testing.T, what string, got, stdErr, want, widest float64) {
	t.Helper()
	if !(math.Abs(got-want) < 3.5*stdErr && stdErr < widest) {
		t.Errorf("%s is %v ± %v, want %v with an error below %v", what, got, stdErr, want, widest)
	}
}

func TestSumFindsAlphaOnALine(t *testing.T) {
	skipManyFits(t)
	mesh := must(fem.Line(floats.Span(make([]float64, 600), -0.1, 1.1)))
	for k, alpha := range []float64{0.8, 2, 2.6} {
		rng := rand.New(rand.NewPCG(1, uint64(k)))
		data := surveyDrawn(rng, mesh, surveyPoints(rng, 1500, 1), 0.02, gaussianField(1, alpha, 0.04))
		c := gaussianSum(t, data, nil, estimate.Component{Mesh: mesh, FitAlpha: true}).Components[0]
		within(t, "α", c.Field.Model.Alpha, c.StdErr.Alpha, alpha, 0.1*alpha)
	}
}

func TestSumTellsTwoScalesAndAStretchApart(t *testing.T) {
	if testing.Short() {
		t.Skip("the mesh is large")
	}
	rng, fine := rand.New(rand.NewPCG(2, 1)), surveyGrid(45)
	short := gaussianField(2, 2, 0.1)
	short.Operator.Diffusion = []fem.Tensor{fem.Stretch(0.5, 2.5)}
	data := surveyDrawn(rng, fine, surveyPoints(rng, 2500, 2), 0.1, short, gaussianField(2, 3, 0.6), gaussianField(2, 3, 0.6))
	fit := gaussianSum(t, data, nil, estimate.Component{Mesh: surveyGrid(12), Alpha: 3}, estimate.Component{Mesh: fine, Terms: estimate.Anisotropy})
	long, c := fit.Components[0], fit.Components[1]
	within(t, "the short range", c.Range, c.StdErr.Range, 0.1, 0.02)
	within(t, "the ratio", c.Ratio, c.StdErr.Ratio, 2.5, 0.3)
	within(t, "the angle", c.Angle, c.StdErr.Angle, 0.5, 0.05)
	within(t, "the long range", long.Range, long.StdErr.Range, 0.6, 0.4)
	within(t, "the noise SD", fit.NoiseSD, fit.StdErr.NoiseSD, 0.1, 0.01)
}

func TestAmplitudeFollowsTheData(t *testing.T) {
	if testing.Short() {
		t.Skip("it has many parameters")
	}
	mesh := jumpLine(500)
	for _, swing := range []float64{0, 1} {
		rng, field := rand.New(rand.NewPCG(3, 1)), gaussianField(1, 2, 0.02)
		var want []float64
		for i := range mesh.NumVertices() {
			want = append(want, swing*math.Sin(2*math.Pi*mesh.Points().At(i, 0)))
			field.Amplitude = append(field.Amplitude, math.Exp(want[i]))
		}
		data := surveyDrawn(rng, mesh, surveyPoints(rng, 1200, 1), 0.02, field)
		got := gaussianSum(t, data, nil, estimate.Component{Mesh: mesh, Terms: estimate.VaryingAmplitude}).Components[0].Field.Amplitude
		for i := range got {
			want[i] -= math.Log(got[i])
		}
		// Ten parameters from 450 vertices would leave √(10/900).
		if miss := floats.Norm(want[25:475], 2) / math.Sqrt(450); miss > 0.05+0.1*swing {
			t.Errorf("with a swing of %v the log amplitude is off by %v", swing, miss)
		}
	}
}

func TestFitPowerFindsTheRoot(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(4, 1)), surveyGrid(10)
	data := surveyDrawn(rng, mesh, surveyPoints(rng, 400, 2), 0.3, gaussianField(2, 2, 0.3))
	for r, z := range data.Values {
		data.Values[r] = math.Pow(1+0.4*z/2, 1/0.4)
	}
	fit := gaussianSum(t, data, &estimate.LatentOptions{Transform: &estimate.Transform{FitPower: true}}, estimate.Component{Mesh: mesh})
	within(t, "the power", fit.Transform.Power, fit.StdErr.Power, 0.4, 0.15)
	within(t, "the noise SD", fit.NoiseSD, fit.StdErr.NoiseSD, 0.15, 0.01)
	for _, by := range []float64{-0.03, 0.03} {
		other := gaussianSum(t, data, &estimate.LatentOptions{Transform: &estimate.Transform{Power: fit.Transform.Power + by}}, estimate.Component{Mesh: mesh})
		if other.LogLikelihood > fit.LogLikelihood {
			t.Errorf("the power %v is likelier than %v", other.Transform.Power, fit.Transform.Power)
		}
	}
}

// Taken as measurements, the zeros would halve both SDs.
func TestCensoredZerosLeaveTheFieldUnbiased(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(5, 1)), surveyGrid(12)
	data := surveyDrawn(rng, mesh, surveyPoints(rng, 500, 2), 0.3, gaussianField(2, 2, 0.25))
	whole := gaussianSum(t, data, nil, estimate.Component{Mesh: mesh})
	median := stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(data.Values)), nil)
	for r, y := range data.Values {
		data.Values[r], data.Below = max(y-median, 0), append(data.Below, y <= median)
	}
	fit := gaussianSum(t, data, &estimate.LatentOptions{NonNegative: true}, estimate.Component{Mesh: mesh})
	within(t, "the noise SD", fit.NoiseSD, fit.StdErr.NoiseSD, 0.3, 0.02)
	within(t, "σ", fit.Model.Noise.Sigma, fit.Components[0].StdErr.Sigma, whole.Model.Noise.Sigma, 0.3*whole.Model.Noise.Sigma)
	p, dry := surveyPredict(fit, data, true), 0.0
	for i, y := range must(p.Draw(nil, 0)) {
		if dry += (1 - p.Survival(i, 0)) / 500; min(y, p.Mean(i), p.Quantile(i, 0.01)) < 0 || p.Survival(i, -1e-9) != 1 {
			t.Fatalf("point %d can be negative", i)
		}
	}
	if math.Abs(dry-0.5) > 0.03 {
		t.Errorf("%.2f of the places are predicted dry, want half", dry)
	}
}

// surveyBelowLimit returns assays, some of which read "<0.5".
func surveyBelowLimit(t testing.TB) estimate.Data {
	table := fixture.Read(t, "awkward/below-limit.csv")
	data := estimate.Data{Points: table.Matrix("x", "y")}
	for _, cell := range table.Strings("value") {
		number, below := strings.CutPrefix(cell, "<")
		data.Values, data.Below = append(data.Values, must(strconv.ParseFloat(number, 64))), append(data.Below, below)
	}
	return data
}

func TestCrossValidateScoresCensoredValuesAndRareClasses(t *testing.T) {
	data := surveyBelowLimit(t)
	rare := mat.NewDense(len(data.Values), 1, nil)
	rare.Set(7, 0, 1)
	data.Covariates = rare
	mesh := must(meshgen.Around(data.Points, &meshgen.Options{MaxEdge: 200, Cutoff: 100}))
	scores, err := estimate.CrossValidate(context.Background(), mesh, data, 3, &estimate.LatentOptions{Family: noise.Gaussian, Transform: &estimate.Transform{}})
	if err != nil || scores.Coverage < 0.8 || !(scores.RMSE < stat.StdDev(data.Values, nil)) {
		t.Error(scores, err)
	}
}

func TestCopiedRowsCountOnce(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(6, 1)), surveyGrid(6)
	data := surveyRidges(rng, 40)
	var points, covariates mat.Dense
	points.Stack(data.Points, data.Points.(*mat.Dense).Slice(3, 5, 0, 2))
	covariates.Stack(data.Covariates, data.Covariates.(*mat.Dense).Slice(3, 5, 0, 1))
	pasted := estimate.Data{Points: &points, Covariates: &covariates, Values: slices.Concat(data.Values, data.Values[3:5])}
	got, want := surveyFit(t, mesh, pasted, noise.Gaussian, 0), surveyFit(t, mesh, data, noise.Gaussian, 0)
	if got.Model != want.Model || got.NoiseSD != want.NoiseSD || !strings.Contains(got.String(), "counted once: rows 40, 41") {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}

	pasted.ErrorSD = floats.Span(make([]float64, 42), 0.01, 0.02)
	if text := surveyFit(t, mesh, pasted, noise.Gaussian, 0).String(); !strings.Contains(text, "42 points") {
		t.Errorf("rows with different errors are no copies:\n%s", text)
	}

	// Rounded repeats agree by chance, and all count.
	places, repeats := surveyPoints(rng, 12, 2), mat.NewDense(240, 2, nil)
	repeats.Apply(func(r, c int, _ float64) float64 { return places.At(r%12, c) }, repeats)
	rounded := surveyOf(rng, repeats, 1, floats.Sum)
	for r, y := range rounded.Values {
		rounded.Values[r] = math.Round(y)
	}
	if text := surveyFit(t, mesh, rounded, noise.Gaussian, 0).String(); !strings.Contains(text, "240 points") {
		t.Error(text)
	}
}

func TestLatentSaysWhenItCannotBeTrusted(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	waves := surveyOf(rng, surveyPoints(rng, 400, 2), 0.05, func(p []float64) float64 { return 3*p[1] + math.Sin(25*p[0]) })
	for side, coarse := range map[int]bool{4: true, 22: false} {
		if fit := surveyFit(t, surveyGrid(side), waves, noise.Gaussian, 0); strings.Contains(fit.String(), "too coarse for the data") != coarse {
			t.Errorf("on %d × %d vertices:\n%v", side, side, fit)
		}
	}

	// Two flanks of a hill whose top was not measured.
	flanks := surveyOf(rng, mat.NewDense(12, 1, []float64{0, 1, 2, 3, 4, 5, 35, 36, 37, 38, 39, 40}), 0.1, func(p []float64) float64 { return p[0] * (40 - p[0]) })
	line := must(fem.Line(floats.Span(make([]float64, 61), -10, 50)))
	if fit := surveyFit(t, line, flanks, noise.Gaussian, 0); !strings.Contains(fit.String(), "far beyond the data") {
		t.Error(fit)
	}

	// Ridges that never end have no ratio.
	ridges := surveyOf(rng, surveyPoints(rng, 90, 2), 0.05, func(p []float64) float64 { return math.Sin(9 * p[0]) })
	if fit := gaussianSum(t, ridges, nil, estimate.Component{Mesh: surveyGrid(12), Terms: estimate.Anisotropy}); !strings.Contains(fit.String(), "run to its bound") ||
		!math.IsNaN(fit.Components[0].StdErr.Ratio) {
		t.Error(fit)
	}
}

func TestSumNamesWhatItDoesNotSupport(t *testing.T) {
	type call struct {
		components []estimate.Component
		estimate.Data
		estimate.LatentOptions
	}
	for text, spoil := range map[string]func(*call){
		"0 components":                 func(c *call) { c.components = nil },
		"component 1: ":                func(c *call) { c.components[1].Mesh = nil },
		"Alpha is 4.5":                 func(c *call) { c.components[0].Alpha = 4.5 },
		"Alpha is 1; in dimension 2":   func(c *call) { c.components[0].Alpha = 1 },
		"Alpha is NaN":                 func(c *call) { c.components[0].Alpha = math.NaN() },
		"not supported in the Laplace": func(c *call) { c.components[1].Alpha = 3 },
		"FitAlpha is not supported":    func(c *call) { c.components[1].FitAlpha = true },
		"Drift":                        func(c *call) { c.components[0].Terms = estimate.Drift },
		"leave them zero":              func(c *call) { c.Alpha = 3 },
		"component 1 has Laplace":      func(c *call) { c.Family = noise.Gaussian },
		"Below has length 2":           func(c *call) { c.Below = []bool{true, false} },
		"only 0 of 30":                 func(c *call) { c.Below = slices.Repeat([]bool{true}, 30) },
		"ErrorSD has length 1":         func(c *call) { c.ErrorSD = []float64{1} },
		"ErrorSD is -1 in row 0":       func(c *call) { c.ErrorSD = slices.Repeat([]float64{-1}, 30) },
		"row 3 is -9; correct it":      func(c *call) { c.NonNegative, c.Values[3] = true, -9 },
		"use a Shift above 9":          func(c *call) { c.Transform, c.Values[3] = &estimate.Transform{}, -9 },
		"Power of the Transform is 7":  func(c *call) { c.Transform = &estimate.Transform{Power: 7} },
		"Shift of the Transform is":    func(c *call) { c.Transform = &estimate.Transform{Shift: math.NaN()} },
		"has no Anisotropy": func(c *call) {
			c.Points = mat.NewDense(30, 1, c.Points.(*mat.Dense).RawMatrix().Data[:30])
			c.components = []estimate.Component{{Mesh: must(fem.Line([]float64{0, 1})), Terms: estimate.Anisotropy}}
		},
	} {
		c := call{
			components: []estimate.Component{{Mesh: surveyGrid(4), Family: noise.Gaussian}, {Mesh: surveyGrid(4)}},
			Data:       surveyRidges(rand.New(rand.NewPCG(1, 1)), 30),
		}
		spoil(&c)
		_, err := estimate.Sum(context.Background(), c.components, c.Data, &c.LatentOptions)
		surveyRefused(t, err, estimate.ErrInvalid, text)
	}
}

// The second mesh lacks a corner of the box of the measurements, which the first has.
func TestSumWarnsOfAPeakThoughItsMeshesDiffer(t *testing.T) {
	points := mat.NewDense(12, 2, nil)
	for r, x := range []float64{0, 1, 2, 3, 4, 5, 35, 36, 37, 38, 39, 40} {
		points.SetRow(r, []float64{x / 40, x / 40})
	}
	flanks := surveyOf(rand.New(rand.NewPCG(7, 1)), points, 1e-4, func(p []float64) float64 { return p[0] * (1 - p[0]) })
	half := must(fem.NewMesh(mat.NewDense(3, 2, []float64{-0.2, -0.3, 1.3, 1.2, -0.3, 1.3}), [][3]int{{0, 1, 2}}))
	fit := gaussianSum(t, flanks, nil, estimate.Component{Mesh: surveyGrid(25), Alpha: 3}, estimate.Component{Mesh: half})
	if !strings.Contains(fit.String(), "far beyond the data") {
		t.Error(fit)
	}
}

// Without the one zero a fit has no shift, so that zero lies at the origin of its transform.
func TestCrossValidateScoresAValueAtTheOrigin(t *testing.T) {
	data := surveyRidges(rand.New(rand.NewPCG(1, 1)), 30)
	floats.AddConst(-floats.Min(data.Values), data.Values)
	data.ErrorSD = slices.Repeat([]float64{0.05}, 30)
	scores, err := estimate.CrossValidate(t.Context(), surveyGrid(5), data, 3, &estimate.LatentOptions{Family: noise.Gaussian, Transform: &estimate.Transform{Power: 0.5}})
	if spread := stat.StdDev(data.Values, nil); err != nil || !(scores.RMSE < spread && scores.CRPS < spread) {
		t.Error(scores, err)
	}
}
