package meshgen

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
)

// Angles are in radians, and lengths in radii.
const (
	// roundEdge is the longest edge on a sphere. Larger cells would lose too much of its area.
	roundEdge = 0.3

	// Points within this angle of their centre have a hull; the hull of points that
	// no hemisphere holds is the whole sphere.
	hullAngle = 80 * math.Pi / 180

	// A mesh that would reach farther than this from its centre is closed. The rest
	// of the sphere costs less than a rim does.
	closingAngle = 100 * math.Pi / 180

	// lidSides is the number of triangles that close a sphere, about its last vertex.
	lidSides = 12

	// An edge is at most this share of its distance from the lid, or bending it back
	// would change its angles too much. The sides of the lid are just within it.
	lidShare = 0.55
)

// A chart is the stereographic image of the unit sphere, from the point opposite its
// centre. That keeps angles and circles, so a good Delaunay mesh of it bends back to a good one.
type chart struct {
	centre, east, north r3.Vec
	frame

	hull      *envelope // of the places, or nil if that is the whole sphere
	rim       []r2.Vec  // of the part to mesh
	lidRadius float64   // of the hole that the rim leaves in a closed sphere, or zero

	edge    float64 // the longest within the hull
	grading *grading
}

func newChart(places []r3.Vec, centre r3.Vec, spread, margin, edge float64, g *grading) *chart {
	c := &chart{centre: centre, edge: edge, grading: g, frame: frame{along: r2.Vec{X: 1}, scale: 1}}
	axis := r3.Vec{Z: 1}
	if math.Abs(centre.Z) > 0.5 {
		axis = r3.Vec{X: 1}
	}
	c.east = r3.Unit(r3.Cross(axis, centre))
	c.north = r3.Cross(centre, c.east)
	imageRadius := func(angle float64) float64 { return 2 * math.Tan(angle/2) }

	var image []r2.Vec
	if spread < hullAngle {
		for _, p := range places {
			image = append(image, c.project(p))
		}
	}
	if image != nil && spread+margin < closingAngle {
		margin = 1.001 * (imageRadius(spread+margin) - imageRadius(spread))
		c.frame = newFrame(image, margin)
		c.hull = newEnvelope(image, c.frame)
		c.rim = c.hull.offset(margin / c.scale)
		return c
	}

	limit := edge
	if image != nil {
		limit = max(edge, min(roundEdge, slope*(math.Pi-spread)/2))
	}
	c.lidRadius = 0.9 * g.longest(c.lid(), c.lid(), c.lid(), limit)
	c.scale = 2 * imageRadius(math.Pi-c.lidRadius)
	if image != nil {
		c.hull = newEnvelope(image, c.frame)
	}
	for k := range lidSides {
		sin, cos := sincosDegrees(360 * float64(k) / lidSides)
		c.rim = append(c.rim, r2.Vec{X: cos / 2, Y: sin / 2})
	}
	return c
}

// lid returns the point that has no image.
func (c *chart) lid() r3.Vec { return r3.Scale(-1, c.centre) }

func (c *chart) project(p r3.Vec) r2.Vec {
	// 1 + p·centre, without its cancellation near the lid.
	height := r3.Norm2(r3.Add(p, c.centre)) / 2
	return c.in(r2.Scale(2/height, r2.Vec{X: r3.Dot(p, c.east), Y: r3.Dot(p, c.north)}))
}

// lift is the inverse of project.
func (c *chart) lift(q r2.Vec) r3.Vec {
	q = c.out(q)
	across := r3.Add(r3.Scale(q.X, c.east), r3.Scale(q.Y, c.north))
	return r3.Unit(r3.Add(across, r3.Scale(1-r2.Norm2(q)/4, c.centre)))
}

// longest returns how long the edges of the triangle pqr may be in the image.
func (c *chart) longest(p, q, r r2.Vec) float64 {
	u, v, w := c.lift(p), c.lift(q), c.lift(r)
	enlargement := max(distance(lift(p), lift(q)), distance(lift(q), lift(r)), distance(lift(r), lift(p))) /
		max(distance(u, v), distance(v, w), distance(w, u))
	limit := c.edge
	if c.hull != nil {
		limit = min(limit+slope*c.hull.clearance(p, q, r)/enlargement, roundEdge)
	}
	limit = min(limit, lidShare*distance(c.lid(), r3.Scale(1.0/3, r3.Add(u, r3.Add(v, w)))))
	return enlargement * c.grading.longest(u, v, w, limit)
}

// fillingVertices returns the fewest vertices with which to fill the hull.
func (c *chart) fillingVertices() float64 {
	if c.hull == nil {
		return 4 * math.Pi / (c.edge * c.edge * vertexArea)
	}
	ring := c.hull.offset(min(c.edge, 1e-3) / c.scale)
	var stretch float64 // the most by which the image enlarges the hull
	for _, corner := range ring {
		stretch = max(stretch, 1+r2.Norm2(c.out(corner))/4)
	}
	return fillingVertices([][]r2.Vec{ring}, stretch*c.edge/c.scale)
}

// bend returns the vertices and cells of t on the sphere of the given radius, with the lid if there is one.
func (c *chart) bend(t *delaunay.Triangulation, radius float64) (xyz []float64, cells [][3]int) {
	add := func(p r3.Vec) { xyz = append(xyz, radius*p.X, radius*p.Y, radius*p.Z) }
	for _, q := range t.Points {
		add(c.lift(q))
	}
	cells = t.Cells()
	if c.lidRadius == 0 {
		return xyz, cells
	}
	add(c.lid())
	for _, e := range t.Boundary() {
		cells = append(cells, [3]int{int(t.From(e.Next())), int(t.From(e)), len(t.Points)})
	}
	return xyz, cells
}
