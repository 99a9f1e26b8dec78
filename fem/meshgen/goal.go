package meshgen

import (
	"math"

	"github.com/lapfield/lapfield/internal/delaunay"
	"github.com/lapfield/lapfield/internal/fault"
)

// goal returns the options as the refiner takes them, for a normalised edge.
func (o *Options) goal(edge float64) delaunay.Goal {
	return delaunay.Goal{MinAngle: o.MinAngle * math.Pi / 180, MaxEdge: edge, MaxPoints: o.MaxVertices}
}

// fillingVertices returns the fewest vertices with which edges of the given
// length can fill a region: those of equilateral triangles, or of its boundary.
func fillingVertices(area, perimeter, edge float64) float64 {
	if edge == 0 {
		return math.Inf(1)
	}
	return max(area/edge/edge/(math.Sqrt(3)/2)+perimeter/edge/2, perimeter/edge)
}

// unreached returns the error for refinement that stopped at a place. The remedy
// says how to change the input.
func (o *Options) unreached(cause delaunay.Cause, at, remedy string) error {
	if cause == delaunay.TooMany {
		return fault.TooLarge("meshgen: the mesh needs more than the limit of %d vertices to reach MaxEdge and a MinAngle of %v° near %s; relax them, %s, or raise MaxVertices",
			o.MaxVertices, o.MinAngle, at, remedy)
	}
	return fault.Invalid("meshgen: to reach MaxEdge and a MinAngle of %v° near %s takes edges too short for the precision of the coordinates; relax them, %s, or move the origin closer",
		o.MinAngle, at, remedy)
}
