//go:build study

package estimate_test

import (
	"fmt"
	"maps"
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
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// Each case is few fits, so the coverage of 85 to 95% is asked of all their intervals
// together, and of each parameter only to within its sampling error.
func TestStudyECMTerms(t *testing.T) {
	const side, outer, operator = 128, 200, estimate.Anisotropy | estimate.Drift
	mesh := ecmSquare(side)
	hits, given := map[string]float64{}, map[string]float64{}
	for _, c := range []struct {
		family  noise.Family
		terms   estimate.Terms
		cropped bool
		sets    int
	}{
		{noise.Laplace, operator, false, 40}, {noise.Laplace, ecmAllTerms, true, 40},
		// NIG gives the drift a standard error of 4%, so nine fits in ten are within about 7%.
		// It takes this many to tell that from 8%: the quantile of 30 is uncertain by over 1%.
		{noise.NIG, ecmAllTerms, false, 120},
		{noise.Gaussian, estimate.Anisotropy | estimate.VaryingAmplitude, true, 30},
	} {
		t.Run(fmt.Sprint(c.family, "/", c.terms, "/cropped=", c.cropped), func(t *testing.T) {
			source := mesh
			if c.cropped {
				source = ecmSquare(outer)
			}
			truth := ecmField(source, ecmModel(c.family, 0.3, 0.5), c.terms, side)
			s := must(truth.Sampler(source, &sampler.Options{Seed: 1, Workers: 1}))
			study := ecmRun(t, c.sets, mesh, truth.Model, estimate.Options{Terms: c.terms, Cropped: c.cropped}, func(i int) []float64 {
				return ecmWindow(must(s.Draw(nil, i)), int(math.Sqrt(float64(s.Len()))), side)
			})
			for _, name := range slices.Sorted(maps.Keys(ecmTermEstimates(study.fits[0]))) {
				want := ecmTermTruth(truth)[name]
				size := math.Abs(want)
				if name[0] == 'd' {
					size = math.Hypot(truth.Operator.Drift[0][0], truth.Operator.Drift[0][1])
				}
				most := study.quantile(0.9, func(fit *estimate.Fit) float64 { return math.Abs(ecmTermEstimates(fit)[name].Value-want) / size })
				typical := study.quantile(0.5, func(fit *estimate.Fit) float64 { return ecmTermEstimates(fit)[name].StdErr / size })
				if fmt.Printf("  %s %.1f%% (standard error %.1f%%)", name, 100*most, 100*typical); !(most <= 0.08) {
					t.Errorf("%s misses 8%%", name)
				}
				for _, fit := range study.fits {
					if given[name]++; math.Abs(ecmTermEstimates(fit)[name].Value-want) <= 1.645*ecmTermEstimates(fit)[name].StdErr {
						hits[name]++
					}
				}
			}
			fmt.Println()
		})
	}
	var allHits, all float64
	for _, name := range slices.Sorted(maps.Keys(given)) {
		allHits, all = allHits+hits[name], all+given[name]
		fmt.Printf("  %s covers %.0f%% of %.0f\n", name, 100*hits[name]/given[name], given[name])
		if math.Abs(hits[name]/given[name]-0.9) > max(0.05, 3*math.Sqrt(0.09/given[name])) {
			t.Errorf("%s is not covered as promised", name)
		}
	}
	if fmt.Printf("  together %.1f%%\n", 100*allHits/all); math.Abs(allHits/all-0.9) > max(0.05, 3*math.Sqrt(0.09/all)) {
		t.Fail()
	}
}

func TestStudyECMFlatAmplitude(t *testing.T) {
	for _, c := range []struct {
		mesh          *fem.Mesh
		truth, fitted noise.Family
		tau           float64
	}{
		{ecmSquare(128), noise.Laplace, noise.Laplace, 0.5}, {ecmSquare(64), noise.Laplace, noise.Laplace, 0.05},
		{ecmSquare(64), noise.NIG, noise.NIG, 0.3}, {ecmSquare(128), noise.Gaussian, noise.Gaussian, 1},
		{ecmSquare(64), noise.Laplace, noise.Gaussian, 0.5}, {ecmScattered(2000), noise.Laplace, noise.Laplace, 0.5},
	} {
		t.Run(fmt.Sprint(c.mesh.NumVertices(), "/", c.truth, "/", c.tau, "/", c.fitted), func(t *testing.T) {
			s := ecmSampler(c.mesh, ecmModel(c.truth, 0.3, c.tau))
			ecmOften(t, 30, func(i int) bool {
				opts := estimate.Options{Family: c.fitted, Terms: estimate.VaryingAmplitude, Workers: 1}
				a := ecmFit(t, c.mesh, must(s.Draw(nil, i)), opts).Field.Amplitude
				return slices.Max(a) < 1.08 && slices.Min(a) > 0.92
			})
		})
	}
}

// The fits see neither the hidden cells nor the sites beside them. The noise there is then
// scored under each, with the determinant left out: the gain is that of the amplitude.
func TestStudyECMScoresMaskedTerrain(t *testing.T) {
	mesh, x := ecmTerrain(t, "rockies")
	for _, hole := range []struct{ side, count int }{{1, 800}, {1, 1700}, {4, 100}, {8, 25}} {
		rng, mask := rand.New(rand.NewPCG(1, 1)), make([]bool, len(x))
		for range hole.count {
			corner := (2+rng.IntN(125-hole.side))*128 + 2 + rng.IntN(125-hole.side)
			for cell := range hole.side * hole.side {
				mask[corner+cell/hole.side*128+cell%hole.side] = true
			}
		}
		var scores, gains []float64
		for _, terms := range []estimate.Terms{0, estimate.VaryingAmplitude} {
			fit := ecmFit(t, mesh, x, estimate.Options{Terms: terms, Mask: mask, Cropped: true})
			lambda, logJacobians := ecmFieldNoise(mesh, fit.Field, x)
			var hidden []float64
			for i, masked := range mask {
				if masked {
					hidden = append(hidden, fit.Model.Noise.LogProb(1, lambda[i])+logJacobians[i])
				}
			}
			scores, gains = append(scores, stat.Mean(hidden, nil)), append(gains, fit.LogLikelihood/float64(fit.Sites))
		}
		hidden, seen := scores[1]-scores[0], gains[1]-gains[0]
		if fmt.Printf("holes %+v: a hidden site gains %.3f, and one that is seen %.3f\n", hole, hidden, seen); !(hidden > seen/2) {
			t.Error("most of the gain is not real")
		}
	}
}

func TestStudyECMIsSteady(t *testing.T) {
	const operator = estimate.Anisotropy | estimate.Drift
	for name, sets := range map[string][]estimate.Terms{
		"rockies": {0, estimate.Anisotropy, estimate.Drift, operator, estimate.VaryingAmplitude, ecmAllTerms},
		// Its sea is not masked, and gives an operator's terms many peaks unless an amplitude calms it.
		"topobathy": {0, estimate.VaryingAmplitude, ecmAllTerms},
	} {
		mesh, x := ecmTerrain(t, name)
		for _, terms := range sets {
			most := ecmUnsteadiness(t, mesh, x, estimate.Options{Terms: terms, Cropped: true, Workers: 1}, max(1, int(5**ecmShare)))
			if fmt.Printf("%s, %v: %.3f standard errors\n", name, terms, most); !(most <= 0.2) {
				t.Fail()
			}
		}
	}
}

// ecmUnsteadiness returns the most, in standard errors, that an estimate moves when one
// cell moves by a metre, over so many cells.
func ecmUnsteadiness(t *testing.T, mesh *fem.Mesh, x []float64, opts estimate.Options, cells int) (most float64) {
	estimates := func(x []float64) map[string]estimate.Estimate {
		fit := ecmFit(t, mesh, x, opts)
		all := ecmTermEstimates(fit)
		for j, p := range ecmParameters {
			all[p.String()] = estimate.Estimate{Value: ecmValues(fit.Model)[j], StdErr: ecmStdErrs(fit)[j]}
		}
		return all
	}
	want := estimates(x)
	for i := range cells {
		moved := slices.Clone(x)
		moved[(5000+7000*i)%len(x)] += float64(1 - 2*(i/2%2))
		for name, got := range estimates(moved) {
			if got.Value != want[name].Value {
				most = max(most, math.Abs(got.Value-want[name].Value)/want[name].StdErr)
			}
		}
	}
	return most
}

// Their likelihood has a low peak at κ = 0.2, and a higher one at 0.16.
func TestStudyECMIsSteadyOnTheCroppedRockies(t *testing.T) {
	mesh, x := ecmTerrain(t, "rockies")
	if most := ecmUnsteadiness(t, mesh, x, estimate.Options{Cropped: true}, 2); !(most < 0.2) {
		t.Errorf("one metre moves the fit by %.2g standard errors", most)
	}
}

// ecmRoughness returns the log of the mean absolute Laplacian in blocks of 8 × 8.
func ecmRoughness(x []float64, side int) []float64 {
	sums, counts := make([]float64, side*side/64), make([]float64, side*side/64)
	for v := side; v < len(x)-side; v++ {
		if i, block := v%side, v/side/8*side/8+v%side/8; i > 0 && i < side-1 {
			sums[block] += math.Abs(4*x[v] - x[v-1] - x[v+1] - x[v-side] - x[v+side])
			counts[block]++
		}
	}
	floats.Div(sums, counts)
	return ecmLogs(sums)
}

func TestStudyECMFindsTheMountainsAndThePlains(t *testing.T) {
	mesh, x := ecmTerrain(t, "rockies")
	plain := ecmFit(t, mesh, x, estimate.Options{})
	fit := ecmFit(t, mesh, x, estimate.Options{Terms: estimate.VaryingAmplitude})
	r := stat.Correlation(ecmRoughness(ecmDrawField(mesh, fit.Field, 0), 128), ecmRoughness(x, 128), nil)
	if gain := fit.LogLikelihood - plain.LogLikelihood; !(gain >= 5500 && r >= 0.8 && fit.BIC < plain.BIC) {
		t.Errorf("the gain is %.0f, and the roughness of a draw correlates by %.2f, in\n%v", gain, r, fit)
	}
}

func TestStudyECMTermsInOtherUnits(t *testing.T) {
	for index := range 10 {
		for _, opts := range []estimate.Options{{Terms: ecmAllTerms}, {Terms: ecmAllTerms, Family: noise.NIG, Cropped: true}} {
			ecmCheckTermsInOtherUnits(t, 24, index, opts, 0.2)
		}
	}
}

func TestStudyECMFitsTermsOnAnyMesh(t *testing.T) {
	tilted := mat.NewDense(900, 3, nil)
	tilted.Mul(ecmSquare(30).Points(), mat.NewDense(2, 3, []float64{0.8, 0, 0.6, 0, 1, 0}))
	for name, c := range map[string]struct {
		mesh *fem.Mesh
		h    fem.Tensor
		b    fem.Vector
		want map[string]float64
	}{
		"line":      {ecmLine(1500), fem.Stretch(0, 1), fem.Vector{-0.5}, nil},
		"scattered": {ecmScattered(1000), fem.Stretch(ecmAngle, ecmRatio), fem.Vector{0.3, 0.1}, nil},
		"lattice":   {must(fem.Lattice(ecmAxis(30), ecmAxis(30))), fem.Stretch(ecmAngle, ecmRatio), fem.Vector{0.3, 0.1}, nil},
		"box":       {must(meshgen.Box(ecmAxis(10), ecmAxis(10), ecmAxis(10), nil)), fem.Stretch(ecmAngle, ecmRatio), fem.Vector{0.2, 0, -0.3}, map[string]float64{"dip": 0}},
		// Longest up the slope, by 2.
		"slope": {ecmMoved(ecmSquare(30), tilted), fem.Tensor{{1.64, 0, 0.48}, {0, 0.5, 0}, {0.48, 0, 1.36}}, fem.Vector{0.4, 0.1, 0.3}, map[string]float64{"angle": 0, "dip": math.Asin(0.6)}},
	} {
		truth := sampler.Field{Model: ecmModel(noise.NIG, 0.6, 0.3), Operator: fem.Operator{Diffusion: []fem.Tensor{c.h}, Drift: []fem.Vector{c.b}}}
		fit := ecmFit(t, c.mesh, ecmDrawField(c.mesh, truth, 0), estimate.Options{Family: noise.NIG, Terms: ecmAllTerms})
		got, want := ecmTermEstimates(fit), ecmTermTruth(truth)
		maps.Copy(want, c.want)
		if got["dip"] = fit.Dip; math.Abs(fit.Angle.Value-want["angle"]) > math.Pi/2 { // the same axis, from its other end
			want["angle"], want["dip"] = want["angle"]+math.Pi, -want["dip"]
		}
		for term, e := range got {
			if !(math.Abs(e.Value-want[term]) <= 4*e.StdErr+1e-9) {
				t.Errorf("%s: %s is %.4g ± %.2g, want %.4g", name, term, e.Value, e.StdErr, want[term])
			}
		}
		if !ecmNotes(fit, "came out flat") || ecmNotes(fit, "on a line") != (name == "line") {
			t.Errorf("%s: wrong notes in\n%v", name, fit)
		}
	}
}

// ecmMoved returns a mesh of triangles with other points.
func ecmMoved(mesh *fem.Mesh, points mat.Matrix) *fem.Mesh {
	cells := make([][3]int, mesh.NumCells())
	for c := range cells {
		cells[c] = [3]int(mesh.Cell(c))
	}
	return must(fem.NewMesh(points, cells))
}
