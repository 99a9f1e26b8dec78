//go:build study

package estimate_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
)

func TestAutoStudySurveys(t *testing.T) {
	kriging := fixture.Read(t, "surveys/kriging.csv")
	var ratios []float64
	for k, name := range kriging.Strings("name") {
		table := fixture.Read(t, "surveys/"+name+".csv")
		all, held := estimate.Data{Points: table.Matrix("x", "y"), Values: table.Floats("value")}, table.Floats("test")
		test := surveyRows(all, func(r int) bool { return held[r] == 1 })
		fit := autoFit(t, surveyRows(all, func(r int) bool { return held[r] == 0 }), &estimate.AutoOptions{At: test.Points})
		scores := surveyScores(fit, test)
		ratios = append(ratios, scores.CRPS/kriging.Floats("crps")[k])
		if t.Logf("%s: %.3f of kriging's CRPS; %v\n%v", name, ratios[k], scores, fit); ratios[k] > 1.02 || scores.Coverage < 0.8 {
			t.Errorf("%s misses a target", name)
		}
	}
	if mean := stat.GeometricMean(ratios, nil); mean > 0.92 {
		t.Errorf("the geometric mean is %.3f", mean)
	}
}

func TestAutoStudyRainfall(t *testing.T) {
	_, train, test := surveyRainfall(t)
	fit := autoFit(t, train, &estimate.AutoOptions{At: test.Points})
	scores := surveyScores(fit, test)
	if t.Logf("%v\n%v", scores, fit); scores.CRPS > 0.130 || scores.Coverage < 0.85 {
		t.Error("a target is missed")
	}
}

func TestAutoStudyAwkward(t *testing.T) {
	for _, c := range []awkward{
		{"stray-utm", "x y", 0.293, "Far from all other points: row 120"},
		{"stray-globe", "lon lat", 0.376, "Far from all other points: row 120"},
		{"two-fields", "x y", 0.164, ""},
		{"boreholes", "x y z", 0.530, ""},
		{"copied-rows", "x y", 0.332, "counted once"},
		{"dry-day", "x y", 1.948, "taken as censored"},
	} {
		t.Run(c.name, c.check)
	}
	t.Run("below-limit", func(t *testing.T) {
		data := surveyBelowLimit(t)
		p := surveyPredict(autoFit(t, data, nil), surveyRows(data, func(r int) bool { return data.Below[r] }), false)
		var above float64
		for i := range p.Len() {
			above += p.Survival(i, 0.5) / float64(p.Len())
		}
		if t.Logf("P(above the limit) is %.2f at the censored sites", above); above > 0.3 {
			t.Error("that is too high")
		}
	})
}

// The fields are drawn, and predicted by the true model, with dense Matérn covariances.
func TestAutoStudyGaussianFields(t *testing.T) {
	const held = 500
	for _, c := range []struct {
		dim, n                 int
		alpha, length, noiseSD float64
	}{{1, 200, 2, 0.1, 0.1}, {2, 300, 1.5, 0.3, 0.1}, {2, 200, 2, 0.3, 0.2}, {2, 400, 2, 0.1, 0.3}, {2, 200, 3, 0.3, 0.05}, {3, 300, 3, 0.5, 0.2}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			var ratios []float64
			surveyEach(6, 6/max(c.dim-1, 1), func(_ int, rng *rand.Rand) {
				points, model := surveyPoints(rng, c.n+held, c.dim), gaussianField(c.dim, c.alpha, c.length).Model
				cov := mat.NewSymDense(c.n+held, nil)
				for i := range c.n + held {
					for j := range i {
						cov.SetSym(i, j, model.Correlation(c.dim, floats.Distance(points.RawRowView(i), points.RawRowView(j), 2)))
					}
					cov.SetSym(i, i, 1+c.noiseSD*c.noiseSD)
				}
				var factor mat.Cholesky
				var root mat.TriDense
				factor.Factorize(cov)
				factor.LTo(&root)
				white := surveyOf(rng, points, 1, func([]float64) float64 { return 0 }).Values
				all, best := estimate.Data{Points: points}, 0.0
				for i := range white {
					row := mat.Row(nil, i, &root)
					if all.Values = append(all.Values, floats.Dot(row, white)); i >= c.n {
						sd, normal := floats.Norm(row[c.n:], 2), distuv.UnitNormal
						z := floats.Dot(row[c.n:], white[c.n:]) / sd
						best += sd * (z*(2*normal.CDF(z)-1) + 2*normal.Prob(z) - 1/math.SqrtPi) / held
					}
				}
				train, test := surveySplit(all, c.n)
				ratios = append(ratios, surveyScores(autoFit(t, train, &estimate.AutoOptions{At: points}), test).CRPS/best)
			})
			if t.Logf("CRPS over the true model's: mean %.3f of %.3f", stat.Mean(ratios, nil), ratios); stat.Mean(ratios, nil) > 1.02 {
				t.Error("a target is missed")
			}
		})
	}
}

func TestAutoStudySatellite(t *testing.T) {
	lattice, all, hidden := surveySatellite(t)
	train, test := surveyRows(all, func(r int) bool { return !hidden[r] }), surveyRows(all, func(r int) bool { return hidden[r] })
	score := func(name string, fit *estimate.LatentFit) (crps, coverage float64) {
		var mae, rmse, interval float64
		p, n := surveyPredict(fit, test, true), float64(len(test.Values))
		for i, y := range test.Values {
			lo, hi := p.Quantile(i, 0.025), p.Quantile(i, 0.975)
			mae, rmse, crps = mae+math.Abs(y-p.Mean(i))/n, math.Hypot(rmse, (y-p.Mean(i))/math.Sqrt(n)), crps+p.CRPS(i, y)/n
			if interval += (hi - lo + 40*max(lo-y, y-hi, 0)) / n; lo <= y && y <= hi {
				coverage += 1 / n
			}
		}
		t.Logf("%s: MAE %.3f, RMSE %.3f, CRPS %.3f, interval score %.2f, 95%% intervals cover %.1f%%\n%v", name, mae, rmse, crps, interval, 100*coverage, fit)
		return crps, coverage
	}
	plain, _ := score("one field", surveyFit(t, lattice, train, noise.Gaussian, 0))
	if crps, coverage := score("Auto", autoFit(t, train, &estimate.AutoOptions{At: test.Points})); crps > 0.9*plain || math.Abs(coverage-0.95) > 0.025 {
		t.Error("a target is missed")
	}
}

func TestAutoStudyTurnedSurvey(t *testing.T) {
	data, r := surveyRidges(rand.New(rand.NewPCG(1, 7)), 80), restatement{length: 25000, angle: 1, unit: 1e6, zero: -5}
	r.check(t, data, autoFit(t, data, nil), autoFit(t, r.data(data), nil), 0.01, map[string]float64{})
}

// Whatever the survey, there is a fit whose predictions at the data stay near them.
func TestAutoStudyOddSurveys(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	placed := func(n, dim int, move func(r, c int, x float64) float64) *mat.Dense {
		points := surveyPoints(rng, n, dim)
		points.Apply(move, points)
		return points
	}
	wave := func(p []float64) float64 { return math.Sin(5*p[0]) + math.Cos(3*floats.Sum(p)) }
	degrees := func(p []float64) float64 {
		return math.Sin(p[1]/20) + math.Cos(p[1]*math.Pi/180)*math.Sin(p[0]*math.Pi/90)
	}
	for _, c := range []struct {
		name    string
		points  *mat.Dense
		noiseSD float64
		surface func(p []float64) float64
	}{
		{"fewest", surveyPoints(rng, 10, 2), 1, wave},
		{"two places", placed(20, 2, func(r, _ int, _ float64) float64 { return float64(r % 2) }), 0.1, wave},
		{"a transect in the plane", placed(40, 2, func(r, c int, _ float64) float64 { return float64(r*(1+c)) / 40 }), 0.1, wave},
		{"a plane in space", placed(40, 3, func(_, c int, x float64) float64 { return x * float64(1-c/2) }), 0.1, wave},
		{"one borehole", placed(40, 3, func(_, c int, x float64) float64 { return x * float64(c/2) }), 0.1, wave},
		{"exact plane", surveyPoints(rng, 40, 2), 0, floats.Sum},
		{"exact wave", surveyPoints(rng, 200, 1), 0, wave},
		{"yes or no", surveyPoints(rng, 40, 2), 0, func(p []float64) float64 { return math.Round(p[0]) }},
		{"one value apart", placed(30, 1, func(r, _ int, _ float64) float64 { return float64(r) }), 0, func(p []float64) float64 { return 1e200 * max(p[0]-28, 0) }},
		{"Cauchy", surveyPoints(rng, 40, 1), 0, func([]float64) float64 { return rng.NormFloat64() / rng.NormFloat64() }},
		{"twelve orders", surveyPoints(rng, 40, 1), 0, func([]float64) float64 { return math.Pow(1e12, rng.Float64()) }},
		{"tiny units", placed(40, 2, func(_, _ int, x float64) float64 { return 1e-9 * x }), 1e-101, func(p []float64) float64 { return 1e-100 * math.Sin(5e9*p[0]) }},
		{"degrees: the globe", placed(60, 2, func(_, c int, x float64) float64 { return (x - 0.5) * 360 / float64(1+c) }), 0.1, degrees},
		{"degrees: a pole", placed(40, 2, func(_, c int, x float64) float64 { return [2]float64{360 * x, min(70+25*x, 90)}[c] }), 0.05, degrees},
		{"degrees: one field", placed(40, 2, func(_, c int, x float64) float64 { return [2]float64{179.999, 52}[c] + 0.002*x }), 1e-6, degrees},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := surveyOf(rng, c.points, c.noiseSD, c.surface)
			fit := autoFit(t, data, &estimate.AutoOptions{LonLat: strings.HasPrefix(c.name, "degrees")})
			p, spread := surveyPredict(fit, data, true), floats.Max(data.Values)-floats.Min(data.Values)
			for i, y := range data.Values {
				if !(math.Abs(p.Mean(i)-y) < 1.5*spread && p.StdDev(i) < 3*spread && p.CRPS(i, y) < spread) {
					t.Fatalf("row %d is %v, with the prediction %v ± %v\n%v", i, y, p.Mean(i), p.StdDev(i), fit)
				}
			}
		})
	}
}
