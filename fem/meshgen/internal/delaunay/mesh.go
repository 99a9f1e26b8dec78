package delaunay

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// Resolution is the shortest distance that [Mesh] works with: a thousand times
// the rounding error of a coordinate below 1.
const Resolution = 0x1p-44

// shortfall keeps the edges that are meant to be MaxEdge long safely below it.
const shortfall = 0.999

// A Goal says when a triangle is good enough.
type Goal struct {
	MinAngle  float64 // in radians
	MaxEdge   float64
	MaxPoints int
	Expected  int // roughly how many vertices MaxEdge will add

	// Longest, unless nil, returns how long the edges of the triangle abc may be,
	// in place of MaxEdge. That is never below Finest, which is by default MaxEdge.
	Longest func(a, b, c r2.Vec) float64
	Finest  float64
}

func (g *Goal) longest(a, b, c r2.Vec) float64 {
	if g.Longest == nil {
		return g.MaxEdge
	}
	return g.Longest(a, b, c)
}

// spacing returns that of the lattice from which to mend the triangle abc. It
// takes few values, so that triangles side by side share a lattice.
func (g *Goal) spacing(a, b, c r2.Vec) float64 {
	const perDoubling = 4 // more would leave each lattice too narrow a zone to fill
	if g.Finest < g.MaxEdge {
		if length := g.longest(a, b, c); length < g.MaxEdge {
			return shortfall * g.Finest * math.Exp2(math.Floor(perDoubling*math.Log2(length/g.Finest))/perDoubling)
		}
	}
	return shortfall * g.MaxEdge
}

// A Cause is why a mesh could not be made.
type Cause int

const (
	Crossing   Cause = iota // two sides cross or touch
	Misplaced               // what is on the left of a ring is unbounded, or on the right of another
	Unresolved              // the goal needs edges shorter than Resolution
	TooMany                 // the goal needs more than MaxPoints
)

// A Failure says why and where [Mesh] gave up.
type Failure struct {
	Cause Cause
	Near  r2.Vec
}

// A mesher is a triangulation that is being fitted to an outline and a goal.
type mesher struct {
	*Triangulation
	*outline
	goal Goal
	side []int32 // the side that each vertex starts or lies within, or noSide
}

const noSide = -1

// Mesh returns a constrained Delaunay triangulation of the area on the left of
// the rings, in which every triangle meets the goal but at sharp corners. The
// sites, distinct and inside, become vertices in their order. A ring has at
// least three points and no two in a row are equal. Coordinates are below 1 in size.
func Mesh(rings [][]r2.Vec, sites []r2.Vec, goal Goal) (*Triangulation, *Failure) {
	goal.Finest = cmp.Or(goal.Finest, goal.MaxEdge)
	m := &mesher{outline: newOutline(rings, &goal), goal: goal}
	if len(m.corners)+len(sites) > goal.MaxPoints {
		return nil, &Failure{TooMany, rings[0][0]}
	}
	if failure := m.constrain(sites); failure != nil {
		return nil, failure
	}
	if failure := m.checkNarrows(); failure != nil {
		return nil, failure
	}
	m.reserve(goal.Expected + goal.Expected/8)
	if failure := newRefiner(m).refine(); failure != nil {
		return nil, failure
	}
	m.dropUnused()
	return m.Triangulation, nil
}

// insert is [Triangulation.connect] for a new vertex at p, on the given side.
func (m *mesher) insert(p r2.Vec, e Edge, place Place, side int32) Edge {
	m.Points, m.side = append(m.Points, p), append(m.side, side)
	return m.connect(int32(len(m.Points)-1), e, place)
}

// reserve makes room for n more vertices.
func (m *mesher) reserve(n int) {
	m.Points, m.side, m.edges = grown(m.Points, n), grown(m.side, n), grown(m.edges, 6*n)
}

func grown[T any](s []T, more int) []T { return append(huge.Make[T](len(s) + more)[:0], s...) }

// full reports whether there is no room for another vertex.
func (m *mesher) full() bool { return len(m.Points)-len(frame) >= m.goal.MaxPoints }

// dropUnused removes the points that are no vertex, and keeps the order of the rest.
func (t *Triangulation) dropUnused() {
	number := make([]int32, len(t.Points))
	for _, e := range t.edges {
		number[e.from] = 1
	}
	kept := t.Points[:0]
	for v, p := range t.Points {
		if number[v] != 0 {
			number[v] = int32(len(kept))
			kept = append(kept, p)
		}
	}
	t.Points = kept
	for i, e := range t.edges {
		t.edges[i].from = number[e.from]
	}
}
