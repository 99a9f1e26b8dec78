package meshgen

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/simplex"
)

// checkPoints returns the size of m, which errors call name, if it has one
// finite point a row in from fewest to most columns.
func checkPoints(m mat.Matrix, name string, fewest, most int) (rows, cols int, err error) {
	if fault.IsNil(m) {
		return 0, 0, fault.Invalid("meshgen: %s is nil; give one point a row", name)
	}
	if rows, cols = m.Dims(); rows < 1 || cols < fewest || cols > most {
		want := strconv.Itoa(most)
		if fewest < most {
			want = fmt.Sprintf("%d to %d", fewest, most)
		}
		return 0, 0, fault.Invalid("meshgen: %s is %d × %d; give one point a row, in %s columns", name, rows, cols, want)
	}
	if rows > highestMaxVertices {
		return 0, 0, fault.TooLarge("meshgen: %s has %d rows, above the limit of %d; give fewer", name, rows, highestMaxVertices)
	}
	for i := range rows {
		for j := range cols {
			if x := m.At(i, j); !(math.Abs(x) <= maxMagnitude) {
				return 0, 0, fault.Invalid("meshgen: row %d of %s has %v in column %d; give finite coordinates, at most %g in size",
					i, name, x, j, maxMagnitude)
			}
		}
	}
	return rows, cols, nil
}

// checkTotal refuses matrices, which errors call name, that have more than limit rows together.
func checkTotal(matrices []mat.Matrix, name string, limit int) error {
	var total int64
	for _, m := range matrices {
		if !fault.IsNil(m) {
			rows, _ := m.Dims()
			total += int64(rows)
		}
	}
	if total > int64(limit) {
		return tooManyPoints(name, total, limit)
	}
	return nil
}

func tooManyPoints(name string, total int64, limit int) error {
	return fault.TooLarge("meshgen: the %s have %d points, above the limit of %d; simplify them, or raise MaxVertices up to %d",
		name, total, limit, highestMaxVertices)
}

// checkEdge refuses an edge that rounding would swallow beside the points. Around
// a single place, that does not show in the count of vertices.
func checkEdge(edge float64, points mat.Matrix) error {
	if size := max(-mat.Min(points), mat.Max(points)); edge <= simplex.Flatness*size {
		return fault.Invalid("meshgen: edges of %.3g are too short for the precision of coordinates up to %.3g; raise MaxEdge or Range, or move the origin closer", edge, size)
	}
	return nil
}

// readPlanePoints checks and copies the rows of m, which errors call name.
func readPlanePoints(m mat.Matrix, name string) ([]r2.Vec, error) {
	if _, _, err := checkPoints(m, name, 2, 2); err != nil {
		return nil, err
	}
	return planePoints(m), nil
}
