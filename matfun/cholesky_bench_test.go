package matfun_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/matfun"
)

func span(n int) []float64 { return floats.Span(make([]float64, n), 0, 1) }

func BenchmarkCholesky(b *testing.B) {
	scattered := func(n int) (*fem.Mesh, error) {
		rng, points := rand.New(rand.NewPCG(1, 2)), make([]float64, 2*n)
		for i := range points {
			points[i] = rng.Float64()
		}
		mesh, _, err := meshgen.Delaunay(mat.NewDense(n, 2, points))
		return mesh, err
	}
	for _, c := range []struct {
		name string
		mesh func() (*fem.Mesh, error)
	}{
		{"line", func() (*fem.Mesh, error) { return fem.Line(span(250000)) }},
		{"lattice", func() (*fem.Mesh, error) { return fem.Grid(span(316), span(316)) }},
		{"scattered", func() (*fem.Mesh, error) { return scattered(250000) }},
		{"box", func() (*fem.Mesh, error) { return meshgen.Box(span(46), span(46), span(46), nil) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			mesh, err := c.mesh()
			if err != nil {
				b.Fatal(err)
			}
			benchmarkCholesky(b, mesh)
		})
	}
}

func benchmarkCholesky(b *testing.B, mesh *fem.Mesh) {
	k, opts := mesh.K(10), &matfun.Options{Points: mesh.Points()}
	factor, err := matfun.NewCholesky(k, opts)
	if err != nil {
		b.Fatal(err)
	}
	run := func(name string, f func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := f(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("New", func() error { _, err := matfun.NewCholesky(k, opts); return err })
	run("Refactor", func() error { return factor.Refactor(k) })
	for _, vectors := range []int{1, 16} {
		rhs := span(vectors * mesh.NumVertices())
		x := make([]float64, len(rhs))
		run(fmt.Sprint("Solve", vectors), func() error { factor.SolveMany(x, rhs); return nil })
	}
}
