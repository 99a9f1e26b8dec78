package meshgen

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const envelopeSides = 32

// An envelope stands in for the convex hull of points, at a fixed cost for each
// query. It is the tightest polygon around them whose sides face in evenly
// spaced directions. It lives in a [frame].
type envelope struct {
	normal [envelopeSides]r2.Vec
	reach  [envelopeSides]float64 // of the points along each normal
}

func newEnvelope(points []r2.Vec, f frame) *envelope {
	h := new(envelope)
	for k := range h.normal {
		h.normal[k].Y, h.normal[k].X = sincosDegrees(360 * float64(k) / envelopeSides)
	}
	for _, p := range points {
		p = f.in(p)
		for k := range h.normal {
			h.reach[k] = max(h.reach[k], r2.Dot(h.normal[k], p))
		}
	}
	return h
}

// snap moves each side outwards to a multiple of grain, with some to spare.
func (h *envelope) snap(grain float64) {
	for k, reach := range h.reach {
		h.reach[k] = grain * (math.Round(reach/grain) + 1)
	}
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
		ring[k] = r2.Scale(1/r2.Cross(u, v), r2.Vec{X: s*v.Y - t*u.Y, Y: t*u.X - s*v.X})
	}
	return ring
}

// clearance returns a lower bound on the distance from the triangle abc to the envelope.
func (h *envelope) clearance(a, b, c r2.Vec) (gap float64) {
	for k := range h.normal {
		if normal := h.normal[k]; r2.Dot(normal, a)-h.reach[k] > gap {
			gap = max(gap, min(r2.Dot(normal, a), r2.Dot(normal, b), r2.Dot(normal, c))-h.reach[k])
		}
	}
	return gap
}
