package estimate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ecmAxis(n int) []float64   { return floats.Span(make([]float64, n), 0, float64(n-1)) }
func ecmLine(n int) *fem.Mesh   { return must(fem.Line(ecmAxis(n))) }
func ecmSquare(n int) *fem.Mesh { return must(fem.Grid(ecmAxis(n), ecmAxis(n))) }

// ecmScattered returns the Delaunay mesh of n uniform points, one to the unit of
// area. Its areas vary a hundredfold, and it has slivers along its hull.
func ecmScattered(n int) *fem.Mesh {
	rng, points := rand.New(rand.NewPCG(1, 2)), mat.NewDense(n, 2, nil)
	points.Apply(func(_, _ int, _ float64) float64 { return math.Sqrt(float64(n)) * rng.Float64() }, points)
	mesh, _, err := meshgen.Delaunay(points)
	return must(mesh, err)
}

func ecmTerrain(t testing.TB, name string) (*fem.Mesh, []float64) {
	x, y, values := fixture.Grid(t, name+".csv")
	return must(fem.Grid(x, y)), values
}

// ecmModel returns a skewed model with α = 2 and a mean that is not zero.
func ecmModel(family noise.Family, kappa, tau float64) sampler.Model {
	law := noise.Law{Family: family, Tau: tau, Sigma: 1.5, Mu: 0.5, Gamma: 0.3}
	if family == noise.Gaussian {
		law.Tau, law.Mu = 1, 0
	}
	return sampler.Model{Kappa: kappa, Alpha: 2, Noise: law}
}

func ecmSampler(mesh *fem.Mesh, model sampler.Model) *sampler.Sampler {
	return must(sampler.New(mesh, model, &sampler.Options{Seed: 1, Workers: 1}))
}

func ecmDraw(mesh *fem.Mesh, model sampler.Model, index int) []float64 {
	return must(ecmSampler(mesh, model).Draw(nil, index))
}

// ecmWindow returns the middle inner × inner values of a square grid.
func ecmWindow(x []float64, outer, inner int) (window []float64) {
	margin := (outer - inner) / 2
	for j := range inner {
		window = append(window, x[(margin+j)*outer+margin:][:inner]...)
	}
	return window
}

func ecmRound(x []float64, step float64) []float64 {
	rounded := make([]float64, len(x))
	for i, v := range x {
		rounded[i] = math.Round(v/step) * step
	}
	return rounded
}

// ecmFit fits, and checks what must hold of every fit.
func ecmFit(t testing.TB, mesh *fem.Mesh, x []float64, opts estimate.Options) *estimate.Fit {
	t.Helper()
	fit, err := estimate.ECM(t.Context(), mesh, x, &opts)
	if err != nil {
		t.Fatalf("%v\n%v", err, fit)
	}
	if fit.Iterations == 0 || fit.Iterations != len(fit.Trace) || math.IsNaN(0*fit.LogLikelihood) {
		t.Fatalf("%d entries in the trace of\n%v", len(fit.Trace), fit)
	}
	for i, now := range fit.Trace[1:] {
		if before := fit.Trace[i]; now.Width == before.Width && now.Objective < before.Objective {
			t.Errorf("the objective fell from %+v to %+v", before, now)
		}
	}
	return fit
}

var ecmParameters = []estimate.Parameter{
	estimate.Kappa, estimate.Alpha, estimate.Tau, estimate.Sigma, estimate.Mu, estimate.Gamma,
}

func ecmValues(m sampler.Model) []float64 {
	return []float64{m.Kappa, m.Alpha, m.Noise.Tau, m.Noise.Sigma, m.Noise.Mu, m.Noise.Gamma}
}

func ecmStdErrs(fit *estimate.Fit) []float64 {
	e := fit.StdErr
	return []float64{e.Kappa, e.Alpha, e.Tau, e.Sigma, e.Mu, e.Gamma}
}

// ecmNear checks the given parameters to a relative tolerance.
func ecmNear(t testing.TB, got, want sampler.Model, set estimate.Parameter, tol float64) {
	t.Helper()
	for j, p := range ecmParameters {
		if g, w := ecmValues(got)[j], ecmValues(want)[j]; set&p != 0 && !(math.Abs(g-w) <= tol*math.Abs(w)) {
			t.Errorf("%v is %.8g, want %.8g within %g", p, g, w, tol)
		}
	}
}

// ecmCovers checks that each estimate is within four standard errors of the truth.
func ecmCovers(t testing.TB, fit *estimate.Fit, truth sampler.Model) {
	t.Helper()
	for j, p := range ecmParameters {
		got, want, stdErr := ecmValues(fit.Model)[j], ecmValues(truth)[j], ecmStdErrs(fit)[j]
		if !(math.Abs(got-want) <= 4*stdErr) {
			t.Errorf("%v is %.6g ± %.2g, want %.6g", p, got, stdErr, want)
		}
	}
}

// ecmSame checks that two fits differ by at most a share of a standard error.
func ecmSame(t interface{ Errorf(string, ...any) }, got, want *estimate.Fit, share float64) {
	for j, p := range ecmParameters {
		g, w, stdErr := ecmValues(got.Model)[j], ecmValues(want.Model)[j], ecmStdErrs(want)[j]
		if !(math.Abs(g-w) <= share*stdErr+1e-12*math.Abs(w)) {
			t.Errorf("%v is %.10g, want %.10g within %g of its error %.2g", p, g, w, share, stdErr)
		}
	}
}

func ecmNotes(fit *estimate.Fit, text string) bool {
	return slices.ContainsFunc(fit.Notes, func(note string) bool { return strings.Contains(note, text) })
}

func ecmCount(x []float64, is func(float64) bool) int {
	return len(x) - len(slices.DeleteFunc(slices.Clone(x), is))
}

func ecmLong(t *testing.T) {
	if testing.Short() {
		t.Skip("many fits")
	}
}

// ecmTable1 returns the models of the paper's twelve cases.
func ecmTable1(t testing.TB) (models []sampler.Model) {
	for v := fixture.Read(t, "reference/table1.csv").Floats("true"); len(v) > 0; v = v[5:] {
		models = append(models, sampler.Model{Kappa: v[0], Alpha: 2, Noise: noise.Law{Tau: v[1], Sigma: v[2], Mu: v[3], Gamma: v[4]}})
	}
	return models
}

// ecmTable1Widths returns the paper's 10–90% width of each parameter in one case,
// plus 0.01 for its rounding. That of α, which is known, is zero.
func ecmTable1Widths(t testing.TB, c int) []float64 {
	table := fixture.Read(t, "reference/table1.csv")
	widths := floats.SubTo(make([]float64, 5), table.Floats("p90")[5*c:][:5], table.Floats("p10")[5*c:][:5])
	floats.AddConst(0.01, widths)
	return slices.Insert(widths, 1, 0)
}
