package meshplot_test

import (
	"bytes"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/plotter"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshplot"
)

// Two fields share one colour bar, beside their mesh.
func ExampleSave() {
	mesh, err := fem.Grid([]float64{0, 1, 2, 4}, []float64{0, 1, 3})
	if err != nil {
		log.Fatal(err)
	}
	err = meshplot.Save("out/fields.png", nil,
		meshplot.Wireframe{Title: "Mesh", Mesh: mesh},
		meshplot.Field{Title: "East", Mesh: mesh, Values: mat.Col(nil, 0, mesh.Points())},
		meshplot.Field{Title: "North", Mesh: mesh, Values: mat.Col(nil, 1, mesh.Points())})
	if err != nil {
		log.Fatal(err)
	}
}

// A field is one layer of a plot of your own.
func ExampleField_Plotter() {
	field, err := meshplot.Field{X: []float64{0, 1}, Y: []float64{0, 1}, Values: []float64{1, 2, 3, 4}}.Plotter()
	if err != nil {
		log.Fatal(err)
	}
	stations, err := plotter.NewScatter(plotter.XYs{{X: 0.2, Y: 0.7}, {X: 0.9, Y: 0.1}})
	if err != nil {
		log.Fatal(err)
	}
	p := meshplot.NewPlot("Survey", "east", "north")
	p.Add(field, stations)
	p.Legend.Add("station", stations)

	var picture bytes.Buffer
	if err := meshplot.Write(&picture, "png", nil, p); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.X.Min, p.X.Max, string(picture.Bytes()[1:4]))
	// Output: -0.5 1.5 PNG
}
