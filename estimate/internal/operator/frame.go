package operator

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
)

// A Frame holds two or three orthogonal vectors, the columns of F, whose lengths
// have the product 1. A stretch θ within it is the tensor
//
//	H = F·exp(Σ θⱼEⱼ)·Fᵀ,
//
// with 1 along the normal of a frame of two. The Eⱼ are an orthogonal basis of the
// symmetric matrices without trace, so det H = 1, and turning the frame turns θ. In
// the plane with unit axes, θ = log(ratio)·(cos 2·angle, sin 2·angle).
type Frame []fem.Vector

// Axes returns the frame of the first dim coordinates.
func Axes(dim int) Frame { return Frame{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}[:dim] }

var (
	identity = fem.Tensor{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

	traceless = [...]fem.Tensor{
		{{1, 0, 0}, {0, -1, 0}, {0, 0, 0}},
		{{0, 1, 0}, {1, 0, 0}, {0, 0, 0}},
		{{0, 0, 1}, {0, 0, 0}, {1, 0, 0}},
		{{0, 0, 0}, {0, 0, 1}, {0, 1, 0}},
		{{1 / math.Sqrt(3), 0, 0}, {0, 1 / math.Sqrt(3), 0}, {0, 0, -2 / math.Sqrt(3)}},
	}
)

// Len returns the number of coordinates of a stretch: 0, 2 or 5.
func (f Frame) Len() int { return max(len(f.pairs())-1, 0) }

// Tensor returns H.
func (f Frame) Tensor(stretch []float64) fem.Tensor {
	if f == nil {
		return identity
	}
	return f.embed(exp(stretch))
}

// pairs lists the entries on and below the diagonal of a matrix within the frame.
func (f Frame) pairs() [][2]int {
	return [][2]int{{0, 0}, {1, 0}, {1, 1}, {2, 0}, {2, 1}, {2, 2}}[:len(f)*(len(f)+1)/2]
}

// exp returns exp(Σ θⱼEⱼ).
func exp(stretch []float64) (m fem.Tensor) {
	log := mat.NewDense(3, 3, nil)
	log.Apply(func(a, b int, _ float64) (sum float64) {
		for j, theta := range stretch {
			sum += theta * traceless[j][a][b]
		}
		return sum
	}, log)
	var dense mat.Dense
	dense.Exp(log)
	for a := range m {
		for b := range m {
			m[a][b] = dense.At(max(a, b), min(a, b))
		}
	}
	return m
}

// expBy returns the derivative of exp by θⱼ, to about 1e-10.
func expBy(stretch []float64, j int) (m fem.Tensor) {
	const step = 1e-5
	for _, side := range []float64{-step, step} {
		moved := slices.Clone(stretch)
		moved[j] += side
		for a, row := range exp(moved) {
			for b, entry := range row {
				m[a][b] += entry / (2 * side)
			}
		}
	}
	return m
}

// embed returns F·m·Fᵀ.
func (f Frame) embed(m fem.Tensor) (h fem.Tensor) {
	if len(f) == 2 {
		n := r3.Cross(r3.Vec{X: f[0][0], Y: f[0][1], Z: f[0][2]}, r3.Vec{X: f[1][0], Y: f[1][1], Z: f[1][2]})
		f = Frame{f[0], f[1], {n.X, n.Y, n.Z}}
	}
	for i := range h {
		for j := range i + 1 {
			for a := range f {
				for b := range f {
					h[i][j] += f[a][i] * m[a][b] * f[b][j]
				}
			}
			h[j][i] = h[i][j]
		}
	}
	return h
}
