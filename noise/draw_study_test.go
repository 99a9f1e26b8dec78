//go:build study

package noise_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/noise"
)

// TestDrawStudy is Pearson's test of 2·10⁷ weights at each shape, in classes that
// reach one millionth into either tail.
func TestDrawStudy(t *testing.T) {
	const batch, batches = 10_000, 2000
	for family, cdf := range map[noise.Family]func(shape, v float64) float64{noise.Laplace: gammaCDF, noise.NIG: inverseGaussianCDF} {
		for seed, shape := range []float64{1e-5, 1e-3, 0.02, 0.4, 0.81, 0.82, 3, 1e3, 1e12} {
			edges := classEdges(func(v float64) float64 { return cdf(shape, v) }, shape)
			counts, areas, v := make([]float64, len(edges)), slices.Repeat([]float64{shape}, batch), make([]float64, batch)
			for index := range batches {
				if _, err := (noise.Law{Family: family, Tau: 1, Sigma: 1}).DrawWeights(v, areas, uint64(seed), index); err != nil {
					t.Fatal(err)
				}
				for _, x := range v {
					class, _ := slices.BinarySearch(edges[:len(edges)-1], x)
					counts[class]++
				}
			}
			var pearson, below float64
			for class, edge := range edges {
				want := (cdf(shape, edge) - below) * batch * batches
				pearson, below = pearson+(counts[class]-want)*(counts[class]-want)/want, cdf(shape, edge)
			}
			p := distuv.ChiSquared{K: float64(len(edges) - 1)}.Survival(pearson)
			if t.Logf("%v at %v: %d classes, p = %.3f", family, shape, len(edges), p); !(p > 1e-4) {
				t.Fail()
			}
		}
	}
}

// classEdges returns the quantiles of equally spaced log odds that do not
// underflow, and then a point beyond all the mass.
func classEdges(cdf func(float64) float64, shape float64) (edges []float64) {
	end := shape + 50*math.Sqrt(shape) + 200
	for odds := -13.5; odds <= 13.5; odds += 0.5 {
		p, low, high := 1/(1+math.Exp(-odds)), 1e-300, end
		if cdf(low) > p {
			continue
		}
		for range 70 {
			if middle := math.Sqrt(low) * math.Sqrt(high); cdf(middle) < p {
				low = middle
			} else {
				high = middle
			}
		}
		edges = append(edges, high)
	}
	return append(edges, end)
}
