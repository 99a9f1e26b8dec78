package meshgen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
)

const (
	// On a surface, the default MaxEdge cuts the diameter into this many parts.
	fewestParts, mostParts = 25, 50

	fewerAround = "raise MaxEdge or Range, set NearEdge to be fine near the points alone"
	fewerNear   = "raise NearEdge"
)

// Around returns a mesh on which to fit a field to measurements at the points,
// one a row. It is fine throughout their convex hull, where no edge exceeds
// MaxEdge, and coarsens across an outer band that keeps the inflated variance
// of the boundary away from them. Every place within Margin of the hull is in
// the mesh. Repeated points and points on a line are welcome. For points on the
// globe, use [AroundSphere].
//
// With two columns, the cells are Delaunay triangles with no angle below
// MinAngle. With one column they are segments. In both, a point is a vertex
// unless it is within Cutoff of one that is, so the mesh is finer where the
// points crowd. With three columns the mesh is a [Box], and Cutoff does not apply.
//
// For n points of diameter D, the defaults are
//
//	MaxEdge  on a line   Range/8, or D/n, kept from D/500 to D/100
//	         in a plane  Range/8, or D/√n, kept from D/50 to D/25
//	         in space    Range/10, or D/(1.5 ∛n), kept from D/20 to D/10
//	Margin   1.5 Range, or 0.4 D
//	Cutoff   NearEdge/3 or MaxEdge/3, halved where points crowd
//
// A single location has no diameter, so it needs Range or Margin.
//
// NearEdge makes the mesh finer near the points. With none of MaxEdge, NearEdge
// and Range, a survey that consists mostly of clusters, each of ten places or more
// and apart from the rest, gets edges to suit the spacing of each, and so do any
// [Strays]. A mesh of over 250,000 vertices that is so large only because of strays
// is refused, unless MaxVertices allows it.
//
// In space, NearEdge and clusters grade each axis on its own, and MaxEdge then has
// no default. Points that follow one another along an axis, as down boreholes, get
// a layer each, up to 48, unless MaxEdge or Range alone is set. NearEdge then
// gives no less than a third of the spacing of the holes across that axis.
//
// In the plane, the mesh follows the points when they are shifted, turned,
// rescaled or reordered. The exception is a tie that rounding breaks another
// way, which is rare unless the points have a symmetry, and gives another mesh
// of the same quality. Nor is a cluster followed below 3e-11 of the largest coordinate.
func Around(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	_, cols, err := checkPoints(points, "points", 1, 3)
	switch {
	case err != nil:
		return nil, err
	case cols == 1:
		return aroundLine(points, opts)
	case cols == 2:
		return aroundPlane(points, opts)
	}
	return aroundSpace(points, opts)
}

func aroundPlane(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	o, err := opts.resolve("Around", "MaxEdge", "NearEdge", "MinAngle", "Cutoff", "Margin", "Range")
	if err != nil {
		return nil, err
	}
	given := planePoints(points)
	unit, err := o.normaliseWithBand(given)
	if err != nil {
		return nil, err
	}
	f := newFrame(given, o.Margin/unit)
	hull := newEnvelope(given, f)
	s, err := o.scales(f.scale*hull.diameter(), unit, surfaceParts(len(given)))
	if err != nil {
		return nil, err
	}
	s = f.scalesIn(s)
	filling := fillingVertices([][]r2.Vec{hull.offset(min(s.margin, s.edge))}, s.edge)
	if err := o.affordHull(filling, points, opts); err != nil {
		return nil, err
	}
	if s.edge < s.least/2 {
		return nil, o.unreached(delaunay.Unresolved, place(r2.Scale(unit, given[0])), "narrow the Margin")
	}

	sites := f.sitesIn(given, s.grain())
	edges := s.edgesAt(inSpace(positions(sites)), 2, 0)
	for i, edge := range edges {
		sites[i].at = snap(f.in(sites[i].given), s.at(edge).grain())
	}
	places := inSpace(positions(sites))
	g := newGrading(places, edges, s.edge)
	if err := o.afford(g.fewestVertices(s.edge, o.MaxVertices), fewerNear); err != nil {
		return nil, err
	}

	margin := g.roomyMargin(s)
	hull.snap(min(s.edge, margin) / 256)
	goal := o.goal(s.edge, filling)
	goal.MinAngle += frameTurn
	goal.Finest, goal.Longest = g.finest, func(a, b, c r2.Vec) float64 {
		return g.longest(lift(a), lift(b), lift(c), s.edge+slope*hull.clearance(a, b, c))
	}
	kept := pick(sites, s.representatives(places, edges))
	t, failure := delaunay.Mesh([][]r2.Vec{hull.offset(margin)}, positions(kept), goal)
	if failure != nil {
		return nil, o.unreached(failure.Cause, place(r2.Scale(unit, f.out(failure.Near))), "raise NearEdge, Cutoff or Margin")
	}
	f.restore(t.Points, kept)
	return planeMesh(t, unit)
}

// surfaceParts returns the diameter of n points on a surface over the default MaxEdge.
func surfaceParts(n int) float64 { return clamp(math.Sqrt(float64(n)), fewestParts, mostParts) }

func aroundLine(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	o, err := opts.resolve("Around in one dimension", "MaxEdge", "NearEdge", "Cutoff", "Margin", "Range")
	if err != nil {
		return nil, err
	}
	given := planePoints(points)
	unit, err := o.normaliseWithBand(given)
	if err != nil {
		return nil, err
	}
	places := inSpace(given)
	slices.SortFunc(places, byPosition)
	last := len(places) - 1
	s, err := o.scales(places[last].X-places[0].X, unit, clamp(float64(len(places)), 100, 500))
	if err != nil {
		return nil, err
	}
	filling := parts(places[last].X-places[0].X+2*min(s.edge, s.margin), s.edge)
	if err := cmp.Or(o.affordHull(filling, points, opts), checkEdge(unit*s.edge, points)); err != nil {
		return nil, err
	}

	if 0 < s.near && s.near < s.edge { // the grading starts from the knots, so every point needs one near it
		s.cutoff = min(s.cutoff, s.near)
	}
	edges := s.edgesAt(places, 1, 0)
	before, after := min(edges[0], s.margin), min(edges[last], s.margin)
	knots := []knot{{places[0].X - before, edges[0]}, {places[last].X + after, edges[last]}}
	for _, i := range s.representatives(places, edges) {
		knots = append(knots, knot{places[i].X, edges[i]})
	}
	slices.SortFunc(knots, byKnot)
	x := []float64{knots[0].x}
	for i := 1; i < len(knots) && len(x) <= o.MaxVertices; i++ {
		x = appendGraded(x, knots[i-1], knots[i], s.edge, steadyGrowth)
	}
	x, _ = padded(x, s.margin-min(before, after))
	if err := o.afford(float64(len(x)), "raise MaxEdge, NearEdge or Range"); err != nil {
		return nil, err
	}
	floats.Scale(unit, x)
	return fem.Line(x)
}

// normaliseWithBand normalises the points, leaving room for the band around them.
func (o *Options) normaliseWithBand(points []r2.Vec) (unit float64, err error) {
	return normalise(2*max(o.Margin, r2.Norm(delaunay.Bounds(points).Size())), points)
}

func clamp(x, lo, hi float64) float64 { return min(max(x, lo), hi) }
