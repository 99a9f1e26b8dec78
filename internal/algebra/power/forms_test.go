package power

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
)

// newForms returns the diagonal forms of a mesh, and their sum of resolvents.
func newForms(t *testing.T, mesh *fem.Mesh, kappa, p float64, workers int) (*forms, resolvents) {
	t.Helper()
	n := mesh.NumVertices()
	f := &forms{&system{Pencil: unitPencil(t, mesh, kappa), workers: workers}, p, identity(n), nil, make([]float64, n), math.Inf(1)}
	if err := f.sys.bound(); err != nil {
		t.Fatal(err)
	}
	drift, err := f.sys.drift()
	if err != nil {
		t.Fatal(err)
	}
	return f, newResolvents(p, f.sys.upper, drift)
}

func unitPencil(t *testing.T, mesh *fem.Mesh, kappa float64) Pencil {
	pencil := newPencil(t, mesh, kappa)
	floats.Scale(pencil.Lower, pencil.Areas)
	pencil.Lower = 1
	return pencil
}

func identity(n int) *blas.SparseMatrix {
	index := indices(n + 1)
	return &blas.SparseMatrix{I: n, J: n, Indptr: index, Ind: index[:n], Data: slices.Repeat([]float64{1}, n)}
}

func worstRatio(got, want []float64) (worst float64) {
	for i := range want {
		worst = max(worst, math.Abs(got[i]/want[i]-1))
	}
	return worst
}

func TestFormsByBothMethods(t *testing.T) {
	side, kappas := 12, []float64{0.3, 8, 300}
	if testing.Short() {
		side, kappas = 5, []float64{8}
	}
	mesh := spectral.Square(t, side, 0.24)
	n := mesh.NumVertices()
	stiffness := spectral.New(t, mesh.G(), mesh.Areas())
	for _, kappa := range kappas {
		basis := stiffness.Shifted(kappa)
		floats.Scale(1/(kappa*kappa), basis.Values)
		for _, p := range []float64{-0.6, -1, -1.5, -2, -3, -4.5, -8} {
			want := make([]float64, n)
			for i := range want {
				unit := make([]float64, n)
				unit[i] = 1 / kappa
				want[i] = basis.Form(p, unit)
			}
			f, sum := newForms(t, mesh, kappa, p, 2)
			left, err := f.invert(t.Context(), sum)
			if e := worstRatio(f.value, want); err != nil || len(left) > 0 || !(e <= 1e-8) {
				t.Errorf("κ = %v, p = %v: inverses err by %g and leave %d rows: %v", kappa, p, e, len(left), err)
			}
			clear(f.value)
			err = f.solve(t.Context(), indices(n))
			if e := worstRatio(f.value, want); err != nil || !(e <= 1e-9) {
				t.Errorf("κ = %v, p = %v: solves err by %g: %v", kappa, p, e, err)
			}
		}
	}
}

// A steep power cancels too far on a fine mesh. No such row may be kept.
func TestFormsKeepOnlyWhatIsAccurate(t *testing.T) {
	mesh, err := fem.Line(floats.Span(make([]float64, 200), 0, 1))
	if err != nil {
		t.Fatal(err)
	}
	f, sum := newForms(t, mesh, 3, -100, 1)
	sum.Terms[1].Weight *= 1 + 1e-3
	sum.delta = 1e-4
	if left, err := f.invert(t.Context(), sum); err != nil || len(left) != len(f.value) {
		t.Errorf("a poor approximation leaves %d rows: %v", len(left), err)
	}
	f, sum = newForms(t, mesh, 3, -100, 1)
	sum.delta, sum.drift = 0, 1e-9
	if left, err := f.invert(t.Context(), sum); err != nil || len(left) != len(f.value) {
		t.Errorf("noisy terms leave %d rows: %v", len(left), err)
	}
}

func TestFormsIgnoreWorkers(t *testing.T) {
	mesh := spectral.Square(t, 7, 0.2)
	var results [][]float64
	for _, workers := range []int{1, 3} {
		f, sum := newForms(t, mesh, 5, -2.5, workers)
		_, err := f.invert(t.Context(), sum)
		if err := errors.Join(err, f.solve(t.Context(), indices(40))); err != nil {
			t.Fatal(err)
		}
		results = append(results, f.value)

		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := f.invert(ctx, sum); !errors.Is(err, context.Canceled) || !errors.Is(f.solve(ctx, indices(40)), context.Canceled) {
			t.Errorf("cancelled: %v", err)
		}
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("three workers give other bits than one")
	}
}

// The solves that these are compared with are compared with dense algebra in package sampler.
func TestInversesServeDriftsWeightsAndWideRows(t *testing.T) {
	mesh := spectral.Square(t, 7, 0.2)
	n := mesh.NumVertices()
	slopes, weights := mesh.B(fem.Vector{1, -2}).RawMatrix(), make([]float64, n)
	for v := range weights {
		weights[v] = float64(v%5) / 4
	}
	for _, c := range []struct {
		p       float64
		drift   float64
		weights []float64
		rows    *blas.SparseMatrix
		method  func(*forms, context.Context, [][3]float64, float64) ([]int, error)
	}{
		{-2, 0, weights, identity(n), (*forms).byChain},
		{-2, 40, nil, identity(n), (*forms).byChain},
		{-6, 5, weights, slopes, (*forms).byChain},
		{-3, 0, nil, slopes, (*forms).byChain},
		{-2.5, 0, nil, slopes, (*forms).byResolvents},
	} {
		f, _ := newForms(t, mesh, 5, c.p, 2)
		k, err := mesh.Assemble(fem.Operator{Kappa: []float64{5}, Drift: []fem.Vector{{c.drift, c.drift / 3}}})
		if err != nil {
			t.Fatal(err)
		}
		f.sys.K, f.sys.Unsymmetric, f.weights, f.rows = k.RawMatrix().Data, c.drift != 0, c.weights, c.rows
		left, err := c.method(f, t.Context(), nil, 1e-15)
		got := slices.Clone(f.value)
		if err = errors.Join(err, f.solve(t.Context(), indices(n))); err != nil || len(left) > 0 || !(worstRatio(got, f.value) < 1e-8) {
			t.Errorf("p = %v, drift %v: inverses err by %g and leave %d rows: %v", c.p, c.drift, worstRatio(got, f.value), len(left), err)
		}
		// Rounding that would do no harm to a row of one sign is too much where the row cancels.
		if clear(f.value); c.rows == slopes {
			f.p = -4
			if left, err := f.byChain(t.Context(), nil, 1e-4); err != nil || len(left) == 0 {
				t.Errorf("much rounding leaves no rows: %v", err)
			}
		}
	}
}
