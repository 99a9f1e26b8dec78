package estimate_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/noise"
)

// transect returns noisy readings along 1 km of road, with a spill at 300 m.
func transect() estimate.Data {
	rng := rand.New(rand.NewPCG(1, 2))
	metres, readings := make([]float64, 80), make([]float64, 80)
	for i := range metres {
		metres[i] = 1000 * rng.Float64()
		readings[i] = 2 + 20*math.Exp(-math.Abs(metres[i]-300)/50) + 0.5*rng.NormFloat64()
	}
	return estimate.Data{Points: mat.NewDense(80, 1, metres), Values: readings}
}

func ExampleLatent() {
	ctx, data := context.Background(), transect()
	mesh, err := meshgen.Around(data.Points, nil)
	if err != nil {
		log.Fatal(err)
	}
	fit, err := estimate.Latent(ctx, mesh, data, &estimate.LatentOptions{Family: noise.Laplace})
	if err != nil {
		log.Fatal(err)
	}
	places := mat.NewDense(2, 1, []float64{320, 700})
	p, err := fit.Predict(ctx, places, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	for i := range p.Len() {
		fmt.Printf("at %v m: %.0f, and above 10 with probability %.1f\n", places.At(i, 0), p.Mean(i), p.Survival(i, 10))
	}
	// Output:
	// at 320 m: 15, and above 10 with probability 1.0
	// at 700 m: 2, and above 10 with probability 0.0
}

func ExampleCrossValidate() {
	data := transect()
	mesh, err := meshgen.Around(data.Points, nil)
	if err != nil {
		log.Fatal(err)
	}
	scores, err := estimate.CrossValidate(context.Background(), mesh, data, 5, &estimate.LatentOptions{Family: noise.Gaussian})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("RMSE %.1f, CRPS %.1f\n", scores.RMSE, scores.CRPS)
	// Output: RMSE 0.8, CRPS 0.4
}
