package delaunay

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// frame surrounds every outline, so that no side lies on the hull.
var frame = [...]r2.Vec{{X: -4, Y: -4}, {X: 4, Y: -4}, {X: 4, Y: 4}, {X: -4, Y: 4}}

// constrain triangulates the corners and the sites, cuts the triangulation open
// along every ring, and keeps the piece that is the domain.
func (m *mesher) constrain(sites []r2.Vec) *Failure {
	points := make([]r2.Vec, len(m.corners), len(m.corners)+len(sites)+len(frame))
	m.side = slices.Repeat([]int32{noSide}, cap(points))
	for i, c := range m.corners {
		points[i], m.side[i] = c.at, int32(i)
	}
	m.Triangulation = New(append(append(points, sites...), frame[:]...)) // the frame is not collinear

	c := cutter{m, slices.Repeat([]Edge{None}, len(m.Points))}
	for e := range m.NumEdges() {
		c.edgeFrom[m.From(e)] = e
	}
	if v := slices.Index(c.edgeFrom, None); v >= 0 { // it coincides with another
		return &Failure{Crossing, m.Points[v]}
	}
	for i, corner := range m.corners {
		if failure := c.cut(int32(i), corner.next); failure != nil {
			return failure
		}
	}
	return c.keepDomain()
}

// A cutter parts the triangles on the two sides of each ring. No flip and no
// walk crosses a cut, so it needs no other mark.
type cutter struct {
	*mesher
	edgeFrom []Edge // an edge that starts at each vertex
}

// cut cuts from a to b, splitting the way until its parts are edges.
func (c *cutter) cut(a, b int32) *Failure {
	direct := None
	c.Star(c.edgeFrom[a], func(e Edge) {
		if c.From(e.Next()) == b {
			direct = e
		}
	})
	if direct != None && c.Twin(direct) != None {
		c.edges[c.Twin(direct)].twin, c.edges[direct].twin = None, None
		return nil
	}
	from, to := c.Points[a], c.Points[b]
	if distance(from, to) < Resolution {
		return &Failure{Crossing, from}
	}
	p := c.splitPoint(c.side[a], from, to)
	e, place := c.trace(c.edgeFrom[a], p)
	switch {
	case place == Beyond:
		return &Failure{Crossing, c.meeting(e, from, p)}
	case place == OnVertex || place == OnEdge && c.Twin(e) == None:
		return &Failure{Crossing, p}
	case c.full():
		return &Failure{TooMany, p}
	}
	middle := int32(len(c.Points))
	c.edgeFrom = append(c.edgeFrom, None)
	c.Star(c.insert(p, e, place, c.side[a]), func(e Edge) {
		u, v, w := c.Vertices(e)
		c.edgeFrom[u], c.edgeFrom[v], c.edgeFrom[w] = e, e.Next(), e.Prev()
	})
	if failure := c.cut(a, middle); failure != nil {
		return failure
	}
	return c.cut(middle, b)
}

// trace is [Triangulation.Locate] along the straight line from the start of e,
// so it meets only a boundary that is truly in the way.
func (t *Triangulation) trace(e Edge, p r2.Vec) (Edge, Place) {
	start, exit := t.Points[t.From(e)], None
	t.Star(e, func(e Edge) {
		if _, b, c := t.Corners(e); Orient(start, b, p) >= 0 && Orient(start, c, p) < 0 {
			exit = e.Next()
		}
	})
	if exit == None { // the line runs along the boundary
		return e, Beyond
	}
	for {
		if a, b, _ := t.Corners(exit); Orient(a, b, p) >= 0 {
			return t.Locate(exit, p)
		}
		entry := t.Twin(exit)
		if entry == None {
			return exit, Beyond
		}
		if _, _, c := t.Corners(entry); Orient(start, p, c) > 0 {
			exit = entry.Next()
		} else {
			exit = entry.Prev()
		}
	}
}

// meeting returns the point at which the segment pq reaches the line of e.
func (t *Triangulation) meeting(e Edge, p, q r2.Vec) r2.Vec {
	a, b, _ := t.Corners(e)
	if before, after := twiceArea(a, b, p), twiceArea(a, b, q); before > 0 && after <= 0 {
		return between(p, q, before/(before-after))
	}
	return p
}

// keepDomain keeps the triangles that can be reached from the left of a ring.
func (c *cutter) keepDomain() *Failure {
	leaving := make([]Edge, len(c.corners)) // each corner along its side
	for _, e := range c.Boundary() {
		if v := c.From(e); int(v) < len(c.corners) && c.followsRing(e) {
			leaving[v] = e
		}
	}
	reached := make([]bool, len(c.edges)/3)
	var stack []Edge
	reach := func(e Edge) {
		if !reached[e/3] {
			reached[e/3], stack = true, append(stack, e)
		}
	}
	for _, start := range c.starts {
		for reach(leaving[start]); len(stack) > 0; {
			e := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, e := range [3]Edge{e, e.Next(), e.Prev()} {
				if f := c.Twin(e); f != None {
					reach(f)
				} else if !c.followsRing(e) {
					return &Failure{Misplaced, c.Points[start]}
				}
			}
		}
	}
	c.retain(func(e Edge) bool { return reached[e/3] })
	return nil
}

// followsRing reports whether the boundary edge e runs along a ring, in its direction.
func (m *mesher) followsRing(e Edge) bool {
	a, b, _ := m.Vertices(e)
	side := m.side[a]
	if side == noSide || !m.onSide(b, side) {
		return false
	}
	along := r2.Sub(m.corners[m.corners[side].next].at, m.corners[side].at)
	return r2.Dot(along, r2.Sub(m.Points[b], m.Points[a])) > 0
}

// onSide reports whether vertex v lies on the given side, or at one of its ends.
func (m *mesher) onSide(v, side int32) bool { return m.side[v] == side || v == m.corners[side].next }
