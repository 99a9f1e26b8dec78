package latent

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate/internal/operator"
)

// FrameOf returns the frame of a stretch for measurements on a mesh of two or three
// dimensions. On a surface in space it spans a plane, with its first axis level: on the globe,
// that is east and north at the middle of a survey.
func FrameOf(dim int, points *mat.Dense) operator.Frame {
	if _, columns := points.Dims(); columns == dim {
		return operator.Axes(dim)
	}
	up, ok := middleOnSphere(points)
	if !ok {
		up = normalOfPlane(points)
	}
	east := r3.Cross(r3.Vec{Z: 1}, up)
	if r3.Norm(east) < 1e-6 { // the plane is level
		return operator.Axes(dim)
	}
	east = r3.Unit(east)
	north := r3.Cross(up, east)
	return operator.Frame{{east.X, east.Y, east.Z}, {north.X, north.Y, north.Z}}
}

func vectorAt(points mat.Matrix, r int) r3.Vec {
	return r3.Vec{X: points.At(r, 0), Y: points.At(r, 1), Z: points.At(r, 2)}
}

// middleOnSphere returns the mean direction of points on a sphere about the origin, if they lie on
// one and mostly to one side. No fitted plane would serve: a long strip bulges by more than its width.
func middleOnSphere(points *mat.Dense) (middle r3.Vec, ok bool) {
	n, radius := points.RawMatrix().Rows, r3.Norm(vectorAt(points, 0))
	for r := range n {
		p := r3.Scale(1/radius, vectorAt(points, r))
		if !(math.Abs(r3.Norm(p)-1) < 1e-9) {
			return middle, false
		}
		middle = r3.Add(middle, p)
	}
	return r3.Unit(middle), r3.Norm(middle) > float64(n)/2
}

// normalOfPlane returns that of the plane which fits the points best, facing from the origin.
func normalOfPlane(points *mat.Dense) r3.Vec {
	// In units of the widest gap from the first point, no square overflows.
	var moved mat.Dense
	moved.Apply(func(_, c int, x float64) float64 { return x - points.At(0, c) }, points)
	moved.Scale(1/mat.Norm(&moved, math.Inf(1)), &moved)
	var scatter mat.SymDense
	var eigen mat.EigenSym
	var vectors mat.Dense
	if stat.CovarianceMatrix(&scatter, &moved, nil); !eigen.Factorize(&scatter, true) {
		return r3.Vec{Z: 1}
	}
	eigen.VectorsTo(&vectors)
	normal := vectorAt(vectors.T(), 0)
	return r3.Scale(math.Copysign(1, r3.Dot(normal, vectorAt(points, 0))), normal)
}
