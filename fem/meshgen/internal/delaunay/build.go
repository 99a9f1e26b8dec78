package delaunay

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// New returns the Delaunay triangulation of one or more points, which it keeps, or
// nil if they lie on one line. Of points that coincide, only one is a corner of any
// triangle. The expected time is O(n log n), and close to linear in practice.
func New(points []r2.Vec) *Triangulation {
	order := insertionOrder(points)
	if !leadWithTriangle(order, points) {
		return nil
	}
	// For the while, points are numbered as they are inserted, so that neighbours are close in memory.
	t := &Triangulation{Points: huge.Make[r2.Vec](len(points)), edges: huge.Make[halfEdge](6 * len(points))[:0]}
	for v, i := range order {
		t.Points[v] = points[i]
	}
	last := t.firstTriangle()
	for v := int32(3); int(v) < len(points); v++ {
		switch e, place := t.Locate(last, t.Points[v]); place {
		case Inside, OnEdge:
			last = t.connect(v, e, place)
		case Beyond:
			last = t.connect(v, t.Twin(e), Inside)
		}
		for t.isGhost(last) {
			last = t.Twin(last.Prev())
		}
	}
	t.Points = points
	for i, e := range t.edges {
		if e.from != ghost {
			t.edges[i].from = order[e.from]
		}
	}
	t.retain(func(e Edge) bool { return !t.isGhost(e) })
	return t
}

// leadWithTriangle moves three points that turn anticlockwise to the front of
// the order, and reports whether there are any.
func leadWithTriangle(order []int32, points []r2.Vec) bool {
	for i := 2; i < len(order); i++ {
		if points[order[0]] == points[order[1]] {
			order[1], order[i] = order[i], order[1]
			continue
		}
		if turn := Orient(points[order[0]], points[order[1]], points[order[i]]); turn != 0 {
			order[2], order[i] = order[i], order[2]
			if turn < 0 {
				order[0], order[1] = order[1], order[0]
			}
			return true
		}
	}
	return false
}

// firstTriangle adds the triangle 0, 1, 2 and its three ghosts.
func (t *Triangulation) firstTriangle() Edge {
	first := t.add(0, 1, 2)
	var outer [3]Edge
	for v := range int32(3) {
		outer[v] = t.add((v+1)%3, v, ghost)
		t.join(first+Edge(v), outer[v])
	}
	for v, e := range outer {
		t.join(e.Prev(), outer[(v+1)%3].Next())
	}
	return first
}

// Crowded reports whether two of the points are closer than radius.
func (t *Triangulation) Crowded(radius float64) bool {
	// Each vertex is joined to its nearest neighbour.
	used := make([]bool, len(t.Points))
	for e := range t.NumEdges() {
		a, b := t.From(e), t.From(e.Next())
		if distance2(t.Points[a], t.Points[b]) < radius*radius {
			return true
		}
		used[a] = true
	}
	return slices.Contains(used, false)
}
