package sampler_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func ExampleNewModel() {
	want := sampler.Summary{Range: 30, Smoothness: 1, Mean: 100, StdDev: 20, Skewness: 1, ExKurtosis: 4}
	model, err := sampler.NewModel(2, noise.Laplace, want)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("κ = %.4f, α = %g, τ = %.4f\n", model.Kappa, model.Alpha, model.Noise.Tau)

	want.Skewness = 2
	_, err = sampler.NewModel(2, noise.Laplace, want)
	fmt.Println(err)
	// Output:
	// κ = 0.0943, α = 2, τ = 0.0061
	// sampler: Skewness is 2, but a Laplace field of this smoothness with ExKurtosis 4 has less than 1.31951 in size; lower it, or raise ExKurtosis above 9.18953
}

func ExampleModel_Marginal() {
	model := sampler.Model{Kappa: 15, Alpha: 2, Noise: noise.Law{Tau: 2, Sigma: 1, Mu: 1, Gamma: 1}}
	law, err := model.Marginal(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.4f, median %.4f\n", law.Mean(), law.Median())
	fmt.Printf("5 SD above the mean: %.4f\n", law.Survival(law.Mean()+5*law.StdDev()))
	// Output:
	// mean 0.0178, median 0.0128
	// 5 SD above the mean: 0.0053
}

func ExampleModel_UnmarshalJSON() {
	stored := `{"version":1,"kappa":5,"alpha":2,"family":"NIG","tau":2,"sigma":1,"mu":0.5,"gamma":0}`
	var model sampler.Model
	if err := json.Unmarshal([]byte(stored), &model); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v noise, range %.3f\n", model.Noise.Family, model.Range(2))
	// Output: NIG noise, range 0.566
}

// One realisation, on finer and finer meshes and on none.
func ExampleSeries() {
	line := func(from, to float64, vertices int) *fem.Mesh {
		mesh, err := fem.Line(floats.Span(make([]float64, vertices), from, to))
		if err != nil {
			log.Fatal(err)
		}
		return mesh
	}
	model := sampler.Model{Kappa: 10, Alpha: 2, Noise: noise.Law{Tau: 5, Sigma: 10}}
	series, err := sampler.NewSeries(line(0, 1, 2), model, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, vertices := range []int{31, 301, 3001} {
		mesh := line(-1, 2, vertices)
		x, err := series.Project(nil, mesh)
		if err != nil {
			log.Fatal(err)
		}
		meshFree, err := series.At(context.Background(), nil, mesh.Points())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d vertices: %.4f against %.4f\n", vertices, x[vertices/2], meshFree[vertices/2])
	}
	// Output:
	// 31 vertices: 0.0975 against 0.0990
	// 301 vertices: 0.0988 against 0.0990
	// 3001 vertices: 0.0990 against 0.0990
}
