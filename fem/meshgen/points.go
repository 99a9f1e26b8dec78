package meshgen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem/internal/boxtree"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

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

// distinct returns the places of the points in order of position, and the index of each point's.
func distinct(points []r3.Vec) (places []r3.Vec, placeOf []int) {
	order, placeOf := upTo(len(points)), make([]int, len(points))
	slices.SortFunc(order, func(i, j int) int { return byPosition(points[i], points[j]) })
	for _, i := range order {
		if len(places) == 0 || points[i] != places[len(places)-1] {
			places = append(places, points[i])
		}
		placeOf[i] = len(places) - 1
	}
	return places, placeOf
}

func diameterOf(points []r3.Vec) float64 { return distance(ends(points)) }

// ends returns the point farthest from the mean, and the point farthest from that.
// Their distance is the diameter, or a little less.
func ends(points []r3.Vec) (a, b r3.Vec) {
	var offset r3.Vec
	for _, p := range points {
		offset = r3.Add(offset, r3.Sub(p, points[0]))
	}
	a = remotest(points, r3.Add(points[0], r3.Scale(1/float64(len(points)), offset)))
	return a, remotest(points, a)
}

// remotest returns the first of the points that is farthest from p.
func remotest(points []r3.Vec, p r3.Vec) r3.Vec {
	best, most := points[0], 0.0
	for _, q := range points {
		if d := r3.Norm2(r3.Sub(q, p)); d > most {
			best, most = q, d
		}
	}
	return best
}

// onOneSphere reports whether the points are equally far from the origin, and
// too many for that to be chance: more than the corners of a box.
func onOneSphere(points []r3.Vec) bool {
	var off, spread float64
	seen := map[r3.Vec]bool{}
	for _, p := range points {
		off, spread = max(off, math.Abs(r3.Norm(p)-r3.Norm(points[0]))), max(spread, r3.Norm(r3.Sub(p, points[0])))
		if len(seen) <= 8 {
			seen[p] = true
		}
	}
	return len(seen) > 8 && off < 1e-9*spread
}
