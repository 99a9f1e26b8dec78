package meshgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem/internal/boxtree"
)

const (
	// slope is how much longer an edge of a triangle may be for each unit of its
	// distance from the data.
	slope = 0.7

	// Beyond a typical range, of so many edges, the data say little, and the edges
	// may grow about as fast as MinAngle lets them. At a slope of 3/2 a large
	// triangle could reach back to the data.
	farEdges, farSlope = edgesPerRange, 1.3
)

// allowed returns how long the edges of a triangle may be whose centroid is at
// distance d from a place that wants the given edge. That is the edge itself for
// every triangle which holds the place, and up to 1.9 edges from it.
func allowed(edge, d float64) float64 {
	return max(edge, slope*(d-edge/2), farSlope*(d-farEdges*edge))
}

// A grading says how long edges may be, from the places that want them shorter than MaxEdge.
type grading struct {
	places []r3.Vec
	edges  []float64 // wanted at each, rising
	finest float64   // the least of those, or MaxEdge
	tree   *boxtree.Tree
}

func newGrading(places []r3.Vec, edges []float64, maxEdge float64) *grading {
	g := &grading{finest: min(slices.Min(edges), maxEdge)}
	for _, group := range byEdge(edges) {
		if edge := edges[group[0]]; edge < maxEdge {
			some := thinned(pick(places, group), edge/2) // which keeps the searches short
			g.places = append(g.places, some...)
			g.edges = append(g.edges, slices.Repeat([]float64{edge}, len(some))...)
		}
	}
	if len(g.places) > 0 {
		g.tree = indexPoints(g.places)
	}
	return g
}

// longest returns how long the edges of the triangle abc may be, up to limit.
func (g *grading) longest(a, b, c r3.Vec, limit float64) float64 {
	if g.tree == nil {
		return limit
	}
	reach := func() float64 {
		if limit <= g.finest {
			return -1
		}
		d := limit/slope + limit/2 // no farther place allows less
		return d * d
	}
	centroid := r3.Scale(1.0/3, r3.Add(a, r3.Add(b, c)))
	g.tree.Search(centroid, reach(), func(i int) float64 {
		limit = min(limit, allowed(g.edges[i], distance(centroid, g.places[i])))
		return reach()
	})
	return limit
}

// fewestVertices returns how many vertices the grading needs at least, or some
// count above limit. Places that are 2r apart have the rings from r/2 to r to themselves.
func (g *grading) fewestVertices(maxEdge float64, limit int) (count float64) {
	finest, _ := slices.BinarySearch(g.edges, math.Nextafter(g.finest, math.Inf(1)))
	places, inner := g.places[:finest], 0.0
	for r := 2 * g.finest; len(places) > 0 && r < maxEdge && count <= float64(limit); inner, r = r, 2*r {
		places = thinned(places, 2*r)
		edge := allowed(g.finest, math.Sqrt(max(inner, r/2)*r))
		count += float64(len(places)) * math.Pi * (r*r - inner*inner) / (vertexArea * edge * edge)
	}
	return count
}

// roomyMargin returns the margin, widened so that a graded mesh is nowhere a narrow
// strip, which would take its length over its width in vertices.
func (g *grading) roomyMargin(s scales) float64 {
	if g.tree == nil {
		return s.margin
	}
	return max(s.margin, min(s.edge, s.diameter/fewestParts))
}
