package sampler_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func ExampleSampler_Draw() {
	axis := floats.Span(make([]float64, 50), 0, 1)
	mesh, err := fem.Grid(axis, axis)
	if err != nil {
		log.Fatal(err)
	}
	model := sampler.Model{Kappa: 15, Alpha: 2, Noise: noise.Law{Tau: 200, Sigma: 2.5, Mu: 2.5, Gamma: -2.5}}
	s, err := sampler.New(mesh, model, &sampler.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	x, err := s.Draw(nil, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d values from %.2f to %.2f\n", len(x), floats.Min(x), floats.Max(x))
	// Output: 2500 values from -3.29 to 5.76
}

// How often is the field above 1 at two nearby points at once?
func ExampleSampler_Each() {
	axis := floats.Span(make([]float64, 30), 0, 1)
	mesh, err := fem.Grid(axis, axis)
	if err != nil {
		log.Fatal(err)
	}
	model := sampler.Model{Kappa: 10, Alpha: 2, Noise: noise.Law{Tau: 200, Sigma: 2.5}}
	points := mat.NewDense(2, 2, []float64{0.45, 0.5, 0.55, 0.5})
	s, err := sampler.New(mesh, model, &sampler.Options{Seed: 1, At: points})
	if err != nil {
		log.Fatal(err)
	}
	both := 0
	err = s.Each(context.Background(), 0, 500, func(_ int, x []float64) error {
		if x[0] > 1 && x[1] > 1 {
			both++
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(both, "of 500")
	// Output: 26 of 500
}
