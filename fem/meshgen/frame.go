package meshgen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"
)

// frameTurn bounds how much an angle changes on the way out of a frame, in radians.
const frameTurn = 0.02 * math.Pi / 180

// A frame is a system of coordinates that points define for themselves: it
// starts at one end of their long axis, and fits them and their band within 1.
// With its numbers rounded a little, refinement sees the same bits however the
// points were shifted, turned, scaled or ordered, and so breaks ties alike.
type frame struct {
	origin, along r2.Vec
	scale         float64
}

func newFrame(points []r2.Vec, margin float64) frame {
	origin, end := ends(inSpace(points))
	axis := flatten(r3.Sub(end, origin))
	f := frame{flatten(origin), r2.Vec{X: 1}, 2 * max(r2.Norm(axis)+margin, 32*leastLength)}
	if axis != (r2.Vec{}) {
		f.along = r2.Unit(axis)
	}
	return f
}

// in returns p in the frame.
func (f frame) in(p r2.Vec) r2.Vec {
	p = r2.Sub(p, f.origin)
	return r2.Vec{X: r2.Dot(f.along, p) / f.scale, Y: r2.Cross(f.along, p) / f.scale}
}

// out is the inverse of in.
func (f frame) out(p r2.Vec) r2.Vec {
	return r2.Add(f.origin, r2.Scale(f.scale, r2.Vec{X: p.X*f.along.X - p.Y*f.along.Y, Y: p.X*f.along.Y + p.Y*f.along.X}))
}

// scalesIn returns s in the frame, rounded on the safe side.
func (f frame) scalesIn(s scales) scales {
	in := func(length float64) float64 { return rounded(min(length/f.scale, 4)) }
	s.edge, s.near, s.margin = in(0.999*s.edge), in(0.999*s.near), in(1.001*s.margin)
	s.cutoff, s.finest, s.diameter = in(0.999*s.cutoff), in(0.999*s.finest), in(s.diameter)
	s.least /= f.scale
	return s
}

// rounded returns a length to 12 bits.
func rounded(length float64) float64 {
	fraction, exponent := math.Frexp(length)
	return math.Ldexp(math.Round(0x1p12*fraction), exponent-12)
}

// restore takes vertices out of the frame. The sites, which are among them in
// order, return exactly to where they were given.
func (f frame) restore(vertices []r2.Vec, sites []site) {
	for v, p := range vertices {
		if len(sites) > 0 && p == sites[0].at {
			vertices[v], sites = sites[0].given, sites[1:]
		} else {
			vertices[v] = f.out(p)
		}
	}
}

// A site is a given point, with the position at which it is meshed.
type site struct{ at, given r2.Vec }

// sitesIn returns the points in the frame, at multiples of grain, in an order that
// depends on those positions alone.
func (f frame) sitesIn(points []r2.Vec, grain float64) []site {
	sites := make([]site, len(points))
	for i, p := range points {
		sites[i] = site{snap(f.in(p), grain), p}
	}
	slices.SortFunc(sites, func(a, b site) int { return cmp.Or(cmp.Compare(a.at.X, b.at.X), cmp.Compare(a.at.Y, b.at.Y)) })
	return sites
}

func positions(sites []site) []r2.Vec {
	points := make([]r2.Vec, len(sites))
	for i, s := range sites {
		points[i] = s.at
	}
	return points
}
