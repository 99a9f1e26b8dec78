package fem_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
)

func BenchmarkGridK(b *testing.B) {
	x := span(1000, 0)
	b.ReportAllocs()
	for b.Loop() {
		must(fem.Grid(x, x)).K(10)
	}
}

func BenchmarkIrregularK(b *testing.B) {
	points, cells := cube(2, 999, 0.15)
	run := func(b *testing.B) {
		triangles := arrays[[3]int](cells)
		b.ReportAllocs()
		for b.Loop() {
			must(fem.NewMesh(points, triangles)).K(10)
		}
	}
	b.Run("ordered", run)
	points, cells, _ = shuffled(points, cells, rand.New(rand.NewPCG(1, 1)))
	b.Run("shuffled", run)
}

func BenchmarkFirstBasis(b *testing.B) {
	x := span(1000, 0)
	for b.Loop() {
		b.StopTimer()
		m := must(fem.Grid(x, x))
		b.StartTimer()
		must(m.Basis(plane(0.5, 0.5)))
	}
}

func BenchmarkBasis(b *testing.B) {
	const n = 100_000
	grade := func(x float64) float64 { return math.Pow(1e-9, x) }
	x := span(500, 0)
	graded := floats.LogSpan(make([]float64, 500), 1e-9, 1)
	for _, c := range []struct {
		name   string
		mesh   *fem.Mesh
		points mat.Matrix
	}{
		{"uniform", must(fem.Grid(x, x)), uniformPoints(n, 2)},
		{"graded", must(fem.Grid(graded, graded)), mapped(uniformPoints(n, 2), grade)},
		{"volume", must(build(cube(3, 40, 0.15))), uniformPoints(n, 3)},
		{"sphere", globe(350, 700), spherePoints(n)},
	} {
		b.Run(c.name, func(b *testing.B) {
			must(c.mesh.Basis(c.points))
			for b.Loop() {
				must(c.mesh.Basis(c.points))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/point")
		})
	}
}
