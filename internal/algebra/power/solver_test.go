package power

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/dev/spectral"
)

func TestSolversMatchDenseAlgebra(t *testing.T) {
	const shift, unit, rate = 0.3, 0.25, 1.7
	mesh, err := fem.Grid(floats.Span(make([]float64, 7), 0, 3), floats.Span(make([]float64, 6), 0, 4))
	if err != nil {
		t.Fatal(err)
	}
	n, pencil := mesh.NumVertices(), newPencil(t, mesh, 0)
	floats.Scale(rate/unit, pencil.K)
	floats.Scale(1/unit, pencil.Areas)
	factored, err := NewFactored(pencil, mesh.Points(), 1)
	if err != nil {
		t.Fatal(err)
	}
	transformed := NewTransformed(lattice.Of(mesh.Points()), pencil.Areas, unit, rate, 1)
	rim := make([]bool, n)
	for _, i := range mesh.Boundary() {
		rim[i] = true
	}
	for _, pinned := range [][]bool{rim, nil} {
		var k mat.Dense
		k.Apply(func(i, j int, g float64) float64 {
			switch fixed := pinned != nil && (pinned[i] || pinned[j]); {
			case fixed && i == j:
				return 1
			case fixed:
				return 0
			case i == j:
				return rate/unit*g + shift*pencil.Areas[i]
			}
			return rate / unit * g
		}, mesh.G())
		logDet, _ := mat.LogDet(&k)
		x := mat.NewVecDense(n, spectral.Normals(n, 1))
		for _, solver := range []Solver{factored, transformed} {
			if err := solver.Shift(shift, pinned); err != nil || !(math.Abs(solver.LogDet()-logDet) < 1e-11) {
				t.Fatalf("%T, pinned %v: log det is %v, want %v: %v", solver, pinned != nil, solver.LogDet(), logDet, err)
			}
			if pinned != nil && solver == transformed {
				continue
			}
			var b mat.VecDense
			b.MulVec(&k, x)
			if solver.SolveVec(b.RawVector().Data, b.RawVector().Data); !mat.EqualApprox(&b, x, 1e-12) {
				t.Errorf("%T, pinned %v: a wrong solve", solver, pinned != nil)
			}
		}
	}
}
