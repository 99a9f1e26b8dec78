package power

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// diagonalLadder returns the ladder of a column of ones, for a diagonal A with one part: A itself.
func diagonalLadder(t *testing.T, spectrum []float64) *Ladder {
	t.Helper()
	pencil := diagonalPencil(spectrum...)
	solver, err := NewFactored(pencil, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	return &Ladder{
		Solver: solver, Areas: pencil.Areas, Top: slices.Max(spectrum), Columns: [][]float64{pencil.Areas},
		Parts: []func(dst, x []float64){func(dst, x []float64) { floats.MulTo(dst, spectrum, x) }},
	}
}

// The narrowest window of a fit is 1e-4 of the noise; a power may use 1% of that.
func TestLadderIsAccurateOnTheWholeSpectrum(t *testing.T) {
	const n, top = 1001, 2.7
	for _, k := range []float64{1e-12, 1e-6, 0.01, 0.3, 1, 40, 1e6} {
		spectrum := make([]float64, n)
		for i := range spectrum {
			spectrum[i] = k * math.Expm1(float64(i)/(n-1)*math.Log1p(top/k))
		}
		ladder := diagonalLadder(t, spectrum)
		for _, q := range []float64{0, -1e-9, -0.1, -0.5, -0.9, -0.999} {
			f, byQ, err := ladder.At(t.Context(), k, q)
			if err != nil {
				t.Fatal(err)
			}
			power, derivative, change := make([]float64, n), make([]float64, n), make([]float64, n)
			f.Apply(power, 0)
			byQ.Apply(derivative, 0)
			f.AddChange(change, 0, []float64{2})
			for i, lambda := range spectrum {
				want := math.Pow(lambda+k, q)
				if !(math.Abs(power[i]/want-1) < 1e-6 && math.Abs(derivative[i]/want-math.Log(lambda+k)) < 1e-5 &&
					math.Abs(change[i]/want-2*q*lambda/(lambda+k)) < 1e-4) {
					t.Fatalf("k = %g, q = %v, λ = %g: got %v, %v and %v for the power %v", k, q, lambda, power[i], derivative[i], change[i], want)
				}
			}
		}
	}
}

func TestCancelledLadderResumes(t *testing.T) {
	ladder := diagonalLadder(t, []float64{0, 3})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := ladder.At(ctx, 1, -0.5); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if got, err := ladder.LogDet(t.Context(), 0); err != nil || !(math.Abs(got-math.Log(4)) < 1e-15) {
		t.Errorf("log det diag(1, 4) is %v: %v", got, err)
	}
}
