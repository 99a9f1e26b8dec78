package meshgen_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// outerFaces counts the faces that belong to one tetrahedron, and fails if any belongs to three.
func outerFaces(t *testing.T, mesh *fem.Mesh) (outer int) {
	t.Helper()
	uses := map[[3]int]int{}
	for c := range mesh.NumCells() {
		for k := range 4 {
			face := slices.Delete(mesh.Cell(c), k, k+1)
			slices.Sort(face)
			uses[[3]int(face)]++
		}
	}
	for face, n := range uses {
		if n > 2 {
			t.Fatalf("%d cells share the face %v", n, face)
		}
		outer += 2 - n
	}
	return outer
}

func TestBox(t *testing.T) {
	x, y, z := []float64{0, 1, 3, 3.5}, []float64{2, 0, -1}, []float64{5, 6, 6.1, 7, 9}
	mesh, err := meshgen.Box(x, y, z, nil)
	checkOK(t, err)
	checkNear(t, "the volume", floats.Sum(mesh.Areas()), 3.5*3*4, 1e-14)
	if got := mat.Row(nil, (3*len(y)+2)*len(x)+1, mesh.Points()); !slices.Equal(got, []float64{x[1], y[2], z[3]}) {
		t.Errorf("vertex (1, 2, 3) is at %v", got)
	}
	if got, want := outerFaces(t, mesh), 4*(3*2+2*4+3*4); got != want {
		t.Errorf("%d outer faces, want %d", got, want)
	}
	mesh.G().DoNonZero(func(i, j int, v float64) {
		if i != j && v > 1e-13 {
			t.Errorf("G[%d, %d] = %v, so a dihedral angle is obtuse", i, j, v)
		}
	})
}

func TestBoxErrors(t *testing.T) {
	unit, long := []float64{0, 1}, floats.Span(make([]float64, 5000), 0, 1)
	_, err := meshgen.Box(unit, []float64{0, 1, 1}, unit, nil)
	checkError(t, err, meshgen.ErrInvalid, "y[2]")
	_, err = meshgen.Box(unit, unit, []float64{0, math.NaN()}, nil)
	checkError(t, err, meshgen.ErrInvalid, "z[1] is NaN")
	_, err = meshgen.Box(nil, unit, unit, nil)
	checkError(t, err, meshgen.ErrInvalid, "x has length 0")
	_, err = meshgen.Box(long, long, long, nil)
	checkError(t, err, meshgen.ErrTooLarge, "1.25e+11")
	_, err = meshgen.Box(unit, unit, unit, &meshgen.Options{MaxVertices: 7})
	checkError(t, err, meshgen.ErrTooLarge, "MaxVertices")
}
