//go:build study

package estimate_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

var (
	surveySets  = flag.Int("surveys", 0, "how many data sets each latent study makes, if not its own number")
	surveyFirst = flag.Int("survey", 0, "the index of the first of them")
)

// surveyEach calls f with the random numbers of each data set of a study.
func surveyEach(study uint64, sets int, f func(set int, rng *rand.Rand)) {
	if *surveySets > 0 {
		sets = *surveySets
	}
	for set := *surveyFirst; set < *surveyFirst+sets; set++ {
		f(set, rand.New(rand.NewPCG(study, uint64(set))))
	}
}

func surveyMedian(x []float64) float64 {
	x = slices.Sorted(slices.Values(x))
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

// surveyFine is a mesh to simulate on that the fits do not see.
func surveyFine() *fem.Mesh {
	axis := floats.Span(make([]float64, 161), -0.3, 1.3)
	return must(fem.Grid(axis, axis))
}

// surveySimulated returns n measurements of a model, and 1,000 more to test on.
// The field is drawn on the mesh of the fit, or on fine if that is not nil.
func surveySimulated(rng *rand.Rand, fine *fem.Mesh, opts *meshgen.Options, model sampler.Model, n int, noiseSD float64) (mesh *fem.Mesh, train, test estimate.Data) {
	points := surveyPoints(rng, n+1000, 2)
	mesh = must(meshgen.Around(points.Slice(0, n, 0, 2), opts))
	if fine == nil {
		fine = mesh
	}
	train, test = surveySplit(surveyField(rng, fine, model, points, noiseSD), n)
	return mesh, train, test
}

func TestLatentStudyRainfall(t *testing.T) {
	const kriging = 0.1441 // the CRPS of exact kriging by the R package fields
	mesh, train, test := surveyRainfall(t)
	for _, family := range surveyFamilies {
		fit := surveyFit(t, mesh, train, family, 0)
		scores := surveyScores(fit, test)
		p, lo, hi := surveyPredict(fit, test, false), math.Inf(1), math.Inf(-1)
		for index := range 300 {
			draw := must(p.Draw(nil, index))
			lo, hi = min(lo, floats.Min(draw)), max(hi, floats.Max(draw))
		}
		t.Logf("%v\n%v; 300 draws span %.2f to %.2f, the data %.2f to %.2f", fit, scores, lo, hi, floats.Min(train.Values), floats.Max(train.Values))
		if scores.CRPS > 1.03*kriging || scores.Coverage < 0.86 || scores.Coverage > 0.96 || lo < -7 || hi > 14 {
			t.Errorf("%v misses a target", family)
		}
	}
}

func TestLatentStudyPeaks(t *testing.T) {
	const noiseSD, limit = 0.2, 0.9
	for _, c := range []struct {
		name  string
		sets  int
		model sampler.Model
		fine  *fem.Mesh
		mesh  *meshgen.Options
	}{
		{"Laplace", 20, surveyModel(noise.Laplace, 15, 25, 1), nil, nil},
		{"symmetric", 3, surveyModel(noise.Laplace, 15, 25, 0), nil, nil},
		// A jump must lie at a vertex, so sharp peaks want vertices between the points.
		{"finer", 3, surveyModel(noise.Laplace, 15, 25, 1), surveyFine(), &meshgen.Options{NearEdge: 0.02}},
		{"NIG", 3, surveyModel(noise.NIG, 15, 25, 1), nil, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			var kappa, sd, tau, crps, coverage []float64
			var truths []func() float64
			surveyEach(1, c.sets, func(set int, rng *rand.Rand) {
				mesh, train, test := surveySimulated(rng, c.fine, c.mesh, c.model, 2000, noiseSD)
				fit := surveyFit(t, mesh, train, c.model.Noise.Family, 0)
				scores, gaussian := surveyScores(fit, test), surveyScores(surveyFit(t, mesh, train, noise.Gaussian, 0), test)
				kappa, sd = append(kappa, fit.Model.Kappa/c.model.Kappa), append(sd, fit.NoiseSD/noiseSD)
				tau, crps = append(tau, fit.Model.Noise.Tau/c.model.Noise.Tau), append(crps, scores.CRPS/gaussian.CRPS)
				coverage = append(coverage, scores.Coverage)
				truths = append(truths, func() float64 {
					return surveyTruthCRPS(rng, cmp.Or(c.fine, mesh), c.model, noiseSD, train, test) / gaussian.CRPS
				})
				last := len(tau) - 1
				t.Logf("set %2d: κ %.2f, noise %.2f, τ %.2f, CRPS %.3f; %d vertices, %d iterations, Monte Carlo error %.2f", set,
					kappa[last], sd[last], tau[last], crps[last], mesh.NumVertices(), fit.Iterations, fit.MonteCarloError)
			})
			k, s, r, score := surveyMedian(kappa), surveyMedian(sd), surveyMedian(tau), surveyMedian(crps)
			t.Logf("medians, as ratios to the truth and to the Gaussian fit: κ %.3f, noise %.3f, τ %.2f, CRPS %.3f; coverage %.3f", k, s, r, score, stat.Mean(coverage, nil))
			if math.Abs(k-1) > 0.15 || math.Abs(s-1) > 0.15 || r < 0.5 || r > 2 {
				t.Error("an estimate is far off")
			}
			if score > limit { // which is allowed only if the true model does no better
				var best []float64
				for _, truth := range truths {
					best = append(best, truth())
				}
				if t.Logf("the true model scores %.3f, with the median %.3f", best, surveyMedian(best)); surveyMedian(best) <= limit || score > 1.01*surveyMedian(best) {
					t.Error("the CRPS is too high")
				}
			}
		})
	}
}

func TestLatentStudyGaussianFields(t *testing.T) {
	for _, n := range []int{200, 2000} {
		var ratios []float64
		fallbacks := 0
		surveyEach(2, 5, func(set int, rng *rand.Rand) {
			mesh, train, test := surveySimulated(rng, nil, nil, surveyModel(noise.Gaussian, 10, 1, 0), n, 0.3)
			gaussian := surveyScores(surveyFit(t, mesh, train, noise.Gaussian, 0), test)
			for _, family := range surveyFamilies[1:] {
				fit := surveyFit(t, mesh, train, family, 0)
				if ratios = append(ratios, surveyScores(fit, test).CRPS/gaussian.CRPS); fit.NearGaussian {
					fallbacks++
				}
				t.Logf("%d points, set %d, %v: CRPS %.4f, τ %.3g, %d iterations", n, set, family, ratios[len(ratios)-1], fit.Model.Noise.Tau, fit.Iterations)
			}
		})
		t.Logf("%d points: %d of %d fits fall back; the CRPS is at most %.4f of the Gaussian fit's", n, fallbacks, len(ratios), floats.Max(ratios))
		if floats.Max(ratios) > 1.02 {
			t.Error("a target is missed")
		}
	}
}

// Run one case at a time to see its memory.
func TestLatentStudyScale(t *testing.T) {
	for _, side := range []int{112, 224} {
		for _, family := range surveyFamilies[:2] {
			t.Run(fmt.Sprintf("%v%d", family, side), func(t *testing.T) {
				mesh, train, test := surveyLarge(side)
				fit := surveyFit(t, mesh, train, family, 0)
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				t.Logf("%v\n%v; %d MB from the system", fit, surveyScores(fit, test), memory.Sys>>20)
			})
		}
	}
}

// surveyHotSpots returns a gently varying background near 1 with spots that
// reach ten times that, and a test for being near one. Spots are smooth for the
// power 2, and pointed for 1.
func surveyHotSpots(rng *rand.Rand, count int, radius, power float64) (surface func([]float64) float64, near func([]float64) bool) {
	centres, phase := surveyPoints(rng, count, 2), 6*rng.Float64()
	centres.Apply(func(_, _ int, x float64) float64 { return 0.1 + 0.8*x }, centres)
	closeness := func(p []float64) (sum float64) {
		for c := range count {
			d := floats.Distance(p, centres.RawRowView(c), 2) / radius
			sum += math.Exp(-math.Pow(d, power) / 2)
		}
		return sum
	}
	return func(p []float64) float64 { return 1 + 0.2*math.Sin(4*p[0]+phase)*math.Cos(3*p[1]) + 9*closeness(p) },
		func(p []float64) bool { return closeness(p) > 0.01 }
}

// A surveyKind makes measurements at points, and tells which are near hot spots.
type surveyKind func(rng *rand.Rand, points *mat.Dense) (data estimate.Data, near func([]float64) bool)

func surveyKinds() map[string]surveyKind {
	fine := surveyFine()
	spots := func(count int, radius, power, noiseSD, relativeSD float64) surveyKind {
		return func(rng *rand.Rand, points *mat.Dense) (estimate.Data, func([]float64) bool) {
			surface, near := surveyHotSpots(rng, count, radius, power)
			return surveyOf(rng, points, noiseSD, func(p []float64) float64 { return surface(p) * math.Exp(relativeSD*rng.NormFloat64()) }), near
		}
	}
	field := func(model sampler.Model, noiseSD float64, warp func(float64) float64) surveyKind {
		return func(rng *rand.Rand, points *mat.Dense) (estimate.Data, func([]float64) bool) {
			data := surveyField(rng, fine, model, points, noiseSD)
			for r, y := range data.Values {
				data.Values[r] = warp(y - 3)
			}
			return data, nil
		}
	}
	gaussian := surveyModel(noise.Gaussian, 8, 1, 0)
	return map[string]surveyKind{
		"wide-spots":   spots(3, 0.06, 2, 0.2, 0),
		"sharp-spots":  spots(4, 0.025, 1, 0.2, 0),
		"narrow-spots": spots(5, 0.03, 2, 0.2, 0),
		"assay-spots":  spots(4, 0.05, 2, 0, 0.2),
		"lognormal":    field(gaussian, 0.25, math.Exp),
		"zeros":        field(gaussian, 0.2, func(y float64) float64 { return max(y, 0) }),
		"jumps":        field(surveyModel(noise.Laplace, 10, 10, 2), 0.2, func(y float64) float64 { return y }),
		"outliers": func(rng *rand.Rand, points *mat.Dense) (estimate.Data, func([]float64) bool) {
			data := surveyField(rng, fine, gaussian, points, 0.2)
			for r := 0; r < len(data.Values); r += 40 {
				data.Values[r] += 6
			}
			return data, nil
		},
	}
}

// Of each kind there are surveys of 100, 200 and 300 points. Each is fitted with two
// seeds under Laplace noise, and with one under NIG noise.
func TestLatentStudySmallSurveys(t *testing.T) {
	kinds := surveyKinds()
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		t.Run(name, func(t *testing.T) {
			var overall, atSpots, spread, coverage []float64
			surveyEach(5, 3, func(set int, rng *rand.Rand) {
				n := 100 + 100*(set%3)
				all, near := kinds[name](rng, surveyPoints(rng, n+600, 2))
				train, test := surveySplit(all, n)
				mesh := must(meshgen.Around(train.Points, nil))
				zeros := slices.Contains(train.Values, 0) // which a user knows to be censored
				if zeros {
					train = jumpCensor(train, 0)
				}
				fitAs := func(family noise.Family, seed int) *estimate.LatentFit {
					opts := &estimate.LatentOptions{Family: family, NonNegative: zeros, Seed: uint64(seed), Workers: 1}
					return must(estimate.Latent(context.Background(), mesh, train, opts))
				}
				gaussian := fitAs(noise.Gaussian, 0)
				for seed, family := range []noise.Family{noise.NIG, noise.Laplace, noise.Laplace} {
					fit := fitAs(family, seed)
					scores, local := surveyScores(fit, test), math.NaN()
					ratio := scores.CRPS / surveyScores(gaussian, test).CRPS
					overall, coverage = append(overall, ratio), append(coverage, scores.Coverage)
					if near != nil {
						spots := surveyRows(test, func(r int) bool { return near(mat.Row(nil, r, test.Points)) })
						local = surveyScores(fit, spots).CRPS / surveyScores(gaussian, spots).CRPS
						atSpots = append(atSpots, local)
					}
					t.Logf("%d points, %-7v: CRPS %.3f, near spots %.3f, coverage %.2f; κ %.3g, τ %.3g; %d iterations, Monte Carlo error %.2f",
						n, family, ratio, local, scores.Coverage, fit.Model.Kappa, fit.Model.Noise.Tau, fit.Iterations, fit.MonteCarloError)
				}
				spread = append(spread, math.Abs(overall[len(overall)-1]/overall[len(overall)-2]-1))
			})
			t.Logf("CRPS over the Gaussian fit's: median %.2f, worst %.2f; seeds differ by at most %.1f%%; coverage %.2f",
				surveyMedian(overall), floats.Max(overall), 100*floats.Max(spread), stat.Mean(coverage, nil))
			if floats.Max(overall) > 1.05 || floats.Max(spread) > 0.05 {
				t.Error("a target is missed")
			}
			if atSpots != nil {
				t.Logf("near hot spots: median %.2f, worst %.2f", surveyMedian(atSpots), floats.Max(atSpots))
				if surveyMedian(atSpots) > 0.95 {
					t.Error("not clearly better near hot spots")
				}
			}
		})
	}
}

// Each field is on a line, and has about sixty jumps. The penalty leans towards the Gaussian
// model, so the estimates have a bias, which should be no more than about their standard errors.
func TestLatentStudyStandardErrors(t *testing.T) {
	const noiseSD = 0.1
	mesh := jumpLine(400)
	for _, family := range surveyFamilies[1:] {
		field, errors := jumpField(1, family, 2, 100, 60, 1), make([][]float64, 5)
		surveyEach(6, 30, func(_ int, rng *rand.Rand) {
			train, _ := jumpSurvey(rng, mesh, field, 1000, noiseSD)
			for j, z := range jumpErrors(surveyFit(t, mesh, train, family, 0), field.Model, noiseSD) {
				errors[j] = append(errors[j], z)
			}
		})
		for j, name := range []string{"κ", "τ", "σ", "μ", "the noise SD"} {
			bias, spread := stat.MeanStdDev(errors[j], nil)
			t.Logf("%v: in standard errors, %s has the bias %.2f and the SD %.2f", family, name, bias, spread)
			if !(1/1.5 < spread && spread < 1.5 && math.Abs(bias) < 1.5) {
				t.Error("the standard errors are off")
			}
		}
	}
}

// jumpErrors returns the errors in the logarithms of κ, τ, σ, μ and the noise SD, over their
// standard errors.
func jumpErrors(fit *estimate.LatentFit, truth sampler.Model, noiseSD float64) []float64 {
	ofLog := func(got, want, stdErr float64) float64 { return math.Log(got/want) * got / stdErr }
	got, want, se := fit.Model.Noise, truth.Noise, fit.Components[0].StdErr
	return []float64{
		ofLog(fit.Model.Kappa, truth.Kappa, se.Kappa), ofLog(got.Tau, want.Tau, se.Tau), ofLog(got.Sigma, want.Sigma, se.Sigma),
		ofLog(got.Mu, want.Mu, se.Mu), ofLog(fit.NoiseSD, noiseSD, fit.StdErr.NoiseSD),
	}
}
