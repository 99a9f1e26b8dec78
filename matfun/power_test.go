package matfun_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/matfun"
)

var routes = []matfun.Route{matfun.Poles, matfun.Lanczos}

// raise returns (C⁻¹K)^p x.
func raise(t rapid.TB, k *sparse.CSR, areas []float64, p float64, opts *matfun.Options, x []float64) []float64 {
	t.Helper()
	op, err := matfun.NewPower(k, areas, p, opts)
	if err != nil {
		t.Fatalf("p = %v, %+v: %v", p, opts, err)
	}
	y, err := op.Apply(nil, x)
	if err != nil {
		t.Fatalf("p = %v, %+v: %v", p, opts, err)
	}
	return y
}

func rowsToCSR(rows ...[]float64) *sparse.CSR {
	var k sparse.CSR
	k.Clone(mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)))
	return &k
}

func scaledCSR(k *sparse.CSR, factor float64) *sparse.CSR {
	raw := k.RawMatrix()
	return sparse.NewCSR(raw.I, raw.J, raw.Indptr, raw.Ind, floats.ScaleTo(make([]float64, len(raw.Data)), factor, raw.Data))
}

func TestPowerAgainstEigendecomposition(t *testing.T) {
	side, powers := 13, []float64{
		-7.3, -3, -2.000001, -1.999999, -1.75, -1.5, -1 - 1e-12, -1, -1 + 1e-12, -0.999, -0.75, -0.5, -0.26,
		-1e-3, -1e-15, 0, 1e-300, 1e-9, 0.25, 0.5, 0.75, 1 - 1e-9, 1, 1.001, 1.5, 2, 4.6,
	}
	if testing.Short() {
		side, powers = 6, []float64{-1.75, -1, 0.5}
	}
	for _, jitter := range []float64{0, 0.24} {
		mesh := spectral.Square(t, side, jitter)
		areas, x := mesh.Areas(), spectral.Normals(mesh.NumVertices(), 1)
		stiffness := spectral.New(t, mesh.G(), areas)
		for _, kappa := range []float64{0.2, 3, 40, 500} {
			for _, p := range powers {
				want := stiffness.Shifted(kappa).Power(p, x)
				for _, route := range routes {
					got := raise(t, mesh.K(kappa), areas, p, &matfun.Options{Route: route}, x)
					if e := spectral.Error(got, want, areas); !(e <= 1e-8) {
						t.Errorf("jitter %v, κ = %v, p = %v, %v: error %g", jitter, kappa, p, route, e)
					}
				}
			}
		}
	}
}

// A spike, a constant and the roughest vector each load the spectrum differently.
func TestPowerMeetsEachTolerance(t *testing.T) {
	mesh := spectral.Square(t, 10, 0.2)
	k, areas := mesh.K(4), mesh.Areas()
	basis := spectral.New(t, k, areas)
	spike, rough := make([]float64, len(areas)), spectral.Normals(len(areas), 2)
	spike[37] = 1
	vectors := [][]float64{spike, slices.Repeat([]float64{1}, len(areas)), rough, basis.Power(2, rough), basis.Power(-1, rough)}
	for _, tol := range []float64{0.5, 1e-2, 1e-5, 1e-11} {
		for _, route := range routes {
			for _, p := range []float64{-1.4, -0.6, 0.3} {
				op, err := matfun.NewPower(k, areas, p, &matfun.Options{Tol: tol, Route: route, Points: mesh.Points()})
				if err != nil || op.Route() != route {
					t.Fatalf("asked for %v, got %v: %v", route, op.Route(), err)
				}
				worst := 0.0
				for _, x := range vectors {
					got, err := op.Apply(nil, x)
					if err != nil {
						t.Fatal(err)
					}
					worst = max(worst, spectral.Error(got, basis.Power(p, x), areas))
				}
				if !(worst <= tol && worst >= tol/1e4) {
					t.Errorf("Tol = %g, p = %v, %v: error %g", tol, p, route, worst)
				}
			}
		}
	}
}

// The cosines are the exact eigenvectors of a line, on which Lanczos runs long
// after its basis has lost orthogonality.
func TestPowerOnALongLine(t *testing.T) {
	n := 3001
	if testing.Short() {
		n = 101
	}
	const kappa, p = 10, -0.8
	h := 1 / float64(n-1)
	mesh, err := fem.Line(floats.Span(make([]float64, n), 0, 1))
	if err != nil {
		t.Fatal(err)
	}
	x, want := make([]float64, n), make([]float64, n)
	for mode := 0; mode < n; mode += 1 + mode/4 {
		omega := math.Pi * float64(mode) * h
		gain := math.Pow(kappa*kappa+math.Pow(2*math.Sin(omega/2)/h, 2), p)
		for i := range x {
			x[i] += math.Cos(omega * float64(i))
			want[i] += gain * math.Cos(omega*float64(i))
		}
	}
	for _, route := range routes {
		got := raise(t, mesh.K(kappa), mesh.Areas(), p, &matfun.Options{Route: route}, x)
		if e := spectral.Error(got, want, mesh.Areas()); !(e <= 1e-8) {
			t.Errorf("%v: error %g", route, e)
		}
	}
}

// These are not finite element matrices: the constant is far from the lowest mode.
func TestPowerOfOtherMatrices(t *testing.T) {
	for name, k := range map[string]*sparse.CSR{
		"scalar":    rowsToCSR([]float64{3}),
		"diagonal":  rowsToCSR([]float64{1e-3, 0, 0}, []float64{0, 1, 0}, []float64{0, 0, 50}),
		"positive":  rowsToCSR([]float64{1, 0.999, 0}, []float64{0.999, 1, 0.01}, []float64{0, 0.01, 1}),
		"Dirichlet": rowsToCSR([]float64{2, -1, 0, 0}, []float64{-1, 2, -1, 0}, []float64{0, -1, 2, -1}, []float64{0, 0, -1, 2}),
	} {
		n, _ := k.Dims()
		areas, x := []float64{1, 2, 0.5, 7}[:n], spectral.Normals(n, 3)
		for _, p := range []float64{-2.5, -0.5, 1.3} {
			for _, route := range routes {
				got := raise(t, k, areas, p, &matfun.Options{Route: route}, x)
				if e := spectral.Error(got, spectral.New(t, k, areas).Power(p, x), areas); !(e <= 1e-8) {
					t.Errorf("%s, p = %v, %v: error %g", name, p, route, e)
				}
			}
		}
	}
}

func TestPowersCompose(t *testing.T) {
	mesh := spectral.Square(t, 5, 0.2)
	areas := mesh.Areas()
	fixture.Check(t, func(t *rapid.T) {
		k := mesh.K(rapid.Float64Range(6, 100).Draw(t, "κ"))
		p, q := rapid.Float64Range(-3, 3).Draw(t, "p"), rapid.Float64Range(-2, 2).Draw(t, "q")
		opts := &matfun.Options{Tol: 1e-11, Route: rapid.SampledFrom(routes).Draw(t, "route")}
		x := spectral.Normals(len(areas), rapid.Uint64().Draw(t, "seed"))
		twice := raise(t, k, areas, q, opts, raise(t, k, areas, p, opts, x))
		if e := spectral.Error(twice, raise(t, k, areas, p+q, opts, x), areas); !(e <= 1e-8) {
			t.Fatalf("error %g", e)
		}
	})
}

func TestPowerIsFreeOfUnits(t *testing.T) {
	mesh := spectral.Square(t, 5, 0.2)
	k, areas, x := mesh.K(3), mesh.Areas(), spectral.Normals(25, 4)
	times := func(c float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), c, x) }
	for _, c := range []struct{ k, areas, x, p float64 }{
		{1e-300, 1e-300, 1e-20, -2.5}, {1e300, 1e300, 1e20, 1.5}, {1, 1e-200, 1, -0.75}, {1, 1e200, 1, -1.25},
		{1e-250, 1, 1, 0.4}, {1e250, 1, 1, -0.4}, {1, 1, 1e290, -0.5}, {1, 1, 1e-280, 0.5},
		{1e300, 1e-300, 1e300, -0.7}, {1, 1e-300, 1e-300, 1.5},
		{1e3, 1, 1e150, -99.5}, {1e-4, 1, 1e150, 99.5}, {1e-200, 1, 1e-150, -1.9}, {1e200, 1, 1e150, -1.9},
	} {
		want := spectral.New(t, k, areas).Power(c.p, x)
		floats.Scale(math.Exp(math.Log(c.x)+c.p*(math.Log(c.k)-math.Log(c.areas))), want)
		for _, route := range routes {
			got := raise(t, scaledCSR(k, c.k), times(c.areas, areas), c.p, &matfun.Options{Route: route}, times(c.x, x))
			if e := spectral.Error(got, want, areas); !(e <= 1e-8) {
				t.Errorf("%+v, %v: error %g", c, route, e)
			}
		}
	}
}

func TestPowerBuffers(t *testing.T) {
	mesh := spectral.Square(t, 6, 0.2)
	for _, route := range routes {
		k, areas, x := mesh.K(3), mesh.Areas(), spectral.Normals(36, 5)
		want := raise(t, k, areas, -1.3, &matfun.Options{Route: route, Workers: 1}, x)
		op, err := matfun.NewPower(k, areas, -1.3, &matfun.Options{Route: route, Workers: 3})
		if err != nil {
			t.Fatal(err)
		}
		clear(areas)
		clear(k.RawMatrix().Data)
		clear(k.RawMatrix().Ind)

		var group sync.WaitGroup
		for offset := range 5 {
			group.Go(func() {
				buffer := slices.Concat(x, x)
				if got, err := op.Apply(buffer[offset:][:len(x)], buffer[:len(x)]); err != nil || !slices.Equal(got, want) {
					t.Errorf("%v: dst that starts %d into x gives another result: %v", route, offset, err)
				}
			})
		}
		group.Wait()

		dst := make([]float64, len(x))
		if allocs := testing.AllocsPerRun(3, func() { _, err = op.Apply(dst, x) }); allocs != 0 || err != nil {
			t.Errorf("%v: %v allocations: %v", route, allocs, err)
		}
		if got, err := op.Apply(dst, make([]float64, len(x))); err != nil || floats.Norm(got, 1) != 0 {
			t.Errorf("%v: zero gives %v, %v", route, got, err)
		}
	}
}

func wantKind(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) || strings.Count(err.Error(), "matfun: ") != 1 {
		t.Errorf("got %v, want %q of the kind %q", err, text, kind)
	}
}

func TestNewPowerRefuses(t *testing.T) {
	k, ones := rowsToCSR([]float64{2, -1}, []float64{-1, 2}), []float64{1, 1}
	mesh := spectral.Square(t, 5, 0.2)
	for _, c := range []struct {
		k     *sparse.CSR
		areas []float64
		p     float64
		opts  matfun.Options
		kind  error
		text  string
	}{
		{nil, nil, 1, matfun.Options{}, matfun.ErrInvalid, ""},
		{&sparse.CSR{}, nil, 1, matfun.Options{}, matfun.ErrInvalid, ""},
		{rowsToCSR([]float64{2, 1}, []float64{0.5, 2}), ones, 1, matfun.Options{}, matfun.ErrInvalid, "symmetric"},
		{rowsToCSR([]float64{2, 0}, []float64{0, math.NaN()}), ones, 1, matfun.Options{}, matfun.ErrInvalid, "NaN"},
		{k, ones[:1], 1, matfun.Options{}, matfun.ErrInvalid, "1 areas"},
		{k, []float64{1, 0}, 1, matfun.Options{}, matfun.ErrInvalid, "area 1 is 0"},
		{k, []float64{math.Inf(1), 1}, 1, matfun.Options{}, matfun.ErrInvalid, "area 0 is +Inf"},
		{k, []float64{1, 1e-310}, 0.5, matfun.Options{}, matfun.ErrInvalid, "overflows"},
		{k, []float64{1, 1e-40}, -0.5, matfun.Options{}, matfun.ErrNotConverged, "allows 1e+24"},
		{k, ones, math.NaN(), matfun.Options{}, matfun.ErrInvalid, "NaN"},
		{k, ones, math.Inf(-1), matfun.Options{}, matfun.ErrInvalid, "-Inf"},
		{k, ones, 100.5, matfun.Options{}, matfun.ErrTooLarge, "100.5"},
		{k, ones, -1e12, matfun.Options{}, matfun.ErrTooLarge, "-1e+12"},
		{k, ones, 0.5, matfun.Options{Tol: -1}, matfun.ErrInvalid, "Tol is -1"},
		{k, ones, 0.5, matfun.Options{Tol: 1e-17}, matfun.ErrInvalid, "Tol is 1e-17"},
		{k, ones, 0.5, matfun.Options{Tol: math.NaN()}, matfun.ErrInvalid, "Tol is NaN"},
		{k, ones, 0.5, matfun.Options{Route: 3}, matfun.ErrInvalid, "Route is 3"},
		{k, ones, 0.5, matfun.Options{Workers: -1}, matfun.ErrInvalid, "Workers is -1"},
		{k, ones, 0.5, matfun.Options{Points: mat.NewDense(3, 1, nil)}, matfun.ErrInvalid, "3"},
		{mesh.K(1e-7), mesh.Areas(), -1, matfun.Options{}, matfun.ErrInvalid, ""},
		{mesh.G(), mesh.Areas(), -0.5, matfun.Options{Route: matfun.Lanczos}, matfun.ErrInvalid, ""},
	} {
		_, err := matfun.NewPower(c.k, c.areas, c.p, &c.opts)
		wantKind(t, err, c.kind, c.text)
	}
	indefinite := rowsToCSR([]float64{1, 0, 0}, []float64{0, 1, 2}, []float64{0, 2, 1})
	for _, p := range []float64{-1, -0.5, 0, 2} {
		for _, route := range routes {
			_, err := matfun.NewPower(indefinite, []float64{1, 1, 1}, p, &matfun.Options{Route: route})
			if pivot := (*matfun.PivotError)(nil); !errors.As(err, &pivot) {
				t.Errorf("an indefinite matrix, p = %v, %v: %v", p, route, err)
			}
		}
	}
}

func TestApplyRefuses(t *testing.T) {
	_, err := new(matfun.Power).Apply(nil, nil)
	wantKind(t, err, matfun.ErrInvalid, "NewPower")
	for _, route := range routes {
		op, err := matfun.NewPower(rowsToCSR([]float64{2e5, -1}, []float64{-1, 2e5}), []float64{1, 1}, 90.5, &matfun.Options{Route: route})
		if err != nil {
			t.Fatal(err)
		}
		dst := []float64{7, 7}
		_, err = op.Apply(dst, []float64{1})
		wantKind(t, err, matfun.ErrInvalid, "x has length 1")
		_, err = op.Apply(dst[:0], []float64{1, 2})
		wantKind(t, err, matfun.ErrInvalid, "dst has length 0")
		_, err = op.Apply(dst, []float64{1, math.NaN()})
		wantKind(t, err, matfun.ErrInvalid, "x[1] is NaN")
		_, err = op.Apply(dst, []float64{1, 2})
		wantKind(t, err, matfun.ErrTooLarge, "overflows")
		if dst[0] != 7 || dst[1] != 7 {
			t.Errorf("%v: an error left dst as %v", route, dst)
		}
	}
}

// The constant is an eigenvector of C⁻¹K, with the eigenvalue κ².
func ExamplePower() {
	mesh, err := fem.Line([]float64{0, 0.1, 0.3, 0.6, 1})
	if err != nil {
		panic(err)
	}
	const kappa = 4
	inverseRoot, err := matfun.NewPower(mesh.K(kappa), mesh.Areas(), -0.5, nil)
	if err != nil {
		panic(err)
	}
	y, err := inverseRoot.Apply(nil, []float64{1, 1, 1, 1, 1})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.6f by %v\n", y, inverseRoot.Route())
	// Output: [0.250000 0.250000 0.250000 0.250000 0.250000] by Poles
}

// BenchmarkPower takes one vector from nothing, on 100,000 vertices.
func BenchmarkPower(b *testing.B) {
	mesh := spectral.Square(b, 316, 0.2)
	areas, x := mesh.Areas(), spectral.Normals(mesh.NumVertices(), 1)
	for _, kappa := range []float64{5, 30, 200} {
		k := mesh.K(kappa)
		for _, route := range []matfun.Route{matfun.Automatic, matfun.Poles, matfun.Lanczos} {
			b.Run(fmt.Sprintf("kappa=%v/%v", kappa, route), func(b *testing.B) {
				for b.Loop() {
					raise(b, k, areas, -0.75, &matfun.Options{Route: route, Points: mesh.Points(), Workers: 1}, x)
				}
			})
		}
	}
}
