package meshgen

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/delaunay"
	"github.com/lapfield/lapfield/internal/fault"
)

const (
	// Two points are the same if they are closer than this share of the diagonal
	// of the input's bounding box, or this share of its largest coordinate.
	sameByExtent   = 1e-10
	sameByRounding = 0x1p-43

	// The largest coordinate lies in this range, so that fem can measure every cell.
	minMagnitude, maxMagnitude = 1e-45, 1e45
)

// readPoints copies the rows of m, which errors call name.
func readPoints(m mat.Matrix, name string, limit int) ([]r2.Vec, error) {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, fault.Invalid("meshgen: %s is nil; give one point a row", name)
	}
	rows, cols := m.Dims()
	if rows < 1 || cols != 2 {
		return nil, fault.Invalid("meshgen: %s is %d × %d; give one point a row, in 2 columns", name, rows, cols)
	}
	if rows > limit {
		return nil, fault.TooLarge("meshgen: %s has %d rows, above the limit of %d; give fewer", name, rows, limit)
	}
	points := make([]r2.Vec, rows)
	for i := range points {
		points[i] = r2.Vec{X: m.At(i, 0), Y: m.At(i, 1)}
		if !(magnitude(points[i]) <= maxMagnitude) {
			return nil, fault.Invalid("meshgen: row %d of %s is %s; give finite coordinates, at most %g in size",
				i, name, place(points[i]), maxMagnitude)
		}
	}
	return points, nil
}

// magnitude returns the largest size of a coordinate.
func magnitude(points ...r2.Vec) (size float64) {
	for _, p := range points {
		size = max(size, math.Abs(p.X), math.Abs(p.Y))
	}
	return size
}

// place formats a point for an error.
func place(p r2.Vec) string { return fmt.Sprintf("(%.12g, %.12g)", p.X, p.Y) }

// normalise brings the points into the domain of the exact predicates, and
// returns the power of two by which it divided them. The largest coordinate ends
// between ½ and 1, and one below 2⁻¹⁴⁷ is rounded.
func normalise(points []r2.Vec) (unit float64, err error) {
	size := magnitude(points...)
	if size > 0 && size < minMagnitude {
		return 0, fault.Invalid("meshgen: no coordinate exceeds %g; choose units in which one exceeds %g", size, minMagnitude)
	}
	_, exponent := math.Frexp(size)
	unit = math.Ldexp(1, exponent)
	for i, p := range points {
		points[i] = snap(r2.Scale(1/unit, p), 0x1p-200)
	}
	return unit, nil
}

// snap rounds p to multiples of a power of two.
func snap(p r2.Vec, step float64) r2.Vec {
	return r2.Vec{X: math.RoundToEven(p.X/step) * step, Y: math.RoundToEven(p.Y/step) * step}
}

// sameWithin returns the distance below which two of the normalised points count as one.
func sameWithin(points []r2.Vec) float64 {
	return max(sameByExtent*r2.Norm(delaunay.Bounds(points).Size()), sameByRounding*magnitude(points...))
}

// leaders returns the points that lead themselves, and the index among those of
// each point's leader.
func leaders(points []r2.Vec, leader []int32) (kept []r2.Vec, indexOf []int) {
	indexOf = make([]int, len(points))
	for i, l := range leader {
		if int(l) == i {
			indexOf[i] = len(kept)
			kept = append(kept, points[i])
		} else {
			indexOf[i] = indexOf[l]
		}
	}
	return kept, indexOf
}

// planeMesh returns the mesh of t, with its coordinates multiplied by unit.
func planeMesh(t *delaunay.Triangulation, unit float64) (*fem.Mesh, error) {
	xy := make([]float64, 0, 2*len(t.Points))
	for _, p := range t.Points {
		xy = append(xy, unit*p.X, unit*p.Y)
	}
	return fem.NewMesh(mat.NewDense(len(t.Points), 2, xy), t.Cells())
}
