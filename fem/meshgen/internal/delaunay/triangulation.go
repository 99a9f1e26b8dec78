// Package delaunay builds and edits Delaunay triangulations in the plane, of a
// set of points or of a polygon with holes.
//
// Every change to the topology is decided by exact predicates, in which no product
// may overflow or underflow: coordinates must be below 2²⁰⁰ in size, and multiples
// of [Grain]. An [Edge] can number the edges of 2²⁸ points.
package delaunay

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// Grain divides every coordinate, so that a product of four cannot underflow.
const Grain = 0x1p-200

// An Edge is one side of one triangle, directed so that the triangle lies on
// its left. Triangle i has the edges 3i, 3i+1 and 3i+2.
type Edge int32

// None is the twin of an edge on the boundary.
const None Edge = -1

// Next returns the edge that follows e around its triangle.
func (e Edge) Next() Edge {
	if uint32(e)%3 == 2 {
		return e - 2
	}
	return e + 1
}

// Prev returns the edge that precedes e around its triangle.
func (e Edge) Prev() Edge {
	if uint32(e)%3 == 0 {
		return e + 2
	}
	return e - 1
}

// ghost is a vertex at infinity. While a triangulation is being built, each side
// of the hull forms a triangle with it, so that every edge has a twin.
const ghost int32 = -1

// A Triangulation is a set of anticlockwise triangles joined along their edges.
type Triangulation struct {
	Points []r2.Vec

	edges   []halfEdge
	suspect []Edge // scratch: edges still to be examined
}

type halfEdge struct {
	from int32
	twin Edge
}

// NumEdges returns three times the number of triangles.
func (t *Triangulation) NumEdges() Edge { return Edge(len(t.edges)) }

// Twin returns the edge that runs against e in the next triangle, or [None].
func (t *Triangulation) Twin(e Edge) Edge { return t.edges[e].twin }

// From returns the vertex at which e starts.
func (t *Triangulation) From(e Edge) int32 { return t.edges[e].from }

// Vertices returns the start of e, its end, and the third vertex of its triangle.
func (t *Triangulation) Vertices(e Edge) (from, to, apex int32) {
	return t.From(e), t.From(e.Next()), t.From(e.Prev())
}

// Corners returns the positions of the [Triangulation.Vertices].
func (t *Triangulation) Corners(e Edge) (from, to, apex r2.Vec) {
	a, b, c := t.Vertices(e)
	return t.Points[a], t.Points[b], t.Points[c]
}

// Boundary returns the edges that have no twin.
func (t *Triangulation) Boundary() (edges []Edge) {
	for e, half := range t.edges {
		if half.twin == None {
			edges = append(edges, Edge(e))
		}
	}
	return edges
}

// Cells returns the vertices of every triangle.
func (t *Triangulation) Cells() [][3]int {
	cells := huge.Make[[3]int](len(t.edges) / 3)
	for i := range cells {
		e := t.edges[3*i : 3*i+3]
		cells[i] = [3]int{int(e[0].from), int(e[1].from), int(e[2].from)}
	}
	return cells
}

// add appends the triangle abc, joined to nothing, and returns its edge from a to b.
func (t *Triangulation) add(a, b, c int32) Edge {
	t.edges = append(t.edges, halfEdge{a, None}, halfEdge{b, None}, halfEdge{c, None})
	return Edge(len(t.edges) - 3)
}

// join makes e and f twins; f may be None.
func (t *Triangulation) join(e, f Edge) {
	t.edges[e].twin = f
	if f != None {
		t.edges[f].twin = e
	}
}

// flip replaces the edge e = ab, between the triangles abp and baq, by pq.
// Afterwards e is qb and the returned edge is aq: the two that face p.
func (t *Triangulation) flip(e Edge) Edge {
	f := t.Twin(e)
	pa, qb := e.Prev(), f.Prev()
	t.edges[e].from, t.edges[f].from = t.From(qb), t.From(pa)
	t.join(e, t.Twin(qb))
	t.join(f, t.Twin(pa))
	t.join(pa, qb)
	return f.Next()
}

// flippable reports whether the two triangles at e form a strictly convex quadrilateral.
func (t *Triangulation) flippable(e Edge) bool {
	a, b, p := t.Corners(e)
	q := t.Points[t.From(t.Twin(e).Prev())]
	return Orient(a, q, p) > 0 && Orient(q, b, p) > 0
}

// illegal reports whether the apex of e, a finite vertex, lies inside the
// circle of the triangle across e. A ghost triangle's circle is a half-plane.
func (t *Triangulation) illegal(e Edge) bool {
	f := t.Twin(e)
	if f == None {
		return false
	}
	a, b, p, q := t.From(e), t.From(f), t.From(e.Prev()), t.From(f.Prev())
	at := t.Points
	switch {
	case a|b|q >= 0:
		return inCircle(at[b], at[a], at[q], at[p]) > 0
	case a == ghost:
		return Orient(at[q], at[b], at[p]) > 0
	case b == ghost:
		return Orient(at[a], at[q], at[p]) > 0
	}
	return false
}

// isGhost reports whether the triangle of e has the ghost as a vertex.
func (t *Triangulation) isGhost(e Edge) bool {
	a, b, c := t.Vertices(e)
	return a|b|c < 0
}

// retain drops each triangle whose first edge fails keep, and renumbers the edges.
func (t *Triangulation) retain(keep func(Edge) bool) {
	// Fill each gap with the last triangle, so that few triangles move.
	for e := t.NumEdges() - 3; e >= 0; e -= 3 {
		if keep(e) {
			continue
		}
		t.detach(e)
		last := t.NumEdges() - 3
		for i := range Edge(3) {
			t.edges[e+i].from = t.From(last + i)
			t.join(e+i, t.Twin(last+i))
		}
		t.edges = t.edges[:last]
	}
}

// detach parts the triangle of e from its neighbours.
func (t *Triangulation) detach(e Edge) {
	for _, side := range [3]Edge{e, e.Next(), e.Prev()} {
		if f := t.Twin(side); f != None {
			t.edges[side].twin, t.edges[f].twin = None, None
		}
	}
}
