// Command outline meshes an island with a lake, draws a skewed field on it, and
// writes both as a picture and as a file for ParaView. A second picture shows
// three ways to mesh a survey of the island.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/fem/meshio"
	"github.com/lapfield/lapfield/fem/meshplot"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func main() {
	log.SetFlags(0)
	edge := flag.Float64("edge", 0.4, "longest edge, in km")
	dir := flag.String("dir", "out/outline", "folder for the results")
	flag.Parse()
	if err := errors.Join(island(*edge, *dir, os.Stdout), survey(*dir, os.Stdout)); err != nil {
		log.Fatal("outline: ", err)
	}
}

func island(edge float64, dir string, report io.Writer) error {
	coast, lake := shore(0, 0, 10, 160), shore(2.5, 1, 2.5, 40)
	mesh, err := meshgen.Polygon([]mat.Matrix{coast, lake}, &meshgen.Options{MaxEdge: edge})
	if err != nil {
		return err
	}
	fmt.Fprintln(report, "island:", meshgen.Summarize(mesh))

	model, err := sampler.NewModel(2, noise.Laplace, sampler.Summary{Range: 4, Smoothness: 1, StdDev: 1, Skewness: 1, ExKurtosis: 3})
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

	err = meshplot.Save(filepath.Join(dir, "outline.png"), nil,
		meshplot.Wireframe{Title: "Mesh", XLabel: "km", Mesh: mesh},
		meshplot.Field{Title: "One draw", XLabel: "km", Mesh: mesh, Values: x})
	if err != nil {
		return err
	}
	return saveVTU(filepath.Join(dir, "outline.vtu"), mesh, x)
}

// shore returns a wavy ring of n points about (x, y).
func shore(x, y, radius float64, n int) *mat.Dense {
	ring := mat.NewDense(n, 2, nil)
	for i := range n {
		angle := 2 * math.Pi * float64(i) / float64(n)
		r := radius * (1 + 0.2*math.Sin(3*angle) + 0.1*math.Cos(5*angle) + 0.04*math.Sin(13*angle))
		ring.SetRow(i, []float64{x + r*math.Cos(angle), y + 0.8*r*math.Sin(angle)})
	}
	return ring
}

func saveVTU(path string, mesh *fem.Mesh, x []float64) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(meshio.WriteVTU(file, mesh, meshio.Field{Name: "draw", Values: x}), file.Close())
}
