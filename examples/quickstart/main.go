// Quickstart fits the elevations of the Rocky Mountains, and draws a new terrain with
// their grain and their rough and smooth ground. A stationary Gaussian draw stands
// beside it. Run it from the top of the repository; it writes out/quickstart.png.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/fem/meshplot"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func main() {
	if err := run("testdata/rockies.csv", "out/quickstart.png"); err != nil {
		log.Fatal(err)
	}
}

func run(input, output string) error {
	bands, err := gridio.ReadFile(input, nil)
	if err != nil {
		return err
	}
	mesh, heights, _, err := bands[0].Mesh()
	if err != nil {
		return err
	}
	land, err := lieOfTheLand(mesh, heights)
	if err != nil {
		return err
	}
	relief := floats.SubTo(make([]float64, len(heights)), heights, land)
	panel := func(title string, values []float64) meshplot.Panel {
		return meshplot.Field{Title: title, Label: "metres", Mesh: mesh, Values: values, Min: 1000, Max: 4600}
	}
	panels := []meshplot.Panel{panel("The Rockies", heights)}

	for _, model := range []struct {
		title string
		opts  estimate.Options
	}{
		{"A Laplace draw, with grain and amplitude", estimate.Options{Cropped: true, Terms: estimate.Anisotropy | estimate.VaryingAmplitude}},
		{"A stationary Gaussian draw", estimate.Options{Cropped: true, Family: noise.Gaussian}},
	} {
		fit, err := estimate.ECM(context.Background(), mesh, relief, &model.opts)
		if err != nil {
			return err
		}
		fmt.Printf("%v\n\n", fit)

		s, err := fit.Field.Sampler(mesh, &sampler.Options{Seed: 1})
		if err != nil {
			return err
		}
		draw, err := s.Draw(nil, 0)
		if err != nil {
			return err
		}
		floats.Add(draw, land)
		panels = append(panels, panel(model.title, draw))
	}

	fmt.Println("Writing", output)
	return meshplot.Save(output, nil, panels...)
}

// lieOfTheLand returns the broad rise and fall of the ground, which both draws share: its
// least-squares fit by waves, of which the shortest is a fifth of the map long.
func lieOfTheLand(mesh *fem.Mesh, heights []float64) ([]float64, error) {
	const orders = 11
	points, last := mesh.Points(), len(heights)-1
	wave := func(order, vertex, axis int) float64 {
		return math.Cos(math.Pi * float64(order) * points.At(vertex, axis) / points.At(last, axis))
	}
	waves := mat.NewDense(len(heights), orders*orders, nil)
	waves.Apply(func(v, j int, _ float64) float64 { return wave(j%orders, v, 0) * wave(j/orders, v, 1) }, waves)
	var weights, land mat.VecDense
	if err := weights.SolveVec(waves, mat.NewVecDense(len(heights), heights)); err != nil {
		return nil, err
	}
	land.MulVec(waves, &weights)
	return land.RawVector().Data, nil
}
