package simplex

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Weights are barycentric coordinates: one for each corner, with sum 1.
type Weights [4]float64

// Project returns the weights of p's projection on the span of s, and whether
// that lies in s. At a corner they are exactly 0 and 1.
func (s *Simplex) Project(p r3.Vec) (w Weights, inside bool) {
	a, b, c, d := r3.Sub(s.V[0], p), r3.Sub(s.V[1], p), r3.Sub(s.V[2], p), r3.Sub(s.V[3], p)
	switch s.N {
	case 1:
		w[0] = 1
	case 2:
		along := r3.Sub(s.V[1], s.V[0])
		w[0], w[1] = dot(b, along), -dot(a, along)
	case 3:
		normal := cross(r3.Sub(s.V[1], s.V[0]), r3.Sub(s.V[2], s.V[0]))
		w[0], w[1], w[2] = dot(normal, cross(b, c)), dot(normal, cross(c, a)), dot(normal, cross(a, b))
	case 4:
		ab, cd := cross(a, b), cross(c, d)
		w = Weights{dot(b, cd), -dot(a, cd), dot(d, ab), -dot(c, ab)}
	}
	sum := w[0] + w[1] + w[2] + w[3]
	inside = true
	for i := range s.N {
		w[i] /= sum
		inside = inside && w[i] >= 0
	}
	return w, inside
}

// Nearest returns the weights of the point of s that is nearest to p, and its
// squared distance from p.
func (s *Simplex) Nearest(p r3.Vec) (w Weights, dist2 float64) {
	projected, inside := s.Project(p)
	if inside {
		return projected, s.Dist2(projected, p)
	}
	// The nearest point lies on a facet that p is beyond.
	dist2 = math.Inf(1)
	for i, weight := range projected[:s.N] {
		if weight >= 0 {
			continue
		}
		last := s.N - 1
		facet := Simplex{s.V, last}
		facet.V[i] = s.V[last]
		if fw, d := facet.Nearest(p); d < dist2 {
			fw[last], fw[i] = fw[i], 0
			w, dist2 = fw, d
		}
	}
	return w, dist2
}

// Dist2 returns the squared distance from p to the point with weights w.
func (s *Simplex) Dist2(w Weights, p r3.Vec) float64 {
	var offset r3.Vec
	for i, v := range s.V[:s.N] {
		offset = r3.Add(offset, r3.Scale(w[i], r3.Sub(v, p)))
	}
	return dot(offset, offset)
}

// Spread returns Σ wᵢwⱼ|vᵢ−vⱼ|² over the edges. A sphere of large radius R
// through the corners passes at Spread/2R from the point with weights w.
func (s *Simplex) Spread(w Weights) float64 {
	var sum float64
	for _, e := range Edges[:s.N*(s.N-1)/2] {
		sum += w[e[0]] * w[e[1]] * r3.Norm2(r3.Sub(s.V[e[0]], s.V[e[1]]))
	}
	return sum
}
