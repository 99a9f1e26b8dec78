// Quickstart fits Laplace and Gaussian fields to the elevations of the Rocky
// Mountains, and draws a new terrain from each. Run it from the top of the
// repository; it writes out/quickstart.png.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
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
	mesh, heights, err := readGrid(input)
	if err != nil {
		return err
	}
	panels := []meshplot.Panel{meshplot.Field{Title: "Data", Label: "metres", Mesh: mesh, Values: heights}}

	for _, family := range []noise.Family{noise.Laplace, noise.Gaussian} {
		fit, err := estimate.ECM(context.Background(), mesh, heights, &estimate.Options{Family: family})
		if err != nil {
			return err
		}
		fmt.Printf("%v\n\n", fit)

		s, err := sampler.New(mesh, fit.Model, &sampler.Options{Seed: 1})
		if err != nil {
			return err
		}
		draw, err := s.Draw(nil, 0)
		if err != nil {
			return err
		}
		panels = append(panels, meshplot.Field{Title: family.String() + " draw", Label: "metres", Mesh: mesh, Values: draw})
	}

	fmt.Println("Writing", output)
	return meshplot.Save(output, nil, panels...)
}

// readGrid reads rows of comma-separated numbers as a field on a grid of unit spacing.
func readGrid(path string) (*fem.Mesh, []float64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	var values []float64
	rows := strings.Fields(string(text))
	for cell := range strings.SplitSeq(strings.Join(rows, ","), ",") {
		value, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			return nil, nil, err
		}
		values = append(values, value)
	}
	axis := func(n int) []float64 { return floats.Span(make([]float64, max(n, 2)), 0, float64(n-1)) }
	mesh, err := fem.Grid(axis(len(values)/len(rows)), axis(len(rows)))
	return mesh, values, err
}
