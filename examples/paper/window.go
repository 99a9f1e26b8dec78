package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshplot"
)

// A window is the evenly spaced middle of a mesh: a segment or a square. Around
// it the cells grow until the boundary is too far away to bend the field.
type window struct {
	mesh  *fem.Mesh
	axis  []float64 // of the window
	first []int     // the first vertex of each of its rows
}

func newWindow(dim int, length float64, cells int, margin float64) (window, error) {
	const growth = 1.15
	w := window{axis: floats.Span(make([]float64, cells+1), 0, length)}
	full, outside := w.axis, 0
	for step := w.axis[1]; -full[0] < margin; outside++ {
		step *= growth
		full = append(append([]float64{full[0] - step}, full...), full[len(full)-1]+step)
	}
	var err error
	if dim == 1 {
		w.first = []int{outside}
		w.mesh, err = fem.Line(full)
		return w, err
	}
	for row := range w.axis {
		w.first = append(w.first, (outside+row)*len(full)+outside)
	}
	w.mesh, err = fem.Grid(full, full)
	return w, err
}

// rows returns about n evenly spread rows of the window, as parts of the draw x.
func (w window) rows(x []float64, n int) (rows [][]float64) {
	for i := 0; i < len(w.first); i += max(1, len(w.first)/n) {
		rows = append(rows, x[w.first[i]:][:len(w.axis)])
	}
	return rows
}

// steps returns the number of cells in a distance.
func (w window) steps(distance float64) int { return int(math.Round(distance / w.axis[1])) }

// carry sets the field on the window alone.
func (w window) carry(field *meshplot.Field) (err error) {
	if w.mesh.Dim() == 1 {
		field.Mesh, err = fem.Line(w.axis)
	} else {
		field.X, field.Y = w.axis, w.axis
	}
	return err
}
