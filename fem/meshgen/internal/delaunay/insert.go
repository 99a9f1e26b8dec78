package delaunay

import (
	"gonum.org/v1/gonum/spatial/r2"
)

// A Place says where a point lies relative to an edge.
type Place int

const (
	Inside   Place = iota // strictly inside the edge's triangle
	OnEdge                // strictly between its ends
	OnVertex              // at its start
	Beyond                // strictly to its right, and the edge is on the boundary
)

// Locate walks from the triangle of e towards p, until it arrives or meets the boundary.
func (t *Triangulation) Locate(e Edge, p r2.Vec) (Edge, Place) {
	a, b, c := t.Corners(e)
	ab := Orient(a, b, p)
	for {
		exit := e
		if ab >= 0 {
			if bc := Orient(b, c, p); bc < 0 {
				exit = e.Next()
			} else if ca := Orient(c, a, p); ca < 0 {
				exit = e.Prev()
			} else {
				return classify(e, ab, bc, ca)
			}
		}
		if e = t.Twin(exit); e == None || t.From(e.Prev()) == ghost {
			return exit, Beyond
		}
		a, b, c = t.Corners(e)
		ab = 1
	}
}

// classify places a point in the closed triangle of e, from its orientations to the three edges.
func classify(e Edge, ab, bc, ca float64) (Edge, Place) {
	for range 3 {
		switch {
		case ab == 0 && ca == 0:
			return e, OnVertex
		case ab == 0 && bc != 0:
			return e, OnEdge
		}
		e, ab, bc, ca = e.Next(), bc, ca, ab
	}
	return e, Inside
}

// connect joins vertex v, which is Inside or OnEdge of e, to the triangles, and restores
// the Delaunay property. If e is on the boundary and the place is OnEdge, v need
// only be near e: the boundary bends to pass through it.
//
// It returns an edge that starts at v. Every triangle that changed has v as a corner.
func (t *Triangulation) connect(v int32, e Edge, place Place) Edge {
	a, b, c := t.Vertices(e)
	bc, ca := t.add(b, c, v), e.Prev()
	t.join(bc, t.Twin(e.Next()))
	if place == OnEdge && t.Twin(e) == None { // abc becomes avc and bcv
		t.edges[e.Next()].from = v
		t.join(e.Next(), bc.Next())
		t.legalise(bc, ca)
		return bc.Prev()
	}
	ca = t.add(c, a, v) // abc becomes abv, bcv and cav
	t.join(ca, t.Twin(e.Prev()))
	t.edges[e.Prev()].from = v
	t.join(e.Next(), bc.Prev())
	t.join(bc.Next(), ca.Prev())
	t.join(ca.Next(), e.Prev())
	if place == OnEdge { // abv is flat
		t.legalise(e, t.flip(e), bc, ca)
	} else {
		t.legalise(e, bc, ca)
	}
	return bc.Prev()
}

// legalise flips the given edges, which face one vertex, and those that come to
// face it in their stead, until all are Delaunay. The given edges face it still.
func (t *Triangulation) legalise(facing ...Edge) {
	stack := append(t.suspect[:0], facing...)
	for len(stack) > 0 {
		if e := stack[len(stack)-1]; t.illegal(e) {
			stack = append(stack, t.flip(e))
		} else {
			stack = stack[:len(stack)-1]
		}
	}
	t.suspect = stack
}

// Star calls visit with each edge that starts where e does.
func (t *Triangulation) Star(e Edge, visit func(Edge)) {
	f := e
	for f != None {
		visit(f)
		if f = t.Twin(f.Prev()); f == e {
			return
		}
	}
	for f = t.Twin(e); f != None; f = t.Twin(f) {
		f = f.Next()
		visit(f)
	}
}

// encroachingCosine is that of 104°. With a right angle, as in Ruppert's method,
// refinement to more than 30° often chases a boundary vertex without end.
const encroachingCosine = -0.25

// encroached returns a boundary edge that a vertex at p, in the triangle of e,
// would be joined to and would see at too wide an angle; or None.
func (t *Triangulation) encroached(e Edge, p r2.Vec) Edge {
	t.suspect = append(t.suspect[:0], e, e.Next(), e.Prev())
	for i := 0; i < len(t.suspect); i++ {
		e := t.suspect[i]
		if f := t.Twin(e); f == None {
			if a, b, _ := t.Corners(e); r2.Dot(r2.Sub(a, p), r2.Sub(b, p)) < encroachingCosine*distance(a, p)*distance(b, p) {
				return e
			}
		} else if a, b, c := t.Corners(f); inCircle(a, b, c, p) > 0 {
			t.suspect = append(t.suspect, f.Next(), f.Prev())
		}
	}
	return None
}
