package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestFitRecoversTheNoiseAndItsWeights(t *testing.T) {
	mesh, model := ecmScattered(1500), ecmModel(noise.Laplace, 0.5, 0.1)
	x := append(ecmDraw(mesh, model, 0), ecmDraw(mesh, model, 1)...)
	fit := ecmFit(t, mesh, x, estimate.Options{Replicates: 2})
	lambda, weights := must(model.Noise.Draw(nil, mesh.Areas(), 1, 1)), must(model.Noise.DrawWeights(nil, mesh.Areas(), 1, 1))
	if miss := floats.Distance(fit.Noise()[1500:], lambda, math.Inf(1)); !(miss < 1e-3) {
		t.Errorf("the noise is off by %.2g", miss)
	}
	got := fit.Weights()
	// For small τa, E(V | Λ) is |Λ|/√(2σ² + μ²), which explains (σ² + μ²)/(2σ² + μ²)
	// of the variance of V. Some 150 jumps give the correlation an error of 0.05.
	if r := stat.Correlation(got[1500:], weights, nil); !(math.Abs(r-math.Sqrt(2.5/4.75)) < 0.15) {
		t.Errorf("the weights correlate by %.2f with the true ones", r)
	}
	// At a maximum of the likelihood, the weights sum to what the law expects.
	if ratio := floats.Sum(got) / (2 * fit.Model.Noise.Tau * floats.Sum(mesh.Areas())); !(math.Abs(ratio-1) < 0.01) {
		t.Errorf("the weights sum to %.3f of their expectation", ratio)
	}
}

func TestFitQQFollowsTheDiagonalOnlyForTheRightFamily(t *testing.T) {
	mesh := ecmScattered(2000)
	// Kolmogorov's distance, times √n. Its 99% point is 1.63.
	distance := func(fit *estimate.Fit) (most float64) {
		expected, observed := fit.QQ()
		if !slices.IsSorted(expected) || len(expected) != fit.Sites {
			t.Errorf("the quantiles of\n%v\nare out of order", fit)
		}
		for i, v := range observed {
			rank, _ := slices.BinarySearch(expected, v)
			most = max(most, math.Abs(float64(rank-i)))
		}
		return most / math.Sqrt(float64(len(observed)))
	}
	for _, family := range ecmFamilies {
		x := ecmDraw(mesh, ecmModel(family, 0.5, 0.8), 0)
		right, gaussian := ecmFit(t, mesh, x, estimate.Options{Family: family}), ecmFit(t, mesh, x, estimate.Options{Family: noise.Gaussian})
		if distance(right) > 1.63 || family != noise.Gaussian && distance(gaussian) < 1.63 {
			t.Errorf("%v data are %.2f from their fit and %.2f from the Gaussian one", family, distance(right), distance(gaussian))
		}
	}
}

func TestFitInterval(t *testing.T) {
	fit := estimate.Fit{Model: sampler.Model{Kappa: 2, Alpha: 3, Noise: noise.Law{Mu: -1}}}
	fit.StdErr.Kappa, fit.StdErr.Mu = 0.2, 0.5
	const z, nan = 1.959963984540054, 99
	for _, c := range []struct {
		p             estimate.Parameter
		level, lo, hi float64
	}{
		{estimate.Kappa, 0.95, 2 * math.Exp(-z/10), 2 * math.Exp(z/10)},
		{estimate.Mu, 0.95, -1 - z/2, -1 + z/2},
		{estimate.Alpha, 0.95, 3, 3},
		{estimate.Mu, 1, nan, nan}, {estimate.Mu, 0, nan, nan}, {estimate.Mu, math.NaN(), nan, nan},
		{0, 0.9, nan, nan}, {estimate.Mu | estimate.Kappa, 0.9, nan, nan}, {1 << 8, 0.9, nan, nan},
	} {
		lo, hi := fit.Interval(c.p, c.level)
		if !(math.Abs(lo-c.lo)+math.Abs(hi-c.hi) < 1e-12 || c.lo == nan && math.IsNaN(lo) && math.IsNaN(hi)) {
			t.Errorf("%v at %v: got %v to %v", c.p, c.level, lo, hi)
		}
	}
}
