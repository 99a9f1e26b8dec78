package estimate_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

const ecmShape = estimate.Kappa | estimate.Tau | estimate.Sigma

var ecmFamilies = []noise.Family{noise.Laplace, noise.NIG, noise.Gaussian}

func TestECMRecoversTheModel(t *testing.T) {
	meshes := map[string]*fem.Mesh{"line": ecmLine(2000), "grid": ecmSquare(40)}
	if !testing.Short() {
		meshes["scattered"] = ecmScattered(1500)
		meshes["box"] = must(meshgen.Box(ecmAxis(12), ecmAxis(12), ecmAxis(12), nil))
		meshes["sphere"] = must(meshgen.Sphere(10, &meshgen.Options{MaxEdge: 1.2}))
	}
	for name, mesh := range meshes {
		for _, family := range ecmFamilies {
			for _, alpha := range []float64{2, 2.6} {
				t.Run(fmt.Sprint(name, "/", family, "/", alpha), func(t *testing.T) {
					model := ecmModel(family, 0.8, 0.4)
					model.Alpha = alpha
					fit := ecmFit(t, mesh, ecmDraw(mesh, model, 0), estimate.Options{Family: family, Alpha: alpha})
					if ecmCovers(t, fit, model); ecmNotes(fit, "correlated") {
						t.Errorf("the right α is doubted:\n%v", fit)
					}
				})
			}
		}
	}
}

// Where nothing is censored the fit is the maximum of the exact likelihood, and its
// standard errors agree with the curvature there.
func TestECMMaximisesTheExactLikelihood(t *testing.T) {
	mesh := ecmLine(3000)
	for _, model := range []sampler.Model{ecmModel(noise.Laplace, 0.5, 4), ecmModel(noise.NIG, 0.5, 0.5), ecmModel(noise.Gaussian, 0.5, 1)} {
		model.Alpha, model.Noise.Gamma = 1.7, -model.Noise.Mu
		x := ecmDraw(mesh, model, 0)
		fit := ecmFit(t, mesh, x, estimate.Options{Family: model.Noise.Family, FitAlpha: true})
		top := must(estimate.LogLikelihood(mesh, fit.Model, x))
		if fit.Censored != 0 || math.Abs(top-fit.LogLikelihood) > 1e-4 {
			t.Fatalf("the exact log-likelihood is %.6f for\n%v", top, fit)
		}
		for j, stdErr := range ecmStdErrs(fit) {
			for _, sign := range []float64{-1, 1} {
				m := fit.Model
				*[]*float64{&m.Kappa, &m.Alpha, &m.Noise.Tau, &m.Noise.Sigma, &m.Noise.Mu, &m.Noise.Gamma}[j] += sign * stdErr / 100
				if got := must(estimate.LogLikelihood(mesh, m, x)); got > top {
					t.Errorf("%v: moving %v gains %.2g", model.Noise.Family, ecmParameters[j], got-top)
				}
			}
		}
		held := fit.Model
		held.Kappa += fit.StdErr.Kappa / 2
		profile := ecmFit(t, mesh, x, estimate.Options{Family: model.Noise.Family, FitAlpha: true, Start: held, Fixed: estimate.Kappa})
		if z := math.Sqrt(2 * (top - profile.LogLikelihood)); math.Abs(z/0.5-1) > 0.15 {
			t.Errorf("%v: half a standard error of κ is %.3f by the profile likelihood", model.Noise.Family, z)
		}
	}
}

// The criteria of the full study, widened by three times the sampling error of the
// quantiles of 40 normal estimates: 0.14 of the width, and 0.08 of it for the median.
func TestECMReproducesTable1(t *testing.T) {
	ecmLong(t)
	mesh := ecmLine(1000)
	for c, model := range ecmTable1(t) {
		s, estimates := ecmSampler(mesh, model), make([][]float64, len(ecmParameters))
		for i := range 40 {
			for j, v := range ecmValues(ecmFit(t, mesh, must(s.Draw(nil, i)), estimate.Options{Workers: 1}).Model) {
				estimates[j] = append(estimates[j], v)
			}
		}
		for j, w := range ecmTable1Widths(t, c) {
			slices.Sort(estimates[j])
			at := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, estimates[j], nil) }
			if width, bias := at(0.9)-at(0.1), at(0.5)-ecmValues(model)[j]; width > (1.25+0.42)*w || math.Abs(bias) > (0.2+0.24)*w {
				t.Errorf("case %c, %v: width %.3f and bias %.3f against the paper's %.2f", 'A'+c, ecmParameters[j], width, bias, w)
			}
		}
	}
}

func TestECMFitsSparseJumps(t *testing.T) {
	ecmLong(t)
	mesh, model := ecmScattered(20_000), ecmModel(noise.Laplace, 0.2, 0.01)
	fit := ecmFit(t, mesh, ecmDraw(mesh, model, 0), estimate.Options{})
	ecmNear(t, fit.Model, model, ecmShape, 0.15)
	if fit.Censored < fit.Sites*3/4 || fit.Notes != nil {
		t.Errorf("want most sites censored and nothing to note, got\n%v", fit)
	}
}

func TestECMRefusesTooFewJumps(t *testing.T) {
	mesh := ecmSquare(60)
	for _, tau := range []float64{0.003, 0.0003} {
		fit, err := estimate.ECM(t.Context(), mesh, ecmDraw(mesh, ecmModel(noise.Laplace, 0.2, tau), 0), nil)
		ecmWantError(t, err, estimate.ErrUnresolved, "coarsen the mesh")
		if fit == nil {
			t.Error("no fit came with the error")
		}
	}
}

// A steep short side must not drive the fit to σ = 0.
func TestECMFitsStrongSkewness(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(40)
	for _, tau := range []float64{0.03, 0.5, 1} {
		model := ecmModel(noise.Laplace, 1, tau)
		model.Noise.Mu = -4 * model.Noise.Sigma
		for index := range 4 {
			ecmCovers(t, ecmFit(t, mesh, ecmDraw(mesh, model, index), estimate.Options{}), model)
		}
	}
}

func TestECMFitsRoundedData(t *testing.T) {
	mesh := ecmSquare(100)
	for _, tau := range []float64{0.05, 0.5} {
		model := ecmModel(noise.Laplace, 0.2, tau)
		x := ecmDraw(mesh, model, 0)
		step := 0.02 * math.Sqrt(model.Noise.Cumulant(2))
		fit := ecmFit(t, mesh, ecmRound(x, step), estimate.Options{})
		ecmNear(t, fit.Model, model, ecmShape, 0.15)
		if math.Abs(fit.Resolution/step-1) > 1e-9 || fit.Width < 4*step {
			t.Errorf("want the step %g, got\n%v", step, fit)
		}
		if testing.Short() {
			return
		}
		// Errors as large as those of rounding, which leave no lattice to detect.
		floats.AddScaled(x, step/math.Sqrt(12), spectral.Normals(len(x), 1))
		fit = ecmFit(t, mesh, x, estimate.Options{Resolution: step})
		ecmNear(t, fit.Model, model, ecmShape, 0.15)
	}
}

// Small cells magnify rounding, and their sites need a window to match.
func TestECMFitsRoundedDataOnAGradedMesh(t *testing.T) {
	mesh := must(fem.Line(append(floats.Span(make([]float64, 1500), -15, -0.01), ecmAxis(3000)...)))
	model := ecmModel(noise.Laplace, 0.2, 0.1)
	x := ecmRound(ecmDraw(mesh, model, 0), 0.002*math.Sqrt(model.Noise.Cumulant(2)))
	ecmCovers(t, ecmFit(t, mesh, x, estimate.Options{}), model)
}

func TestECMRefusesCoarseRounding(t *testing.T) {
	mesh, model := ecmSquare(40), ecmModel(noise.Gaussian, 0.2, 1)
	for _, family := range ecmFamilies {
		_, err := estimate.ECM(t.Context(), mesh, ecmRound(ecmDraw(mesh, model, 0), model.Noise.Sigma), &estimate.Options{Family: family})
		ecmWantError(t, err, estimate.ErrUnresolved, "steps of 1.5")
	}
}

func TestECMNoticesNoiseInTheData(t *testing.T) {
	ecmLong(t)
	mesh, model := ecmSquare(80), ecmModel(noise.Laplace, 0.2, 0.05)
	noisy := func(share float64) *estimate.Fit {
		x := ecmDraw(mesh, model, 0)
		floats.AddScaled(x, share*math.Sqrt(model.Noise.Cumulant(2)), spectral.Normals(len(x), 1))
		return ecmFit(t, mesh, x, estimate.Options{})
	}
	for _, share := range []float64{1e-5, 1e-4, 1e-3} {
		fit := noisy(share)
		if ecmNear(t, fit.Model, model, ecmShape, 0.15); share > 1e-5 && !ecmNotes(fit, "noise beyond their rounding") {
			t.Errorf("noise of %g went unnoticed:\n%v", share, fit)
		}
	}
	if fit := noisy(0.01); !ecmNotes(fit, "as the window narrowed") {
		t.Errorf("gross noise went unnoticed:\n%v", fit)
	}
}

func TestECMReportsSimplerModels(t *testing.T) {
	mesh := ecmSquare(50)
	jumps := must(ecmModel(noise.Laplace, 1, 0.5).Noise.Draw(nil, mesh.Areas(), 1, 0))
	floats.Div(jumps, mesh.Areas())
	for _, c := range []struct {
		x    []float64
		opts estimate.Options
		want estimate.Parameter
		note string
	}{
		{ecmDraw(mesh, ecmModel(noise.Gaussian, 0.5, 1), 0), estimate.Options{}, estimate.Tau, "Gaussian family suffices"},
		{ecmDraw(mesh, ecmModel(noise.Gaussian, 0.5, 1), 1), estimate.Options{Family: noise.NIG}, estimate.Tau, "Gaussian family suffices"},
		{spectral.Normals(2500, 1), estimate.Options{}, estimate.Kappa | estimate.Tau, "white noise suffices"},
		{spectral.Normals(2500, 2), estimate.Options{Family: noise.Gaussian}, estimate.Kappa, "white noise suffices"},
		{spectral.Normals(2500, 3), estimate.Options{FitAlpha: true}, estimate.Kappa | estimate.Tau, "white noise suffices"},
		{jumps, estimate.Options{}, estimate.Kappa, "white noise suffices"},
	} {
		if fit := ecmFit(t, mesh, c.x, c.opts); fit.AtBound != c.want || !ecmNotes(fit, c.note) || fit.Iterations > 25 {
			t.Errorf("want %v at a bound, got\n%v", c.want, fit)
		}
	}
}

func TestECMFitsAlpha(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(80)
	for i, alpha := range []float64{1.3, 2.9, 4} {
		model := ecmModel(ecmFamilies[i], 0.3, 0.5)
		model.Alpha = alpha
		fit := ecmFit(t, mesh, ecmDraw(mesh, model, 0), estimate.Options{Family: model.Noise.Family, FitAlpha: true})
		ecmNear(t, fit.Model, model, estimate.Alpha, 0.1/alpha)
		ecmCovers(t, fit, model)
	}
}

// At κ's bound α has no effect, and a fit that passes by must find its way back.
func TestECMFitsRoughFields(t *testing.T) {
	mesh, model := ecmLine(1200), ecmModel(noise.Gaussian, 0.95, 1)
	model.Alpha = 1.1
	for index := range 5 {
		x := ecmDraw(mesh, model, index)
		fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.Gaussian, FitAlpha: true})
		if truth := must(estimate.LogLikelihood(mesh, model, x)); fit.LogLikelihood < truth {
			t.Errorf("the truth has the log-likelihood %.2f, above\n%v", truth, fit)
		}
	}
}

func TestECMFitsWindows(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(60)
	for alpha, rings := range map[float64]int{2: 1, 3: 4, 4: 2} {
		model := ecmModel(noise.Laplace, 0.2, 0.5)
		model.Alpha = alpha
		x := ecmWindow(ecmDraw(ecmSquare(120), model, 0), 120, 60)
		fit := ecmFit(t, mesh, x, estimate.Options{Alpha: alpha, Cropped: true})
		if ecmCovers(t, fit, model); fit.Sites != (60-2*rings)*(60-2*rings) {
			t.Errorf("α = %v leaves %d sites", alpha, fit.Sites)
		}
	}
}

// Many small windows make any bias of the edge plain. Gaussian noise is the hard
// case, since there the determinant alone holds κ up.
func TestECMHasNoEdgeBias(t *testing.T) {
	ecmLong(t)
	const count = 300
	model := ecmModel(noise.Gaussian, 0.3, 1)
	s := ecmSampler(ecmSquare(60), model)
	var x []float64
	for i := range count {
		x = append(x, ecmWindow(must(s.Draw(nil, i)), 60, 24)...)
	}
	fit := ecmFit(t, ecmSquare(24), x, estimate.Options{Family: noise.Gaussian, Cropped: true, Replicates: count})
	ecmNear(t, fit.Model, model, estimate.Kappa, 0.04)
}

func TestCompareRanksTheTrueFamilyFirst(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(70)
	for _, family := range ecmFamilies {
		fits := must(estimate.Compare(t.Context(), mesh, ecmDraw(mesh, ecmModel(family, 0.3, 0.5), 0), nil))
		if len(fits) != 3 || fits[0].Model.Noise.Family != family || fits[1].BIC > fits[2].BIC {
			t.Fatalf("%v data gave %v", family, fits)
		}
		free := map[noise.Family]float64{noise.Laplace: 5, noise.NIG: 5, noise.Gaussian: 3}[family]
		if f := fits[0]; math.Abs(f.AIC+2*f.LogLikelihood-2*free) > 1e-9 || math.Abs(f.BIC-f.AIC-free*(math.Log(4900)-2)) > 1e-9 {
			t.Errorf("want %v free parameters in\n%v", free, f)
		}
	}
}

func ecmWantError(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v; want %q, with %q", err, kind, text)
	}
}
