package meshgen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/delaunay"
	"github.com/lapfield/lapfield/internal/fault"
)

const (
	marginPerDiameter = 0.4
	bandGrowth        = 1.0 // how much longer an edge of the band may be for each unit of distance from the hull
)

// Around returns a mesh on which to fit a field to measurements at the points,
// one a row. It is fine throughout their convex hull, finer where they crowd,
// and coarsens across an outer band that keeps the inflated variance of the
// boundary away from them. Every place within Margin of the hull is in the mesh.
//
// With two columns, the mesh is of Delaunay triangles with no angle below
// MinAngle, and those that meet the hull have no edge above MaxEdge. A point is
// a vertex unless it is closer than Cutoff to an earlier one that is. For n
// points of diameter D, the defaults are
//
//	MaxEdge  D/√n, but from D/50 to D/25; or Range/8
//	Margin   0.4 D; or 1.5 Range
//	Cutoff   MaxEdge/3, halved where points crowd, to no less than D/10,000
//
// Repeated points and points on a line are welcome. A single location has no
// scale, so it needs Range or Margin.
func Around(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	return aroundPlane(points, opts)
}

func aroundPlane(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	o, err := opts.resolve("Around", "MaxEdge", "MinAngle", "Cutoff", "Margin", "Range")
	if err != nil {
		return nil, err
	}
	sites, err := readPlanePoints(points, "points")
	if err != nil {
		return nil, err
	}
	unit, err := normalise(2*max(o.Margin, r2.Norm(delaunay.Bounds(sites).Size())), sites)
	if err != nil {
		return nil, err
	}
	hull := newEnvelope(sites)
	s, err := o.scales(hull.diameter(), unit, min(max(math.Sqrt(float64(len(sites))), 25), 50))
	if err != nil {
		return nil, err
	}
	area, perimeter := measure([][]r2.Vec{hull.offset(0)})
	if err := o.afford(fillingVertices(area, perimeter, s.edge), "raise MaxEdge or Range"); err != nil {
		return nil, err
	}
	goal := o.goal(s.edge)
	goal.Slack = func(a, b, c r2.Vec) float64 { return bandGrowth * hull.clearance(a, b, c) }
	t, failure := delaunay.Mesh([][]r2.Vec{hull.offset(s.margin)}, s.representatives(sites), goal)
	if failure != nil {
		return nil, o.unreached(failure.Cause, place(r2.Scale(unit, failure.Near)), "raise Cutoff")
	}
	return planeMesh(t, unit)
}

// scales are the lengths that shape a mesh around points, in normalised units.
type scales struct {
	edge, margin   float64
	cutoff, finest float64 // the cutoff falls to finest where points crowd
}

// scales fills in the lengths that the options leave open, for points of a
// normalised diameter that the default edge divides into the given number of parts.
func (o *Options) scales(diameter, unit, parts float64) (s scales, err error) {
	const least = 256 * delaunay.Resolution // leaves refinement room to work
	if diameter < least && o.Margin == 0 {
		return s, fault.Invalid("meshgen: the points are all at one place, which gives the mesh no scale; set Range or Margin")
	}
	if diameter < least {
		diameter = o.Margin / unit
	}
	s.margin = max(cmp.Or(o.Margin/unit, marginPerDiameter*diameter), 16*least)
	s.edge = max(diameter/parts, least)
	if o.MaxEdge > 0 {
		s.edge = min(o.MaxEdge/unit, 4)
	}
	s.cutoff = max(min(cmp.Or(o.Cutoff/unit, s.edge/3), 4), least)
	s.finest = s.cutoff
	if o.Cutoff == 0 {
		s.finest = max(diameter/10_000, least)
	}
	return s, nil
}

// representatives returns the points that become vertices. Each stands for
// those within the cutoff, which is halved for as long as they are a crowd.
func (s *scales) representatives(points []r2.Vec) (kept []r2.Vec) {
	crowd := int32(max(6, len(points)/10_000))
	for cutoff := s.cutoff; len(points) > 0; cutoff /= 2 {
		all := slices.Concat(kept, points) // those kept so far still lead
		leader := delaunay.Thin(all, cutoff)
		following := make([]int32, len(all))
		for _, l := range leader {
			following[l]++
		}
		kept, points = nil, nil
		for i, l := range leader {
			if int(l) == i {
				kept = append(kept, all[i])
			} else if following[l] > crowd && cutoff/2 >= s.finest {
				points = append(points, all[i])
			}
		}
	}
	return kept
}
