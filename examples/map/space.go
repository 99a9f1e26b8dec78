package main

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// A space gives the coordinates of a table their meaning.
type space interface {
	// embed returns the points that rows of coordinates stand for.
	embed(xy *mat.Dense) (*mat.Dense, error)
	// mesh returns a mesh around points. An edge of zero means the default.
	mesh(points mat.Matrix, edge float64) (*fem.Mesh, error)
	// window returns the coordinates as a map shows them, and the corners of a
	// map that extends past them by a distance.
	window(xy *mat.Dense, distance float64) (shown *mat.Dense, lo, hi []float64)
}

type plane struct{}

func (plane) embed(xy *mat.Dense) (*mat.Dense, error) { return xy, nil }

func (plane) mesh(points mat.Matrix, edge float64) (*fem.Mesh, error) {
	return meshgen.Around(points, &meshgen.Options{MaxEdge: edge})
}

func (plane) window(xy *mat.Dense, distance float64) (shown *mat.Dense, lo, hi []float64) {
	lo, hi = bounds(xy)
	return xy, []float64{lo[0] - distance, lo[1] - distance}, []float64{hi[0] + distance, hi[1] + distance}
}

// A globe has longitude and latitude in degrees, and lengths in km.
type globe struct{}

const (
	earthRadius = 6371.0
	degree      = math.Pi / 180
)

func (globe) embed(xy *mat.Dense) (*mat.Dense, error) {
	wrapped := mat.DenseCopyOf(xy)
	for i, lon := range mat.Col(nil, 0, xy) {
		wrapped.Set(i, 0, math.Remainder(lon, 360))
	}
	return meshgen.LonLat(wrapped, earthRadius)
}

// mesh covers the whole Earth only if the points are spread widely. Otherwise it
// meshes their stereographic image, which keeps angles, and bends that back.
func (globe) mesh(points mat.Matrix, edge float64) (*fem.Mesh, error) {
	n, _ := points.Dims()
	var sum r3.Vec
	for i := range n {
		sum = r3.Add(sum, direction(points, i))
	}
	up := r3.Unit(sum)
	east := r3.Unit(r3.Cross(r3.Vec{Z: 1}, up))
	if math.Abs(up.Z) > 0.9 {
		east = r3.Unit(r3.Cross(r3.Vec{Y: 1}, up))
	}
	north := r3.Cross(up, east)

	image := mat.NewDense(n, 2, nil)
	for i := range n {
		p := direction(points, i)
		if !(r3.Dot(p, up) > math.Cos(50*degree)) {
			return meshgen.Sphere(earthRadius, &meshgen.Options{MaxEdge: edge})
		}
		scale := 2 * earthRadius / (1 + r3.Dot(p, up))
		image.SetRow(i, []float64{scale * r3.Dot(p, east), scale * r3.Dot(p, north)})
	}
	flat, err := plane{}.mesh(image, edge)
	if err != nil {
		return nil, err
	}
	bent, at := mat.NewDense(flat.NumVertices(), 3, nil), flat.Points()
	for i := range flat.NumVertices() {
		u, v := at.At(i, 0)/(2*earthRadius), at.At(i, 1)/(2*earthRadius)
		p := r3.Add(r3.Add(r3.Scale(2*u, east), r3.Scale(2*v, north)), r3.Scale(1-u*u-v*v, up))
		p = r3.Scale(earthRadius, r3.Unit(p))
		bent.SetRow(i, []float64{p.X, p.Y, p.Z})
	}
	cells := make([][3]int, flat.NumCells())
	for c := range cells {
		cells[c] = [3]int(flat.Cell(c))
	}
	return fem.NewMesh(bent, cells)
}

func direction(points mat.Matrix, i int) r3.Vec {
	return r3.Unit(r3.Vec{X: points.At(i, 0), Y: points.At(i, 1), Z: points.At(i, 2)})
}

// window keeps together the data on both sides of the date line.
func (globe) window(xy *mat.Dense, distance float64) (shown *mat.Dense, lo, hi []float64) {
	about := func(middle float64) (shown *mat.Dense, lo, hi []float64) {
		shown = mat.DenseCopyOf(xy)
		for i, lon := range mat.Col(nil, 0, xy) {
			shown.Set(i, 0, middle+math.Remainder(lon-middle, 360))
		}
		lo, hi = bounds(shown)
		return shown, lo, hi
	}
	middle := 0.0
	shown, lo, hi = about(middle)
	if _, west, east := about(180); east[0]-west[0] < hi[0]-lo[0]-30 {
		middle = 180
		shown, lo, hi = about(middle)
	}
	angle := distance / earthRadius / degree
	lo[1], hi[1] = max(lo[1]-angle, -90), min(hi[1]+angle, 90)
	angle /= math.Cos(max(-lo[1], hi[1]) * degree)
	lo[0], hi[0] = max(lo[0]-angle, middle-180), min(hi[0]+angle, middle+180)
	return shown, lo, hi
}
