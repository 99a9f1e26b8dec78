package meshgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
)

const (
	// Rings that come closer than this touch: the triangulation could not pass between them.
	touching = 2 * delaunay.Resolution

	// parting is how far touching corners are drawn apart while they are meshed.
	parting = 64 * delaunay.Resolution
)

// A border is the boundary of an area as rings that are all apart, each with the area on its left.
type border struct {
	rings [][]r2.Vec
	home  map[r2.Vec]r2.Vec // of each corner that was moved
}

// newBorder returns the border of normalised rings, which have the area on their left
// and belong to the given parts. Sides that two parts share are dissolved. Where
// rings touch, each wedge of the area gets a corner of its own, a little way into it.
func newBorder(rings [][]r2.Vec, partOf []int) (*border, *delaunay.Failure) {
	paths := make([][]r3.Vec, len(rings))
	for i, ring := range rings {
		paths[i] = append(inSpace(ring), lift(ring[0]))
	}
	g := newGraph(paths, partOf, touching)
	g.divert(g.contacts(upTo(len(g.nodes)), touching))
	if failure := g.dissolve(); failure != nil {
		return nil, failure
	}

	leaving := make([][]int, len(g.nodes))
	for i, l := range g.links {
		leaving[l.from] = append(leaving[l.from], i)
	}
	b, traced := &border{home: map[r2.Vec]r2.Vec{}}, make([]bool, len(g.links))
	for first := range g.links {
		var ring []r2.Vec
		for i := first; !traced[first]; {
			l := g.links[i]
			next, angle := g.tightestTurn(l, leaving[l.to])
			if traced[next] { // two sides arrive with none leaving between them
				return nil, &delaunay.Failure{Cause: delaunay.Crossing, Near: g.flat(l.to)}
			}
			corner := g.flat(l.to)
			if len(leaving[l.to]) > 1 {
				inwards := r2.Rotate(r2.Unit(r2.Sub(g.flat(g.links[next].to), corner)), angle/2, r2.Vec{})
				corner = snap(r2.Add(corner, r2.Scale(parting, inwards)), delaunay.Grain)
				b.home[corner] = g.flat(l.to)
			}
			ring, traced[next], i = append(ring, corner), true, next
		}
		if last := len(ring) - 1; last >= 0 { // start where the first link does
			b.rings = append(b.rings, slices.Concat(ring[last:], ring[:last]))
		}
	}
	return b, nil
}

// restore puts the corners that were moved back where they touch.
func (b *border) restore(points []r2.Vec) {
	for i, p := range points {
		if home, ok := b.home[p]; ok {
			points[i] = home
		}
	}
}

func (g *graph) flat(node int) r2.Vec { return flatten(g.nodes[node]) }

// dissolve removes the links along which two owners run against each other. It
// fails if any others coincide.
func (g *graph) dissolve() *delaunay.Failure {
	first, shared := make(map[[2]int]link, len(g.links)), map[[2]int]bool{}
	for _, l := range g.links {
		other, seen := first[l.ends()]
		switch {
		case !seen:
			first[l.ends()] = l
		case other.from == l.from || other.owner == l.owner || shared[l.ends()]:
			return &delaunay.Failure{Cause: delaunay.Crossing, Near: r2.Scale(0.5, r2.Add(g.flat(l.from), g.flat(l.to)))}
		default:
			shared[l.ends()] = true
		}
	}
	g.links = slices.DeleteFunc(g.links, func(l link) bool { return shared[l.ends()] })
	return nil
}

// tightestTurn returns the link, of those that leave the end of l, which makes
// the narrowest wedge on their left, and its angle.
func (g *graph) tightestTurn(l link, leaving []int) (next int, angle float64) {
	angle = math.Inf(1)
	for _, i := range leaving {
		if a := delaunay.InsideAngle(g.flat(l.from), g.flat(l.to), g.flat(g.links[i].to)); a < angle {
			next, angle = i, a
		}
	}
	return next, angle
}
