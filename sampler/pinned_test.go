package sampler_test

import (
	"math"
	"testing"

	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// These values are the promise that a seed keeps its draws from release to
// release and from machine to machine: to rounding if α/2 is whole, and else to the
// tolerance. They must never change.
func TestASeedKeepsItsDraws(t *testing.T) {
	vertices := [...]int{0, 137, 271}
	for _, c := range []struct {
		family     noise.Family
		alpha, tol float64
		want       [len(vertices)]float64
	}{
		{noise.Laplace, 2, 1e-12, [...]float64{-12.02908697281016, -7.774220802776649, -9.061590874955757}},
		{noise.Laplace, 2.5, 1e-7, [...]float64{-4.8472043427630185, -3.5788520239469315, -4.028451681827057}},
		{noise.NIG, 4, 1e-12, [...]float64{-0.29950646856270446, -0.2652638870557227, -0.27077133830057354}},
		{noise.Gaussian, 2, 1e-12, [...]float64{-8.454269714079697, -7.552981731194327, -7.6917773828271505}},
	} {
		m := sampler.Model{Kappa: 5, Alpha: c.alpha, Noise: noise.Law{Family: c.family, Tau: 200, Sigma: 0.7, Mu: -1.3, Gamma: 0.4}}
		for _, workers := range []int{1, 3} {
			err := sure(sampler.New(sharedGrid, m, &sampler.Options{Seed: 2013, Workers: workers})).Each(t.Context(), 0, 42, func(index int, x []float64) error {
				for i, want := range c.want {
					if got := x[vertices[i]]; index == 41 && !(math.Abs(got-want) < c.tol*math.Abs(want)) {
						t.Errorf("%v, α = %v, %d workers: vertex %d is %v, want %v", c.family, c.alpha, workers, vertices[i], got, want)
					}
				}
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	}
}
