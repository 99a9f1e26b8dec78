// Package simplex holds the geometry of one segment, triangle or tetrahedron.
// Everything is computed from differences of coordinates, so that a cell far
// from the origin loses no accuracy.
package simplex

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// A Simplex has the N corners V[:N], with N from 1 to 4.
type Simplex struct {
	V [4]r3.Vec
	N int
}

// Edges lists pairs of corners. The first N(N−1)/2 are the edges of a Simplex.
var Edges = [6][2]int{{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}}

// An Element describes the linear basis functions φ on a cell.
type Element struct {
	Measure   float64    // length, area or volume
	Diameter  float64    // the longest edge
	Height    float64    // the least distance from a corner to the span of the others
	Stiffness [6]float64 // ∫∇φᵢ·∇φⱼ for each of Edges
}

// Element fills e. The stiffness is exactly zero where the facets opposite i
// and j meet at a right angle of an axis-parallel lattice.
func (s *Simplex) Element(e *Element) {
	switch s.N {
	case 2:
		length := norm(r3.Sub(s.V[1], s.V[0]))
		e.Measure, e.Diameter, e.Height, e.Stiffness[0] = length, length, length, -1/length
	case 3:
		s.triangle(e)
	case 4:
		s.tetrahedron(e)
	}
}

func (s *Simplex) triangle(e *Element) {
	// The side opposite each corner, taken round the triangle.
	a, b, c := r3.Sub(s.V[2], s.V[1]), r3.Sub(s.V[0], s.V[2]), r3.Sub(s.V[1], s.V[0])
	twiceArea := norm(cross(b, c))
	e.Measure = twiceArea / 2
	e.Diameter = math.Sqrt(max(dot(a, a), dot(b, b), dot(c, c)))
	e.Height = twiceArea / e.Diameter
	scale := 0.5 / twiceArea
	e.Stiffness[0], e.Stiffness[1], e.Stiffness[2] = scale*dot(a, b), scale*dot(a, c), scale*dot(b, c)
}

func (s *Simplex) tetrahedron(e *Element) {
	u, v, w := r3.Sub(s.V[1], s.V[0]), r3.Sub(s.V[2], s.V[0]), r3.Sub(s.V[3], s.V[0])
	p, q, r := r3.Sub(s.V[2], s.V[1]), r3.Sub(s.V[3], s.V[1]), r3.Sub(s.V[3], s.V[2])
	// The normal of the face opposite each corner, as long as twice its area.
	a, b, c, d := cross(q, p), cross(v, w), cross(w, u), cross(u, v)
	det := math.Abs(dot(u, b))
	e.Measure = det / 6
	e.Diameter = math.Sqrt(max(dot(u, u), dot(v, v), dot(w, w), dot(p, p), dot(q, q), dot(r, r)))
	e.Height = det / math.Sqrt(max(dot(a, a), dot(b, b), dot(c, c), dot(d, d)))
	scale := 1 / (6 * det)
	e.Stiffness = [6]float64{
		scale * dot(a, b), scale * dot(a, c), scale * dot(b, c),
		scale * dot(a, d), scale * dot(b, d), scale * dot(c, d),
	}
}

// Flatness is the height, relative to the diameter or to the largest
// coordinate, that rounding alone can give to a cell with none.
const Flatness = 0x1p-50

// Flat reports whether s, whose element is e, has no height beyond rounding.
func (s *Simplex) Flat(e *Element) bool {
	size := e.Diameter
	for _, v := range s.V[:s.N] {
		size = max(size, Magnitude(v))
	}
	return !(e.Height > Flatness*size)
}

// Centroid returns the mean of the corners.
func (s *Simplex) Centroid() r3.Vec {
	var sum r3.Vec
	for _, v := range s.V[:s.N] {
		sum = r3.Add(sum, v)
	}
	return r3.Scale(1/float64(s.N), sum)
}

// Magnitude returns the largest absolute coordinate of v.
func Magnitude(v r3.Vec) float64 { return max(math.Abs(v.X), math.Abs(v.Y), math.Abs(v.Z)) }

// The conversions in cross and dot forbid fused multiply-adds, under which
// equal products would not cancel exactly.

func cross(a, b r3.Vec) r3.Vec {
	return r3.Vec{
		X: float64(a.Y*b.Z) - float64(a.Z*b.Y),
		Y: float64(a.Z*b.X) - float64(a.X*b.Z),
		Z: float64(a.X*b.Y) - float64(a.Y*b.X),
	}
}

func dot(a, b r3.Vec) float64 { return float64(a.X*b.X) + float64(a.Y*b.Y) + float64(a.Z*b.Z) }

func norm(a r3.Vec) float64 { return math.Sqrt(dot(a, a)) }
