package meshgen

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// vertexArea is the area that a vertex has among equilateral triangles with edges of 1.
const vertexArea = 0.8660254037844386 // √3/2

// goal returns the options as the refiner takes them, for a normalised edge that
// is expected to take so many vertices.
func (o *Options) goal(edge, vertices float64) delaunay.Goal {
	return delaunay.Goal{MinAngle: o.MinAngle * math.Pi / 180, MaxEdge: edge, MaxPoints: o.MaxVertices, Expected: int(vertices)}
}

// twiceArea is positive for a ring that runs anticlockwise.
func twiceArea(ring []r2.Vec) (twice float64) {
	for k := 2; k < len(ring); k++ {
		twice += r2.Cross(r2.Sub(ring[k-1], ring[0]), r2.Sub(ring[k], ring[k-1]))
	}
	return twice
}

// fillingVertices returns the fewest vertices with which edges of the given
// length can fill the area on the left of the rings: those of equilateral triangles, or of the boundary.
func fillingVertices(rings [][]r2.Vec, edge float64) float64 {
	if edge == 0 {
		return math.Inf(1)
	}
	var area, perimeter float64
	for _, ring := range rings {
		area += twiceArea(ring) / 2
		for k, a := range ring {
			perimeter += r2.Norm(r2.Sub(ring[(k+1)%len(ring)], a))
		}
	}
	return max(area/edge/edge/vertexArea+perimeter/edge/2, perimeter/edge)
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
