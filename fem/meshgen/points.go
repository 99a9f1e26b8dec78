package meshgen

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem/internal/boxtree"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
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

// planePoints returns the rows of m, which has one or two columns.
func planePoints(m mat.Matrix) []r2.Vec {
	rows, cols := m.Dims()
	points := huge.Make[r2.Vec](rows)
	for i := range points {
		points[i].X = m.At(i, 0)
		if cols > 1 {
			points[i].Y = m.At(i, 1)
		}
	}
	return points
}

// spacePoints returns the rows of m, padded with zeros.
func spacePoints(m mat.Matrix) []r3.Vec {
	rows, cols := m.Dims()
	points := make([]r3.Vec, rows)
	var row [3]float64
	for i := range points {
		mat.Row(row[:cols], i, m)
		points[i] = r3.Vec{X: row[0], Y: row[1], Z: row[2]}
	}
	return points
}

// lift returns p with a third coordinate of zero.
func lift(p r2.Vec) r3.Vec { return r3.Vec{X: p.X, Y: p.Y} }

// flatten is the inverse of lift.
func flatten(p r3.Vec) r2.Vec { return r2.Vec{X: p.X, Y: p.Y} }

// inSpace lifts the points.
func inSpace(points []r2.Vec) []r3.Vec {
	lifted := make([]r3.Vec, len(points))
	for i, p := range points {
		lifted[i] = lift(p)
	}
	return lifted
}

// coordinates returns those of p, to be indexed by axis.
func coordinates(p r3.Vec) [3]float64 { return [3]float64{p.X, p.Y, p.Z} }

// byPosition orders points by x, then y, then z.
func byPosition(p, q r3.Vec) int {
	return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y), cmp.Compare(p.Z, q.Z))
}

func distance(p, q r3.Vec) float64 { return math.Sqrt(r3.Norm2(r3.Sub(p, q))) }

// pick returns the items with the given indices.
func pick[T any](items []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = items[i]
	}
	return picked
}

// upTo returns 0, 1, …, n − 1.
func upTo(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// indexPoints returns a spatial index of one or more points.
func indexPoints(points []r3.Vec) *boxtree.Tree {
	return boxtree.New(len(points), func(i int) r3.Box { return r3.Box{Min: points[i], Max: points[i]} })
}

// onOneSphere reports whether the points are equally far from the origin, and
// too many for that to be chance: more than the corners of a box.
func onOneSphere(points []r3.Vec) bool {
	var off, spread float64
	distinct := map[r3.Vec]bool{}
	for _, p := range points {
		off, spread = max(off, math.Abs(r3.Norm(p)-r3.Norm(points[0]))), max(spread, r3.Norm(r3.Sub(p, points[0])))
		if len(distinct) <= 8 {
			distinct[p] = true
		}
	}
	return len(distinct) > 8 && off < 1e-9*spread
}
