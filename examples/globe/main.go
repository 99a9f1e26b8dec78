// Command globe draws a skewed field on the Earth, and shows it as a globe and as
// a map in longitude and latitude.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/fem/meshplot"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

const earthRadius = 6371 // km

func main() {
	log.SetFlags(0)
	length := flag.Float64("range", 2500, "range of the field, in km")
	dir := flag.String("dir", "out/globe", "folder for the picture")
	flag.Parse()
	if err := run(*length, *dir, os.Stdout); err != nil {
		log.Fatal("globe: ", err)
	}
}

func run(length float64, dir string, report io.Writer) error {
	mesh, err := meshgen.Sphere(earthRadius, &meshgen.Options{Range: length})
	if err != nil {
		return err
	}
	fmt.Fprintln(report, meshgen.Summarize(mesh))

	model, err := sampler.NewModel(2, noise.Laplace, sampler.Summary{Range: length, Smoothness: 1, StdDev: 1, Skewness: 1, ExKurtosis: 3})
	if err != nil {
		return err
	}
	s, err := sampler.New(mesh, model, &sampler.Options{Seed: 1})
	if err != nil {
		return err
	}
	x, err := s.Draw(nil, 0)
	if err != nil {
		return err
	}
	flat, err := unrolled(mesh, x)
	if err != nil {
		return err
	}
	globe := meshplot.Field{Title: "From 0° E, 0° N", Mesh: mesh, Values: x, Eye: [3]float64{1, 0, 0}}
	return meshplot.Save(filepath.Join(dir, "globe.png"), nil, globe, flat)
}

// unrolled returns the map of x at every whole degree, poles and date line included.
func unrolled(mesh *fem.Mesh, x []float64) (meshplot.Field, error) {
	f := meshplot.Field{
		Title: "The same draw", XLabel: "longitude", YLabel: "latitude",
		X: floats.Span(make([]float64, 361), -180, 180), Y: floats.Span(make([]float64, 181), -90, 90),
	}
	var degrees []float64
	for _, lat := range f.Y {
		for _, lon := range f.X {
			degrees = append(degrees, lon, lat)
		}
	}
	f.Values = make([]float64, len(degrees)/2)
	points, err := meshgen.LonLat(mat.NewDense(len(f.Values), 2, degrees), earthRadius)
	if err != nil {
		return f, err
	}
	basis, err := mesh.Basis(points)
	if err != nil {
		return f, err
	}
	basis.MulVecTo(f.Values, false, x)
	return f, nil
}
