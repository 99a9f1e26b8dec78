package meshgen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

const (
	// Two points are the same if they are closer than this share of the diagonal
	// of the input's bounding box, or this share of its largest coordinate.
	sameByExtent   = 1e-10
	sameByRounding = 0x1p-43

	// The largest coordinate lies in this range, so that fem can measure every cell.
	minMagnitude, maxMagnitude = 1e-45, 1e45
)

// magnitude returns the largest size of a coordinate.
func magnitude(points ...r2.Vec) (size float64) {
	for _, p := range points {
		size = max(size, math.Abs(p.X), math.Abs(p.Y))
	}
	return size
}

// place formats a point for an error.
func place(p r2.Vec) string { return fmt.Sprintf("(%.12g, %.12g)", p.X, p.Y) }

// normalise brings sets of points into the domain of the exact predicates, and
// returns the power of two by which it divided them. The largest coordinate,
// with room added, ends between ½ and 1, and one below 2⁻¹⁴⁷ is rounded.
func normalise(room float64, sets ...[]r2.Vec) (unit float64, err error) {
	size := room
	for _, points := range sets {
		size = max(size, magnitude(points...)+room)
	}
	if unit, err = unitAbove(size); err != nil {
		return 0, err
	}
	for _, points := range sets {
		for i, p := range points {
			points[i] = snap(r2.Scale(1/unit, p), delaunay.Grain)
		}
	}
	return unit, nil
}

// unitAbove returns the least power of two above size, the largest coordinate.
func unitAbove(size float64) (float64, error) {
	if size > 0 && size < minMagnitude {
		return 0, fault.Invalid("meshgen: no coordinate exceeds %g; choose units in which one exceeds %g", size, minMagnitude)
	}
	_, exponent := math.Frexp(size)
	return math.Ldexp(1, exponent), nil
}

// snap rounds p to multiples of a power of two.
func snap(p r2.Vec, step float64) r2.Vec {
	return r2.Vec{X: math.RoundToEven(p.X/step) * step, Y: math.RoundToEven(p.Y/step) * step}
}

// sameWithin returns the distance below which two of the normalised points count as one.
func sameWithin(points []r2.Vec) float64 {
	return max(sameByExtent*r2.Norm(delaunay.Bounds(points).Size()), sameByRounding*magnitude(points...))
}

// hasWidth reports whether a point is more than tol from the line between the
// first point and the one farthest from it.
func hasWidth(points []r2.Vec, tol float64) bool {
	var axis r2.Vec
	for _, p := range points {
		if offset := r2.Sub(p, points[0]); r2.Norm2(offset) > r2.Norm2(axis) {
			axis = offset
		}
	}
	axis = r2.Unit(axis)
	return slices.ContainsFunc(points, func(p r2.Vec) bool {
		return math.Abs(r2.Cross(axis, r2.Sub(p, points[0]))) > tol
	})
}

// planeMesh returns the mesh of t, with its coordinates multiplied by unit.
func planeMesh(t *delaunay.Triangulation, unit float64) (*fem.Mesh, error) {
	xy := huge.Make[float64](2 * len(t.Points))[:0]
	for _, p := range t.Points {
		xy = append(xy, unit*p.X, unit*p.Y)
	}
	return fem.NewMesh(mat.NewDense(len(t.Points), 2, xy), t.Cells())
}
