package estimate_test

import (
	"math"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
)

// latticeWobbly returns n coordinates about 1 apart.
func latticeWobbly(n int) []float64 {
	x := ecmAxis(n)
	for i := range x {
		x[i] += 0.3 * math.Sin(float64(i*i))
	}
	return x
}

func TestLogLikelihoodOnLatticesMatchesDenseAlgebra(t *testing.T) {
	for i, mesh := range []*fem.Mesh{
		must(fem.Lattice(latticeWobbly(9))), must(fem.Lattice(ecmAxis(6), latticeWobbly(5))),
		must(fem.Lattice(latticeWobbly(3), ecmAxis(4), []float64{4, 2, 0})), must(fem.Grid(ecmAxis(6), []float64{0, 0.3, 0.6})),
	} {
		areas, model := mesh.Areas(), ecmModel(noise.NIG, 0.7, 2)
		basis, x := spectral.New(t, mesh.K(model.Kappa), areas), spectral.Normals(len(areas), 1)
		floats.AddConst(5, x)
		for _, model.Alpha = range []float64{1.7, 2, 3, 4} {
			want := 0.0
			for v, y := range basis.Power(model.Alpha/2, x) {
				want += model.Noise.LogProb(areas[v], areas[v]*y) + math.Log(areas[v]) + model.Alpha/2*math.Log(basis.Values[v])
			}
			if got := must(estimate.LogLikelihood(mesh, model, x)); !(math.Abs(got/want-1) < 1e-10) {
				t.Errorf("mesh %d, α = %v: got %v, want %v", i, model.Alpha, got, want)
			}
		}
	}
}

// latticeAsCells returns the mesh of the same triangles, which no fit can tell for a grid.
func latticeAsCells(grid *fem.Mesh) *fem.Mesh {
	cells := make([][3]int, grid.NumCells())
	for c := range cells {
		cells[c] = [3]int(grid.Cell(c))
	}
	return must(fem.NewMesh(grid.Points(), cells))
}

func TestALatticeIsFittedAsAnyMeshIs(t *testing.T) {
	ecmLong(t)
	model, grid, axis := ecmModel(noise.Laplace, 0.4, 1), ecmSquare(30), latticeWobbly(250)
	model.Alpha = 2.6
	for _, meshes := range [][2]*fem.Mesh{{grid, latticeAsCells(grid)}, {must(fem.Lattice(axis)), must(fem.Line(axis))}} {
		x := ecmDraw(meshes[1], model, 0)
		for _, opts := range []estimate.Options{{FitAlpha: true}, {Cropped: true, Family: noise.NIG}} {
			got, want := ecmFit(t, meshes[0], x, opts), ecmFit(t, meshes[1], x, opts)
			if ecmSame(t, got, want, 0.01); math.Abs(got.LogLikelihood-want.LogLikelihood) > 1e-3 {
				t.Errorf("the log-likelihood is %v, want %v", got.LogLikelihood, want.LogLikelihood)
			}
		}
	}
}

// The thirty copies of a ladder alone would take 240 bytes a vertex.
func TestAFitOfALatticeKeepsNoFactorAndNoLadder(t *testing.T) {
	ecmLong(t)
	mesh, model := must(fem.Lattice(ecmAxis(36), ecmAxis(35), ecmAxis(34))), ecmModel(noise.Laplace, 0.5, 1)
	model.Alpha = 3.3
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	x := ecmDraw(mesh, model, 0)
	before, most := live(), 0.0
	ecmCovers(t, ecmFit(t, mesh, x, estimate.Options{FitAlpha: true, Progress: func(estimate.Progress) { most = max(most, live()) }}), model)
	if bytes := (most - before) / float64(len(x)); bytes > 250 {
		t.Errorf("the fit held %.0f bytes a vertex", bytes)
	}
}
