package main

import (
	"fmt"
	"image/color"
	"io"
	"math/rand/v2"
	"path/filepath"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/fem/meshplot"
)

// survey draws the meshes that Delaunay and Around make of the same stations.
func survey(dir string, report io.Writer) error {
	points, dots, err := stations()
	if err != nil {
		return err
	}
	var meshes [3]*fem.Mesh
	if meshes[0], _, err = meshgen.Delaunay(points); err != nil {
		return err
	}
	if meshes[1], err = meshgen.Around(points, nil); err != nil {
		return err
	}
	if meshes[2], err = meshgen.Around(points, &meshgen.Options{Range: 10}); err != nil {
		return err
	}
	var panels []meshplot.Panel
	for i, title := range []string{"Delaunay", "Around", "Around, Range 10"} {
		fmt.Fprintf(report, "%s: %v\n", title, meshgen.Summarize(meshes[i]))
		panels = append(panels, meshplot.Wireframe{Title: title, XLabel: "km", Mesh: meshes[i], Over: []plot.Plotter{dots}})
	}
	return meshplot.Save(filepath.Join(dir, "survey.png"), nil, panels...)
}

// stations returns scattered points, half of them in one town, and their plot.
func stations() (*mat.Dense, *plotter.Scatter, error) {
	const n = 80
	rng := rand.New(rand.NewPCG(1, 2))
	points, xys := mat.NewDense(n, 2, nil), make(plotter.XYs, n)
	for i := range n {
		x, y := 14*rng.Float64()-7, 12*rng.Float64()-6
		if i%2 == 0 {
			x, y = -3+0.4*rng.NormFloat64(), -2+0.4*rng.NormFloat64()
		}
		points.SetRow(i, []float64{x, y})
		xys[i] = plotter.XY{X: x, Y: y}
	}
	dots, err := plotter.NewScatter(xys)
	if err != nil {
		return nil, nil, err
	}
	dots.GlyphStyle = draw.GlyphStyle{Color: color.RGBA{R: 213, G: 60, A: 255}, Radius: 1.2, Shape: draw.CircleGlyph{}}
	return points, dots, nil
}
