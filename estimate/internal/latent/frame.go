package latent

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate/internal/operator"
)

// FrameOf returns the frame of a stretch for measurements on a mesh of two or three
// dimensions. On a surface in space it spans the plane that fits them best, with its first
// axis level: on the globe, that is east and north at the middle of a survey.
func FrameOf(dim int, points *mat.Dense) operator.Frame {
	if _, columns := points.Dims(); columns == dim {
		return operator.Axes(dim)
	}
	// In units of the widest gap from the first point, no square overflows.
	var moved mat.Dense
	moved.Apply(func(_, c int, x float64) float64 { return x - points.At(0, c) }, points)
	moved.Scale(1/mat.Norm(&moved, math.Inf(1)), &moved)
	var scatter mat.SymDense
	var eigen mat.EigenSym
	var vectors mat.Dense
	if stat.CovarianceMatrix(&scatter, &moved, nil); !eigen.Factorize(&scatter, true) {
		return operator.Axes(dim)
	}
	eigen.VectorsTo(&vectors)
	normal := r3.Vec{X: vectors.At(0, 0), Y: vectors.At(1, 0), Z: vectors.At(2, 0)}
	if r3.Dot(normal, r3.Vec{X: points.At(0, 0), Y: points.At(0, 1), Z: points.At(0, 2)}) < 0 {
		normal = r3.Scale(-1, normal)
	}
	east := r3.Cross(r3.Vec{Z: 1}, normal)
	if r3.Norm(east) < 1e-6 { // the plane is level
		return operator.Axes(dim)
	}
	east = r3.Unit(east)
	north := r3.Cross(normal, east)
	return operator.Frame{{east.X, east.Y, east.Z}, {north.X, north.Y, north.Z}}
}
