package sampler

import (
	"context"
	"math"
	"slices"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/besselk"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// Variances returns the exact variance of each value of a draw. For a plain model
// that is the diagonal of
//
//	φ² Φ (C⁻¹K)^(−α) C⁻¹ Φᵀ,
//
// with φ² as in [Model.Spectrum], and Φ the identity unless [Options.At] is set.
// Beside [Model.Variance], it shows how far the boundary and the size of the cells
// bend the field: on a straight edge the variance doubles.
//
// With one κ, one amplitude and a diagonal H they cost about as much as a few draws on a
// [fem.Lattice], and on an even [fem.Grid] if α is whole and at most 8. After k nestings in
// d dimensions they take (2k + 1)^d transforms, and a sum of (2k + 1)^2d terms for each value.
//
// Elsewhere it sums selected inverses of K + sC, which need the memory of a sparse factor
// or two on each worker and the time of about three factorisations each: one for
// α = 1, about seven for α = 2, and about 40 for any other α. A drift, an amplitude
// that varies or a nesting takes one inverse with α unknowns a vertex: the time of
// 6α³ factorisations, and the memory of 4α² factors, up to 4 GiB.
//
// Any other value costs as much as a draw, so choose a few with [Options.At]: those
// of an amplitude that varies at an α that is not even, and those for which the
// inverses cancel too far, as they can from about α = 10 or after several nestings.
//
// The relative error is about 1e-9. It is at most 1e-6, or 1000 times the rounding
// error of a solve with K if that is more. The error returned is that of the context,
// one of [Field.Sampler], or an [ErrTooLarge] if a variance overflows.
func (s *Sampler) Variances(ctx context.Context) ([]float64, error) {
	if err := s.checkIndex(0); err != nil {
		return nil, err
	}
	if ctx == nil {
		return nil, errNilContext
	}
	return s.equation.variances(ctx, s.readout, s.workers)
}

// variances returns those of rows times a draw. Nil rows stand for the identity.
func (e equation) variances(ctx context.Context, rows *blas.SparseMatrix, workers int) ([]float64, error) {
	weights, scale := relativeVariances(e.Amplitude)
	variances, err := e.forms(ctx, rows, weights, workers)
	if err != nil {
		return nil, operatorError(ctx, err)
	}
	logScale := e.Model.logNoiseVariance() + 2*(1-e.Model.Alpha)*besselk.Log(e.Model.Kappa) + 2*besselk.Log(scale)
	for i, v := range variances {
		if variances[i] = math.Exp(besselk.Log(v) + logScale); !(variances[i] <= math.MaxFloat64) {
			return nil, fault.TooLarge("sampler: variance %d overflows; use larger units for the field, or raise Kappa", i)
		}
	}
	return variances, nil
}

// forms returns κ^(2α−2) rᵀM·diag(w·a)·Mᵀr for each row r: the variances in units that
// keep them within range. The weights w are at most 1, and nil stands for ones.
func (e equation) forms(ctx context.Context, rows *blas.SparseMatrix, weights []float64, workers int) ([]float64, error) {
	if l, diffusion := e.separable(); l != nil && weights == nil {
		k := e.Model.Kappa * e.Model.Kappa
		if forms, err := cosine.Forms(ctx, l, diffusion, k, -e.Model.Alpha, 1/k, rows, make(cosine.Team, workers)); forms != nil || err != nil {
			return forms, err
		}
	}
	if err := checkBricks(e.mesh, "variances that need factors"); err != nil {
		return nil, err
	}
	pencil, err := e.pencil()
	if err != nil {
		return nil, err
	}
	floats.Scale(pencil.Lower, pencil.Areas) // lengths in units of 1/κ
	pencil.Lower = 1
	if rows == nil {
		rows = identity(len(pencil.Areas))
	} else { // K may leave out the edges that face right angles, but a point in a cell needs them all
		pencil = pencil.On(cellPattern(e.mesh))
	}
	return power.Forms(ctx, pencil, -e.Model.Alpha, rows, weights, workers)
}

// relativeVariances returns the greatest amplitude, and the squares of all as
// shares of its square. They are nil if all are equal.
func relativeVariances(amplitude []float64) (weights []float64, greatest float64) {
	if len(amplitude) == 0 {
		return nil, 1
	}
	if greatest = slices.Max(amplitude); slices.Min(amplitude) < greatest {
		weights = make([]float64, len(amplitude))
		for v, a := range amplitude {
			weights[v] = a / greatest * (a / greatest)
		}
	}
	return weights, greatest
}

func identity(n int) *blas.SparseMatrix {
	index := make([]int, n+1)
	for i := range index {
		index[i] = i
	}
	return &blas.SparseMatrix{I: n, J: n, Indptr: index, Ind: index[:n], Data: slices.Repeat([]float64{1}, n)}
}
