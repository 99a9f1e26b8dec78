package meshgen_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem/meshgen"
)

func TestSphereIsClosedAndNearlyUniform(t *testing.T) {
	const radius = 6371
	for edge := 2.0 * radius; edge > radius/15; edge *= 0.9 {
		mesh, err := meshgen.Sphere(radius, &meshgen.Options{MaxEdge: edge})
		checkOK(t, err)
		s := meshgen.Summarize(mesh)
		if s.Vertices-s.Edges+s.Cells != 2 || 2*s.Edges != 3*s.Cells || len(mesh.Boundary()) > 0 {
			t.Fatalf("not a closed surface: %+v", s)
		}
		if s.MaxEdge > edge || s.MaxEdge < edge/2 || s.MaxEdge > 1.18*s.MinEdge || s.MinAngle < 53.9 {
			t.Fatalf("for an edge of %v: %+v", edge, s)
		}
		checkNear(t, "the area", s.Measure, 4*math.Pi*radius*radius, s.MaxEdge*s.MaxEdge/(4*radius*radius))
		for c := range mesh.NumCells() {
			v := mesh.Cell(c)
			a, b, c := vecOf(mesh.Points(), v[0]), vecOf(mesh.Points(), v[1]), vecOf(mesh.Points(), v[2])
			checkNear(t, "the radius", r3.Norm(a), radius, 1e-15)
			if r3.Dot(a, r3.Cross(b, c)) <= 0 {
				t.Fatalf("the cell %v faces inwards", v)
			}
		}
		if north, south := vecOf(mesh.Points(), 0), vecOf(mesh.Points(), 1); north != (r3.Vec{Z: radius}) || south != (r3.Vec{Z: -radius}) {
			t.Fatalf("the poles are %v and %v", north, south)
		}
	}
}

func TestLonLat(t *testing.T) {
	p := xy(0, 0, 90, 0, 180, 0, -180, 0, -90, 0, 270, 0, 12, 90, -170, -90)
	got, err := meshgen.LonLat(p.matrix(), 2)
	checkOK(t, err)
	if want := []float64{2, 0, 0, 0, 2, 0, -2, 0, 0, -2, 0, 0, 0, -2, 0, 0, -2, 0, 0, 0, 2, 0, 0, -2}; !slices.Equal(got.RawMatrix().Data, want) {
		t.Errorf("got %v, want %v", got.RawMatrix().Data, want)
	}
	for lon := -360.0; lon <= 0; lon += 7.5 {
		lat := lon/2 + 90
		got, err := meshgen.LonLat(xy(lon, lat, lon+360, lat).matrix(), 1)
		checkOK(t, err)
		ring := polar(math.Cos(lat*degree), lon*degree)
		if want := (r3.Vec{X: ring.X, Y: ring.Y, Z: math.Sin(lat * degree)}); r3.Norm(r3.Sub(vecOf(got, 0), want)) > 2e-15 || vecOf(got, 0) != vecOf(got, 1) {
			t.Errorf("(%v, %v) is %v and, a turn on, %v; want %v", lon, lat, vecOf(got, 0), vecOf(got, 1), want)
		}
	}
}

// Interpolating the vertices gives back each point, to within the sag of a cell.
func TestBasisFindsEveryPointOfTheSphere(t *testing.T) {
	degrees := placement{0, 5, xy(-180, -90)[0]}.of(lattice(73, 37))
	for _, p := range uniform(seeded(0), 1000) {
		degrees = append(degrees, xy(360*p.X, math.Asin(2*p.Y-1)/degree, 180-1e-9*p.X, 90*p.Y, 360*p.X, 90-1e-9*p.Y)...)
	}
	for radius, edge := range map[float64]float64{1: 2, 1e-3: 1, 6371: 0.3, 6.371e6: 0.05} {
		mesh, err := meshgen.Sphere(radius, &meshgen.Options{MaxEdge: edge * radius})
		checkOK(t, err)
		at, err := meshgen.LonLat(degrees.matrix(), radius)
		checkOK(t, err)
		basis, err := mesh.Basis(at)
		checkOK(t, err)
		for k := range 3 {
			got := make([]float64, len(degrees))
			basis.MulVecTo(got, false, mat.Col(nil, k, mesh.Points()))
			if miss := floats.Distance(got, mat.Col(nil, k, at), math.Inf(1)); miss > radius*edge*edge/5 {
				t.Errorf("radius %v: a point is missed by %v", radius, miss)
			}
		}
	}
}

func TestSphereErrors(t *testing.T) {
	for _, radius := range []float64{0, -1, math.NaN(), math.Inf(1), 1e-300, 1e300} {
		_, err := meshgen.Sphere(radius, nil)
		checkError(t, err, meshgen.ErrInvalid, "radius")
		_, err = meshgen.LonLat(xy(0, 0).matrix(), radius)
		checkError(t, err, meshgen.ErrInvalid, "radius")
	}
	_, err := meshgen.LonLat(xy(10, 50, 45, 120).matrix(), 1)
	checkError(t, err, meshgen.ErrInvalid, "row 1", "(45, 120)", "longitude first")
	_, err = meshgen.LonLat(xy(700000, 5).matrix(), 1)
	checkError(t, err, meshgen.ErrInvalid, "row 0")

	globe, err := meshgen.LonLat(lattice(5, 5).matrix(), 6371)
	checkOK(t, err)
	_, err = meshgen.Around(globe, nil)
	checkError(t, err, meshgen.ErrInvalid, "use AroundSphere")
}
