package fem_test

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
)

func span(n int, lo float64) []float64 { return floats.Span(make([]float64, n), lo, 1) }

// cube cuts the unit cube of dimension dim into dim!·nᵈⁱᵐ cells, and moves each
// coordinate that is not on the boundary by up to jitter steps.
func cube(dim, n int, jitter float64) (*mat.Dense, [][]int) {
	rng := rand.New(rand.NewPCG(1, 2))
	stride := []int{1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)}
	paths := [][][]int{1: {{0}}, 2: {{0, 1}, {1, 0}}, 3: {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}}[dim]
	points := mat.NewDense(stride[dim], dim, nil)
	var cells [][]int
	for v := range stride[dim] {
		isCorner := true // of a small cube
		for axis := range dim {
			i := v / stride[axis] % (n + 1)
			x := float64(i)
			if 0 < i && i < n {
				x += jitter * (2*rng.Float64() - 1)
			}
			points.Set(v, axis, x/float64(n))
			isCorner = isCorner && i < n
		}
		if !isCorner {
			continue
		}
		for _, path := range paths {
			cell := []int{v}
			for k, axis := range path {
				cell = append(cell, cell[k]+stride[axis])
			}
			cells = append(cells, cell)
		}
	}
	return points, cells
}

// shuffled renumbers vertex v as perm[v], and reorders the cells and their corners.
func shuffled(points *mat.Dense, cells [][]int, rng *rand.Rand) (newPoints *mat.Dense, newCells [][]int, perm []int) {
	perm = rng.Perm(points.RawMatrix().Rows)
	newPoints = mat.DenseCopyOf(points)
	for v, to := range perm {
		newPoints.SetRow(to, points.RawRowView(v))
	}
	for _, c := range rng.Perm(len(cells)) {
		var cell []int
		for _, k := range rng.Perm(len(cells[c])) {
			cell = append(cell, perm[cells[c][k]])
		}
		newCells = append(newCells, cell)
	}
	return newPoints, newCells, perm
}

// mapped returns f of each coordinate.
func mapped(points mat.Matrix, f func(x float64) float64) *mat.Dense {
	var out mat.Dense
	out.Apply(func(_, _ int, x float64) float64 { return f(x) }, points)
	return &out
}

func uniformPoints(n, dim int) *mat.Dense {
	rng := rand.New(rand.NewPCG(3, 4))
	return mapped(mat.NewDense(n, dim, nil), func(float64) float64 { return rng.Float64() })
}

// globe meshes the unit sphere with two poles and rings of equally many vertices.
func globe(rings, around int) *fem.Mesh {
	points := []float64{0, 0, 1, 0, 0, -1}
	at := func(ring, k int) int { return 2 + ring*around + k%around }
	var cells [][3]int
	for ring := range rings {
		r, z := math.Sincos(math.Pi * float64(ring+1) / float64(rings+1))
		for k := range around {
			y, x := math.Sincos(2 * math.Pi * float64(k) / float64(around))
			points = append(points, r*x, r*y, z)
			if ring > 0 {
				cells = append(cells, [3]int{at(ring-1, k), at(ring, k), at(ring, k+1)}, [3]int{at(ring-1, k), at(ring-1, k+1), at(ring, k+1)})
			}
		}
	}
	for k := range around {
		cells = append(cells, [3]int{0, at(0, k), at(0, k+1)}, [3]int{1, at(rings-1, k), at(rings-1, k+1)})
	}
	return must(fem.NewMesh(mat.NewDense(len(points)/3, 3, points), cells))
}

// spherePoints returns random points of the unit sphere, the first two its poles.
func spherePoints(n int) *mat.Dense {
	rng := rand.New(rand.NewPCG(5, 6))
	points := mapped(mat.NewDense(n, 3, nil), func(float64) float64 { return rng.NormFloat64() })
	points.SetRow(0, []float64{0, 0, 1})
	points.SetRow(1, []float64{0, 0, -1})
	for i := range n {
		floats.Scale(1/floats.Norm(points.RawRowView(i), 2), points.RawRowView(i))
	}
	return points
}
