package meshgen_test

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem/meshgen"
)

// surrounded fails unless Around keeps all its promises for the points.
func surrounded(t *testing.T, p points, opts meshgen.Options) planar {
	t.Helper()
	mesh, err := meshgen.Around(p.matrix(), &opts)
	checkOK(t, err)
	m := checkPlanar(t, mesh, 0)
	m.checkDelaunay(t, 1e-6)
	m.checkAngles(t, cmp.Or(opts.MinAngle, 21), nil)

	// Mixtures of the points lie in their hull.
	diagonal, _ := p.extent()
	rng := seeded(len(p))
	inside := slices.Concat(p, generate(100, func(int) r2.Vec {
		a, b := p[rng.IntN(len(p))], p[rng.IntN(len(p))]
		return r2.Add(a, r2.Scale(rng.Float64(), r2.Sub(b, a)))
	}))
	basis, err := mesh.Basis(inside.matrix())
	checkOK(t, err)
	raw := basis.RawMatrix()
	for i := range inside {
		cell := raw.Ind[raw.Indptr[i]:raw.Indptr[i+1]]
		for k, v := range cell {
			if length := m.length([2]int{v, cell[(k+1)%len(cell)]}); length > cmp.Or(opts.MaxEdge, diagonal/25) {
				t.Fatalf("an edge at %v is %v long", inside[i], length)
			}
		}
	}
	for _, e := range m.boundary() {
		a, along := m.points[e[0]], r2.Unit(r2.Sub(m.points[e[1]], m.points[e[0]]))
		for _, q := range p {
			if gap := r2.Cross(along, r2.Sub(q, a)); gap < 0.999*cmp.Or(opts.Margin, 0.28*diagonal) {
				t.Fatalf("%v is only %v from the boundary", q, gap)
			}
		}
	}
	for _, q := range p {
		near := func(v r2.Vec) bool { return r2.Norm2(r2.Sub(v, q)) <= opts.Cutoff*opts.Cutoff }
		if opts.Cutoff > 0 && !slices.ContainsFunc(m.points, near) {
			t.Fatalf("no vertex is within the cutoff of %v", q)
		}
	}
	return m
}

func TestAroundAwkwardPoints(t *testing.T) {
	kinds := maps.Clone(scatters)
	kinds["two points"] = func(*rand.Rand) points { return lattice(2, 1) }
	kinds["line"] = func(rng *rand.Rand) points {
		return generate(3+rng.IntN(200), func(int) r2.Vec { return r2.Vec{X: rng.Float64()} })
	}
	for name, scatter := range kinds {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, 6, func(rng *rand.Rand) {
				p := randomPlacement(rng).of(scatter(rng).shuffled(rng))
				if m := surrounded(t, p, meshgen.Options{}); len(m.points) > 2500 {
					t.Fatalf("%d vertices for %d points", len(m.points), len(p))
				}
				diagonal, _ := p.extent()
				surrounded(t, p, meshgen.Options{
					MaxEdge:  diagonal * logUniform(rng, 0.05, 2),
					MinAngle: math.Min(10+30*rng.Float64(), 33),
					Cutoff:   diagonal * logUniform(rng, 1e-4, 0.3),
					Margin:   diagonal * logUniform(rng, 1e-2, 10),
				})
			})
		})
	}
}
