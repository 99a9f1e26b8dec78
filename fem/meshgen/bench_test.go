package meshgen_test

import (
	"cmp"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// millions are sets of a million points.
var millions = []struct {
	name string
	make func() points
}{
	{"random", func() points { return uniform(seeded(0), 1e6) }},
	{"sorted", func() points {
		return slices.SortedFunc(slices.Values(uniform(seeded(0), 1e6)), func(a, b r2.Vec) int { return cmp.Compare(a.X, b.X) })
	}},
	{"lattice", func() points { return lattice(1000, 1000) }},
	{"lattice of tenths", func() points { return placement{scale: 0.1}.of(lattice(1000, 1000)) }},
	{"turned lattice", func() points { return placement{angle: 0.3, scale: 1}.of(lattice(1000, 1000)) }},
	{"turned lattice in UTM", func() points { return placement{0.3, 25, utm}.of(lattice(1000, 1000)) }},
}

// squareEdge gives the unit square 290,000 vertices.
const squareEdge = 0.002

func BenchmarkDelaunay(b *testing.B) {
	for _, set := range millions {
		b.Run(set.name, func(b *testing.B) {
			p := set.make().matrix()
			benchmark(b, func() (*fem.Mesh, error) {
				mesh, _, err := meshgen.Delaunay(p)
				return mesh, err
			})
		})
	}
}

func BenchmarkPolygon(b *testing.B) {
	benchmark(b, func() (*fem.Mesh, error) {
		return meshgen.Polygon(shape{square}.matrices(), &meshgen.Options{MaxEdge: squareEdge})
	})
}

func BenchmarkAround(b *testing.B) {
	p := uniform(seeded(0), 100_000).matrix()
	benchmark(b, func() (*fem.Mesh, error) { return meshgen.Around(p, nil) })
}

func BenchmarkSphere(b *testing.B) {
	benchmark(b, func() (*fem.Mesh, error) { return meshgen.Sphere(1, &meshgen.Options{MaxEdge: 0.01}) })
}

func BenchmarkRefine(b *testing.B) {
	coarse := must(meshgen.Sphere(1, &meshgen.Options{MaxEdge: 0.02}))
	benchmark(b, func() (*fem.Mesh, error) { return meshgen.Refine(coarse, nil) })
}

func benchmark(b *testing.B, build func() (*fem.Mesh, error)) {
	var mesh *fem.Mesh
	for b.Loop() {
		mesh = must(build())
	}
	b.ReportMetric(float64(mesh.NumVertices()), "vertices")
}
