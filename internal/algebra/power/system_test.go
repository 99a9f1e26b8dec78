package power

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// diagonalPencil returns a pencil with the given eigenvalues.
func diagonalPencil(values ...float64) Pencil {
	index := indices(len(values) + 1)
	return Pencil{Pattern: chol.Pattern{Start: index, Index: index[:len(values)]}, K: values, Areas: slices.Repeat([]float64{1}, len(values))}
}

func TestBoundsHoldTheSpectrum(t *testing.T) {
	line, err := fem.Line(floats.Span(make([]float64, 11), 0, 10))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		pencil          Pencil
		lowest, highest float64
	}{
		"a line attains Gershgorin's bounds": {newPencil(t, line, 0.5), 0.25, 4.25},
		"a cluster hides the lowest mode":    {diagonalPencil(append(slices.Repeat([]float64{1}, 5000), 0.8, 1e6)...), 0.8, 1e6},
	} {
		sys := system{Pencil: c.pencil, workers: 1}
		sys.Lower = 0
		err := sys.bound()
		if err != nil || sys.Lower > c.lowest || sys.Lower < c.lowest/4 || sys.upper < c.highest || sys.upper > 2*c.highest {
			t.Errorf("%s: [%v, %v] for [%v, %v]: %v", name, sys.Lower, sys.upper, c.lowest, c.highest, err)
		}
	}
}

// The pencil is diagonal, so its factors are exact however wide its spectrum is.
func TestAWideSpectrumIsRightOrRefused(t *testing.T) {
	for _, top := range []float64{1e16, 9e23} {
		pencil := diagonalPencil(1, 3, 1e3, top/7, top)
		for _, p := range []float64{-1, -0.5, 0.5} {
			got, want := applied(t, newOperator(t, pencil, p, Poles), pencil.Areas, 1), slices.Clone(pencil.K)
			for i := range want {
				want[i] = math.Pow(want[i], p)
			}
			if !(worstRatio(got, want) <= DefaultTol) {
				t.Errorf("p = %v: got %v, want %v", p, got, want)
			}
			if _, err := New(pencil, p, Options{Route: Lanczos}); !errors.Is(err, fault.ErrNotConverged) {
				t.Errorf("p = %v up to %g, by Lanczos: %v", p, top, err)
			}
		}
	}
}

// Two steps see nothing of the last mode, which the power makes the greatest.
func TestLanczosFindsAFaintHighMode(t *testing.T) {
	const p = 12.5
	pencil, x := diagonalPencil(1, 2, 100), []float64{1, 1e-3, 1e-18}
	got := applied(t, newOperator(t, pencil, p, Lanczos), x, 1)
	if want := x[2] * math.Pow(100, p); !(math.Abs(got[2]/want-1) <= 1e-8) {
		t.Errorf("got %v, want %v", got[2], want)
	}
}
