package estimate_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestECMNamesWhatIsWrong(t *testing.T) {
	type opts = estimate.Options
	mesh, x := ecmSquare(6), spectral.Normals(36, 1)
	with := func(i int, v float64) []float64 { return slices.Replace(slices.Clone(x), i, i+1, v) }
	column := func(v []float64) mat.Matrix { return mat.NewVecDense(len(v), v) }
	law := func(l noise.Law) sampler.Model { return sampler.Model{Noise: l} }
	for _, c := range []struct {
		x    []float64
		opts opts
		text string
	}{
		{nil, opts{}, "x has 0 values"},
		{append(x, x...), opts{}, "Options.Replicates"},
		{x, opts{Replicates: -1}, "Replicates is -1"},
		{x, opts{Replicates: math.MaxInt}, "x has 36 values"},
		{with(8, math.NaN()), opts{}, "x[8] is NaN, at vertex 8 with coordinates [2 1]; mark vertices that have no data in Options.Mask"},
		{with(8, math.Inf(-1)), opts{}, "x[8] is -Inf"},
		{slices.Repeat([]float64{7}, 36), opts{}, "constant, at 7"},
		{with(0, 1e308), opts{}, "use a unit"},
		{x, opts{Mask: []bool{}}, "Mask has 0 entries"},
		{x, opts{Mask: slices.Repeat([]bool{true}, 36)}, "only 0 values"},
		{x, opts{Cropped: true, Alpha: 4}, "only 4 values"},
		{x, opts{Alpha: 1}, "Alpha is 1"},
		{x, opts{Alpha: math.NaN()}, "Alpha is NaN"},
		{x, opts{Alpha: 2, Start: sampler.Model{Alpha: 3}}, "give one of them"},
		{x, opts{Family: 7}, "Family is 7"},
		{x, opts{Workers: -1}, "Workers is -1"},
		{x, opts{Resolution: -1}, "Resolution is -1"},
		{x, opts{Resolution: math.NaN()}, "Resolution is NaN"},
		{x, opts{Fixed: 1 << 9}, "Parameter(0x200)"},
		{x, opts{Fixed: estimate.Alpha, FitAlpha: true}, "drop one"},
		{x, opts{Fixed: estimate.Tau}, "Tau, which is 0 in Start"},
		{x, opts{Fixed: estimate.Mu, Start: law(noise.Law{Mu: 1}), Family: noise.Gaussian}, "Gaussian fit has"},
		{x, opts{Start: sampler.Model{Kappa: -1}}, "Kappa is -1"},
		{x, opts{Start: sampler.Model{Kappa: 1e-300}}, "on this mesh use"},
		{x, opts{Start: law(noise.Law{Tau: 1e300})}, "on this mesh use"},
		{x, opts{Start: law(noise.Law{Gamma: math.NaN()})}, "Gamma is NaN"},
		{x, opts{Covariates: column(x[:5])}, "Covariates has 5 rows"},
		{x, opts{Covariates: column(with(3, math.NaN()))}, "covariate 0 is NaN at vertex 3"},
		{x, opts{Covariates: column(slices.Repeat([]float64{1}, 36))}, "covariate 0 is constant"},
		{x, opts{Covariates: mat.NewDense(2, 36, append(x, x...)).T()}, "covariate 1 is constant, or a combination"},
		{x, opts{Covariates: column(x)}, "explain the data exactly"},
	} {
		fit, err := estimate.ECM(t.Context(), mesh, c.x, &c.opts)
		if ecmWantError(t, err, estimate.ErrInvalid, c.text); fit != nil {
			t.Errorf("a fit came with %v", err)
		}
	}
	failure := func(_ any, err error) error { return err }
	ecmWantError(t, failure(estimate.ECM(t.Context(), nil, nil, nil)), estimate.ErrInvalid, "mesh is nil")
	ecmWantError(t, failure(estimate.ECM(nil, mesh, x, nil)), estimate.ErrInvalid, "context is nil") //nolint:staticcheck // the case under test
	ecmWantError(t, failure(estimate.ECM(t.Context(), mesh, x, &opts{Alpha: 1e12})), estimate.ErrTooLarge, "at most 12")
	ecmWantError(t, failure(estimate.ECM(t.Context(), mesh, x, &opts{Covariates: mat.NewDense(36, 65, nil)})), estimate.ErrTooLarge, "at most 64")
	for terms, most := range map[estimate.Terms]int{0: 1 << 24, estimate.Anisotropy: 1 << 22} {
		if terms == 0 && testing.Short() { // 134 MB
			continue
		}
		o := opts{Terms: terms, FitAlpha: true, Replicates: most/36 + 1}
		ecmWantError(t, failure(estimate.ECM(t.Context(), mesh, make([]float64, 36*o.Replicates), &o)), estimate.ErrTooLarge, "at most "+strconv.Itoa(most))
	}
	ecmWantError(t, failure(estimate.Compare(t.Context(), mesh, x, &opts{Family: noise.NIG})), estimate.ErrInvalid, "every family")
	ecmWantError(t, failure(estimate.Compare(t.Context(), mesh, x, &opts{Fixed: estimate.Gamma})), estimate.ErrInvalid, "different families")
	ecmWantError(t, failure(estimate.Compare(t.Context(), nil, x, nil)), estimate.ErrInvalid, "mesh is nil")
}

func TestFitMethodsTakeZeroValues(t *testing.T) {
	for _, fit := range []*estimate.Fit{nil, {}} {
		expected, observed := fit.QQ()
		lo, _ := fit.Interval(estimate.Kappa, 0.9)
		if fit.String() != "no fit" || fit.Noise() != nil || fit.Weights() != nil || expected != nil || observed != nil || !math.IsNaN(lo) {
			t.Errorf("%#v gives something", fit)
		}
	}
}

func TestECMPassesOnAPanicOfTheCallback(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "mine" {
			t.Errorf("recovered %v", cause)
		}
	}()
	ecmFit(t, ecmLine(50), spectral.Normals(50, 1), estimate.Options{Progress: func(estimate.Progress) { panic("mine") }})
}

// ecmOddData returns values that no model would make.
func ecmOddData(t *rapid.T, n int) []float64 {
	x := spectral.Normals(n, rapid.Uint64().Draw(t, "seed"))
	shape := rapid.SampledFrom([]func(i int, z float64) float64{
		func(_ int, z float64) float64 { return z },
		func(i int, _ float64) float64 { return float64(i) },
		func(i int, _ float64) float64 { return math.Sin(float64(i) / 9) },
		func(i int, _ float64) float64 { return math.Exp(float64(i)) },
		func(i int, _ float64) float64 { return float64(i % 2) },
		func(i int, z float64) float64 { return z * float64(i/(n-1)) },
		func(i int, z float64) float64 { return z * float64(2*i/n) },
		func(_ int, z float64) float64 { return 1 / z / z / z },
		func(_ int, z float64) float64 { return max(z, 1) },
		func(_ int, z float64) float64 { return math.Erf(z) },
		func(i int, z float64) float64 { return float64(i*i) + z/1e6 },
	}).Draw(t, "shape")
	for i, z := range x {
		x[i] = shape(i, z)
	}
	floats.Scale(ecmMagnitude(t, "unit"), x)
	return x
}

func ecmMagnitude(t *rapid.T, label string) float64 {
	return rapid.SampledFrom([]float64{1, 1, 1, 0.3, 1e-3, 1e3, 1e-9, 1e9, 1e-300, 1e300}).Draw(t, label)
}

func TestECMSurvivesAnything(t *testing.T) {
	ecmLong(t)
	apart := must(fem.NewMesh(mat.NewDense(30, 1, ecmAxis(30)), slices.Collect(func(yield func([2]int) bool) {
		for i := 0; i < 30 && yield([2]int{i, i + 1}); i += 2 {
		}
	})))
	graded, tiny := must(fem.Line(floats.LogSpan(make([]float64, 16), 1e-6, 1e3))), must(fem.Line(floats.Span(make([]float64, 40), 0, 1e-50)))
	meshes := []*fem.Mesh{ecmLine(13), ecmLine(100), ecmSquare(10), ecmSquare(15), ecmScattered(80), apart, graded, tiny}
	ctx := t.Context()
	fixture.Check(t, func(t *rapid.T) {
		mesh := meshes[rapid.IntRange(0, len(meshes)-1).Draw(t, "mesh")]
		x := ecmOddData(t, mesh.NumVertices())
		opts := estimate.Options{
			Family:   rapid.SampledFrom(ecmFamilies).Draw(t, "family"),
			Alpha:    rapid.SampledFrom([]float64{2, 2, 1.001, 3.3, 12}).Draw(t, "alpha"),
			FitAlpha: rapid.Bool().Draw(t, "fit alpha"), Cropped: rapid.Bool().Draw(t, "cropped"),
		}
		if rapid.Bool().Draw(t, "with terms") {
			opts.Terms = estimate.Terms(rapid.IntRange(1, 7).Draw(t, "terms"))
		}
		model := sampler.Model{Kappa: ecmMagnitude(t, "kappa"), Alpha: opts.Alpha, Noise: noise.Law{
			Family: opts.Family, Tau: ecmMagnitude(t, "tau"), Sigma: ecmMagnitude(t, "sigma"), Mu: ecmMagnitude(t, "mu"), Gamma: -ecmMagnitude(t, "gamma"),
		}}
		if exact, err := estimate.LogLikelihood(mesh, model, x); err == nil && math.IsNaN(exact) {
			t.Fatal("the log-likelihood is NaN")
		}
		switch rapid.IntRange(0, 4).Draw(t, "extra") {
		case 3:
			opts.Resolution = ecmMagnitude(t, "resolution")
		case 4:
			opts.Start, opts.Fixed = model, estimate.Parameter(rapid.IntRange(0, 63).Draw(t, "fixed"))&^estimate.Alpha
		}
		fit, err := estimate.ECM(ctx, mesh, x, &opts)
		if fit == nil {
			if !errors.Is(err, estimate.ErrInvalid) {
				t.Fatalf("no fit, and the error %v", err)
			}
			return
		}
		if err != nil && !errors.Is(err, estimate.ErrUnresolved) && !errors.Is(err, estimate.ErrNotConverged) {
			t.Fatalf("a fit with the error %v", err)
		}
		expected, observed := fit.QQ()
		sum := fit.LogLikelihood + floats.Max(expected) + floats.Min(expected) + floats.Max(observed)
		if err == nil && math.IsNaN(0*sum) || fit.Model.Validate(mesh.Dim()) != nil || fit.String() == "" {
			t.Fatalf("got %v with\n%v", err, fit)
		}
	})
}
