package meshgen_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func tetrahedron(xyz ...float64) *fem.Mesh {
	return must(fem.NewMesh(mat.NewDense(4, 3, xyz), [][4]int{{0, 1, 2, 3}}))
}

// The coarse space lies within the fine one, so a coarse field keeps its
// integrals when it is carried over.
func TestRefineNestsTheSpaces(t *testing.T) {
	for name, coarse := range map[string]*fem.Mesh{
		"line":    must(fem.Line([]float64{0, 1, 1.5, 4})),
		"network": must(fem.NewMesh(xy(0, 0, 1, 0, 0, 1, -1, -1).matrix(), [][2]int{{0, 1}, {2, 0}, {0, 3}})),
		"plane":   must(meshgen.Polygon(shapes["holes"](seeded(1)).matrices(), &meshgen.Options{MaxEdge: 1})),
		"sphere":  must(meshgen.Sphere(1, &meshgen.Options{MaxEdge: 0.5})),
		"box":     must(meshgen.Box([]float64{0, 1, 3}, []float64{0, 2, 2.5}, []float64{0, 0.3, 4}, nil)),
	} {
		t.Run(name, func(t *testing.T) {
			fine := must(meshgen.Refine(coarse, nil))
			before, after := meshgen.Summarize(coarse), meshgen.Summarize(fine)
			if after.Vertices != before.Vertices+before.Edges || after.Cells != before.Cells<<coarse.Dim() {
				t.Fatalf("%v became %v", before, after)
			}
			rng := seeded(0)
			x, y := make([]float64, before.Vertices), make([]float64, after.Vertices)
			for i := range x {
				x[i] = rng.NormFloat64()
			}
			basis, err := coarse.Basis(fine.Points())
			checkOK(t, err)
			basis.MulVecTo(y, false, x)
			if !floats.EqualApprox(x, y[:len(x)], 1e-10) {
				t.Errorf("vertices changed their numbers")
			}
			u, v := mat.NewVecDense(len(x), x), mat.NewVecDense(len(y), y)
			checkNear(t, "∫x²", mat.Inner(v, fine.Mass(), v), mat.Inner(u, coarse.Mass(), u), 1e-10)
			checkNear(t, "∫|∇x|²", mat.Inner(v, fine.G(), v), mat.Inner(u, coarse.G(), u), 1e-10)
			switch name {
			case "plane":
				checkPlanar(t, fine, len(shapes["holes"](seeded(1)))-1)
				checkNear(t, "the least angle", after.MinAngle, before.MinAngle, 1e-9)
			case "box":
				if got, want := outerFaces(t, fine), 4*outerFaces(t, coarse); got != want {
					t.Errorf("%d outer faces, want %d", got, want)
				}
			}
		})
	}
}

func TestRefineKeepsTetrahedraInShape(t *testing.T) {
	for _, mesh := range []*fem.Mesh{
		tetrahedron(0, 0, 0, 1, 0, 0, 1, 1, 0, 1, 1, 1),
		tetrahedron(0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 0),
		tetrahedron(0, 0, 0, 1, 1, 1, 1, 0, 0, 1, 1, 0),
	} {
		longest := meshgen.Summarize(mesh).MaxEdge
		for range 3 {
			mesh = must(meshgen.Refine(mesh, nil))
			longest /= 2
		}
		if s := meshgen.Summarize(mesh); s.MaxEdge > 1.001*longest || s.MinAngle < 44.999 {
			t.Errorf("after three rounds: %v", s)
		}
		for c := range mesh.NumCells() {
			v := mesh.Cell(c)
			edge := func(k int) r3.Vec { return r3.Sub(vecOf(mesh.Points(), v[k]), vecOf(mesh.Points(), v[0])) }
			checkNear(t, "a signed volume", r3.Dot(edge(1), r3.Cross(edge(2), edge(3))), 1.0/512, 1e-12)
		}
	}
}

func TestSummarize(t *testing.T) {
	dihedral := math.Acos(1.0/3) / degree
	for _, c := range []struct {
		mesh *fem.Mesh
		want []float64 // the fields in order
	}{
		{nil, make([]float64, 9)},
		{must(fem.Line([]float64{0, 1, 4})), []float64{3, 2, 2, 4, 1, 2, 3, 0, 0}},
		{must(fem.Grid([]float64{0, 3}, []float64{0, 4})), []float64{4, 5, 2, 12, 3, 3.8, 5, math.Atan(0.75) / degree, 90}},
		{tetrahedron(1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1), []float64{4, 6, 1, 8.0 / 3, math.Sqrt(8), math.Sqrt(8), math.Sqrt(8), dihedral, dihedral}},
		{tetrahedron(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1), []float64{4, 6, 1, 1.0 / 6, 1, (1 + math.Sqrt2) / 2, math.Sqrt2, math.Atan(math.Sqrt2) / degree, 90}},
	} {
		s := meshgen.Summarize(c.mesh)
		got := []float64{float64(s.Vertices), float64(s.Edges), float64(s.Cells), s.Measure, s.MinEdge, s.MeanEdge, s.MaxEdge, s.MinAngle, s.MaxAngle}
		if !floats.EqualApprox(got, c.want, 1e-13) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}
