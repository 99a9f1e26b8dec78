package delaunay

import "gonum.org/v1/gonum/spatial/r2"

// RemoveFlat rids t of the triangles that rounding leaves among points on a line:
// on the hull those no higher than absolute, and elsewhere those no higher than
// relative times their longest side or their distance from the origin. It
// returns an edge of one that remains, or None.
func (t *Triangulation) RemoveFlat(absolute, relative float64) Edge {
	for {
		t.peel(absolute)
		if remaining, flipped := t.flipFlat(relative); !flipped {
			return remaining
		}
	}
}

// peel removes, from the outside in, the obtuse triangles no higher than tol
// that fill the dents of a hull that is almost straight. Every vertex stays.
func (t *Triangulation) peel(tol float64) {
	boundary, exposed := t.Boundary(), make([]bool, len(t.Points))
	for _, e := range boundary {
		exposed[t.From(e)] = true
	}
	peeled := make([]bool, len(t.edges)/3)
	for i := 0; i < len(boundary); i++ {
		e := boundary[i]
		if apex := t.From(e.Prev()); !exposed[apex] && t.isCap(e, tol) {
			exposed[apex], peeled[e/3] = true, true
			boundary = append(boundary, t.Twin(e.Next()), t.Twin(e.Prev()))
		}
	}
	t.retain(func(e Edge) bool { return !peeled[e/3] })
}

// flipFlat tries once to flip a side of each flat triangle.
func (t *Triangulation) flipFlat(tol float64) (remaining Edge, flipped bool) {
	remaining = None
	for e := Edge(0); e < t.NumEdges(); e += 3 {
		if a, b, c := t.Corners(e); !isFlat(a, b, c, tol) {
			continue
		}
		if t.flipIfHigher(e) || t.flipIfHigher(e+1) || t.flipIfHigher(e+2) {
			flipped = true
		} else {
			remaining = e
		}
	}
	return remaining, flipped
}

// flipIfHigher flips e if that raises the least height of its two triangles.
func (t *Triangulation) flipIfHigher(e Edge) bool {
	if t.Twin(e) == None || !t.flippable(e) {
		return false
	}
	a, b, p := t.Corners(e)
	_, _, q := t.Corners(t.Twin(e))
	if min(height(a, q, p), height(q, b, p)) <= 1.001*min(height(a, b, p), height(b, a, q)) {
		return false
	}
	t.flip(e)
	return true
}

// isCap reports whether the apex of e is obtuse and within tol of e.
func (t *Triangulation) isCap(e Edge, tol float64) bool {
	a, b, c := t.Corners(e)
	return r2.Dot(r2.Sub(a, c), r2.Sub(b, c)) < 0 && height(a, b, c) <= tol
}

func isFlat(a, b, c r2.Vec, tol float64) bool {
	area, side2 := twiceArea(a, b, c), longest2(a, b, c)
	return area*area <= tol*tol*side2*(side2+r2.Norm2(a))
}
