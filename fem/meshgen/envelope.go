package meshgen

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const envelopeSides = 32

// An envelope stands in for the convex hull of points, at a fixed cost for each
// query. It is the tightest polygon around them whose sides face in evenly
// spaced directions, starting from the long axis of the points.
type envelope struct {
	origin r2.Vec
	normal [envelopeSides]r2.Vec
	reach  [envelopeSides]float64 // of the points from the origin, along each normal
}

func newEnvelope(points []r2.Vec) *envelope {
	h := &envelope{origin: farthest(points, points[0])}
	axis := r2.Sub(farthest(points, h.origin), h.origin)
	for k := range h.normal {
		sin, cos := math.Sincos(math.Atan2(axis.Y, axis.X) + 2*math.Pi*float64(k)/envelopeSides)
		h.normal[k] = r2.Vec{X: cos, Y: sin}
	}
	for _, p := range points {
		p = r2.Sub(p, h.origin)
		for k, normal := range h.normal {
			h.reach[k] = max(h.reach[k], r2.Dot(normal, p))
		}
	}
	return h
}

// diameter returns the greatest width.
func (h *envelope) diameter() (width float64) {
	for k := range envelopeSides / 2 {
		width = max(width, h.reach[k]+h.reach[k+envelopeSides/2])
	}
	return width
}

// offset returns the corners of the envelope with every side moved outwards by margin.
func (h *envelope) offset(margin float64) []r2.Vec {
	ring := make([]r2.Vec, envelopeSides)
	for k := range ring {
		next := (k + 1) % envelopeSides
		u, v, s, t := h.normal[k], h.normal[next], h.reach[k]+margin, h.reach[next]+margin
		ring[k] = r2.Add(h.origin, r2.Scale(1/r2.Cross(u, v), r2.Vec{X: s*v.Y - t*u.Y, Y: t*u.X - s*v.X}))
	}
	return ring
}

// clearance returns a lower bound on the distance from the triangle abc to the envelope.
func (h *envelope) clearance(a, b, c r2.Vec) (gap float64) {
	a, b, c = r2.Sub(a, h.origin), r2.Sub(b, h.origin), r2.Sub(c, h.origin)
	for k := range h.normal {
		if normal := h.normal[k]; r2.Dot(normal, a)-h.reach[k] > gap {
			gap = max(gap, min(r2.Dot(normal, a), r2.Dot(normal, b), r2.Dot(normal, c))-h.reach[k])
		}
	}
	return gap
}
