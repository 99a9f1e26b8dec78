package meshgen

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// AroundSphere is [Around] for points on a sphere about the origin, such as those
// of [LonLat]. The options and their defaults are those of the plane, but for
// MinAngle, and lengths are in the unit of the radius. The poles and the date line
// need no care.
//
// The mesh has its vertices on the sphere, and cells that are anticlockwise from
// outside. It is a patch if the points and their Margin lie within 100° of their
// centre, and else the whole sphere. [fem.Mesh.Basis] accepts every point of the true
// sphere within Margin of the points or of their hull, which is that of their
// stereographic image. No edge exceeds 0.3 of the radius. Angles are about as in
// the plane, but for a few of 15° or so where a whole sphere is closed.
func AroundSphere(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	o, err := opts.resolve("AroundSphere", "MaxEdge", "NearEdge", "Cutoff", "Margin", "Range")
	if err != nil {
		return nil, err
	}
	places, radius, err := readDirections(points)
	if err != nil {
		return nil, err
	}
	centre, spread := enclosingCap(places)
	s, err := o.scales(arc(diameterOf(places)), radius, surfaceParts(len(places)))
	if err != nil {
		return nil, err
	}
	s.edge = min(s.edge, roundEdge)
	s.near = min(s.near, s.edge)
	if !s.fixedCutoff {
		s.cutoff = max(s.edge/3, leastLength)
	}
	edges := s.edgesAt(places, 2, 0)
	g := newGrading(places, edges, s.edge)
	c := newChart(places, centre, spread, g.roomyMargin(s), s.edge, g)
	filling := c.fillingVertices()
	if err := cmp.Or(o.affordHull(filling, points, opts), checkEdge(radius*s.edge, points)); err != nil {
		return nil, err
	}
	if err := o.afford(g.fewestVertices(s.edge, o.MaxVertices), fewerNear); err != nil {
		return nil, err
	}

	var sites []r2.Vec
	for _, p := range pick(places, s.representatives(places, edges)) {
		// A point on the lid or just beside it cannot be a vertex.
		if distance(p, c.lid()) > 1.2*c.lidRadius {
			sites = append(sites, snap(c.project(p), delaunay.Grain))
		}
	}
	goal := o.goal(s.edge/c.scale, filling)
	goal.Finest, goal.Longest = g.finest/c.scale, c.longest
	t, failure := delaunay.Mesh([][]r2.Vec{c.rim}, sites, goal)
	if failure != nil {
		return nil, o.unreached(failure.Cause, fmt.Sprintf("%.12g", coordinates(r3.Scale(radius, c.lift(failure.Near)))), "raise NearEdge, Cutoff or Margin")
	}
	xyz, cells := c.bend(t, radius)
	if err := o.afford(float64(len(xyz)/3), fewerAround); err != nil {
		return nil, err
	}
	return fem.NewMesh(mat.NewDense(len(xyz)/3, 3, xyz), cells)
}

// readDirections returns the unit vectors of points on one sphere, in order of position, and its radius.
func readDirections(points mat.Matrix) (directions []r3.Vec, radius float64, err error) {
	if _, _, err := checkPoints(points, "points", 3, 3); err != nil {
		return nil, 0, fmt.Errorf("%w, as LonLat does", err)
	}
	directions = spacePoints(points)
	radius = r3.Norm(slices.MinFunc(directions, byPosition))
	if err := checkRadius(radius); err != nil {
		return nil, 0, err
	}
	for i, p := range directions {
		// The tolerance admits coordinates that were stored in single precision.
		if first := r3.Norm(directions[0]); i > 0 && math.Abs(r3.Norm(p)-first) > 1e-6*first {
			return nil, 0, fault.Invalid("meshgen: row %d of points is %.9g from the origin, but row 0 is %.9g; give points on one sphere, as LonLat does",
				i, r3.Norm(p), first)
		}
	}
	for i, p := range directions {
		directions[i] = r3.Unit(p)
	}
	slices.SortFunc(directions, byPosition)
	return directions, radius, nil
}

// arc returns the angle that a chord of the unit sphere subtends.
func arc(chord float64) float64 { return 2 * math.Asin(min(chord/2, 1)) }

// enclosingCap returns the centre and the angle of a cap that holds the unit vectors.
// If a hemisphere holds them it is nearly the smallest, found by ever shorter steps
// towards the farthest. Otherwise it is opposite the widest gap among them.
func enclosingCap(places []r3.Vec) (centre r3.Vec, angle float64) {
	const steps, trials = 32, 200 // both are good to a few degrees
	few := places
	if width := diameterOf(places); width > leastLength {
		few = thinned(places, width/64)
	}
	spread := func(centre r3.Vec) float64 { return distance(centre, remotest(few, centre)) }
	centre = few[0]
	for k := range steps {
		centre = r3.Add(centre, r3.Scale(1/float64(k+2), r3.Sub(remotest(few, centre), centre)))
	}
	if centre == (r3.Vec{}) {
		centre = few[0]
	}
	centre = r3.Unit(centre)
	for k := 0.5; k < trials; k++ { // along a spiral that covers the sphere evenly
		trial := direction(math.Mod(360*k/math.Phi, 360), math.Asin(2*k/trials-1)*180/math.Pi)
		if spread(trial) < spread(centre) {
			centre = trial
		}
	}
	return centre, arc(distance(centre, remotest(places, centre)))
}
