package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

func randomVec(rng *rand.Rand) r3.Vec {
	return r3.Vec{X: rng.NormFloat64(), Y: rng.NormFloat64(), Z: rng.NormFloat64()}
}

func randomSimplex(rng *rand.Rand, corners int) Simplex {
	s := Simplex{N: corners}
	for k := range corners {
		s.V[k] = randomVec(rng)
	}
	return s
}

func TestHeightIsTheLeastDistanceToAFacet(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		s, want := randomSimplex(rng, 2+trial%3), math.Inf(1)
		for k, corner := range s.V[:s.N] {
			facet := Simplex{s.V, s.N - 1}
			facet.V[k] = s.V[s.N-1]
			w, _ := facet.Project(corner)
			want = min(want, math.Sqrt(facet.Dist2(w, corner)))
		}
		var e Element
		if s.Element(&e); math.Abs(e.Height-want) > 1e-12 {
			t.Fatalf("%v has the height %v, want %v", s, e.Height, want)
		}
	}
}

// A point q of a convex set is the nearest to p if no corner lies on p's side of it.
func TestNearest(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 2000 {
		s, p := randomSimplex(rng, 1+trial%4), randomVec(rng)
		w, dist2 := s.Nearest(p)
		var q r3.Vec
		for k, corner := range s.V[:s.N] {
			q = r3.Add(q, r3.Scale(w[k], corner))
		}
		if floats.Min(w[:]) < 0 || math.Abs(floats.Sum(w[:s.N])-1) > 1e-12 || math.Abs(dist2-r3.Norm2(r3.Sub(p, q))) > 1e-12 {
			t.Fatalf("%v and %v give the weights %v at squared distance %v", s, p, w, dist2)
		}
		for _, corner := range s.V[:s.N] {
			if r3.Dot(r3.Sub(p, q), r3.Sub(corner, q)) > 1e-10 {
				t.Fatalf("%v has a point nearer to %v than %v", s, p, q)
			}
		}
	}
}
