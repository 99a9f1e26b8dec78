package matfun_test

import (
	"errors"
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
	"github.com/lapfield/lapfield/matfun"
)

// compressed returns a square matrix, given by rows, without its zeros.
func compressed(values ...float64) *sparse.CSR {
	n := int(math.Sqrt(float64(len(values))))
	start, index, data := []int{0}, []int{}, []float64{}
	for k, v := range values {
		if v != 0 {
			index, data = append(index, k%n), append(data, v)
		}
		if k%n == n-1 {
			start = append(start, len(index))
		}
	}
	return sparse.NewCSR(n, n, start, index, data)
}

func newCholesky(t testing.TB, a *sparse.CSR, opts *matfun.Options) *matfun.Cholesky {
	t.Helper()
	c, err := matfun.NewCholesky(a, opts)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func unitSquare(t testing.TB, side int) *fem.Mesh {
	t.Helper()
	mesh, err := fem.Grid(span(side), span(side))
	if err != nil {
		t.Fatal(err)
	}
	return mesh
}

// On a lattice, with the weights W of the trapezoid rule, W⁻¹G has the eigenvalues
// λᵢ + λⱼ, where λᵢ = (2/h·sin(πih/2))², and cosines for eigenvectors.
func TestCholeskyMatchesTheSpectrumOfALattice(t *testing.T) {
	const side, h = 60, 1.0 / 59
	mesh := unitSquare(t, side)
	weights := mesh.Areas()
	for _, corner := range []int{0, side - 1, side * (side - 1), side*side - 1} {
		weights[corner] = h * h / 4
	}
	eigenvalue := func(i int) float64 { return math.Pow(2/h*math.Sin(math.Pi*float64(i)*h/2), 2) }
	for _, opts := range []*matfun.Options{nil, {Points: (*mat.VecDense)(nil)}, {Points: mesh.Points(), Workers: 3}} {
		c := newCholesky(t, mesh.K(1), opts)
		for _, kappa := range []float64{0.2, 10, 500} {
			k := mesh.G()
			for v, w := range weights {
				k.Set(v, v, k.At(v, v)+kappa*kappa*w)
			}
			if err := c.Refactor(k); err != nil {
				t.Fatal(err)
			}
			var logDet float64
			mode, b := make([]float64, side*side), slices.Clone(weights)
			for v := range mode {
				logDet += math.Log(b[v] * (kappa*kappa + eigenvalue(v%side) + eigenvalue(v/side)))
				mode[v] = math.Cos(3*math.Pi*h*float64(v%side)) * math.Cos(5*math.Pi*h*float64(v/side))
				b[v] *= mode[v] * (kappa*kappa + eigenvalue(3) + eigenvalue(5))
			}
			if got := c.LogDet(); !(math.Abs(got-logDet) < 1e-9) {
				t.Errorf("κ = %v: log determinant %v, want %v", kappa, got, logDet)
			}
			if !floats.EqualApprox(c.Solve(b, b), mode, 1e-11) {
				t.Errorf("κ = %v: the solution is not the eigenvector", kappa)
			}
		}
	}
}

// The matrix is stored in a random order, with its entries cut in pieces.
func TestCholeskySolvesAnyStorageAtAnyScale(t *testing.T) {
	fixture.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 40).Draw(t, "n")
		exponent := rapid.IntRange(-900, 900).Draw(t, "exponent")
		type entry struct {
			column int
			value  float64
		}
		rows, full := make([][]entry, n), mat.NewSymDense(n, nil)
		add := func(i, j int, v float64) {
			rows[i] = append(rows[i], entry{j, math.Ldexp(v, exponent)})
			if i <= j {
				full.SetSym(i, j, full.At(i, j)+v)
			}
		}
		for i := range n {
			add(i, i, 1)
			for _, j := range rapid.SliceOfN(rapid.IntRange(0, n-1), 0, 3).Draw(t, "neighbours") {
				add(i, i, 0.3)
				add(j, j, 0.3)
				add(i, j, -0.3)
				add(j, i, -0.3)
			}
			add(i, (i+2)%n, 0)
		}
		start, index, data := []int{0}, []int{}, []float64{}
		for _, row := range rows {
			for _, e := range rapid.Permutation(row).Draw(t, "order") {
				index, data = append(index, e.column), append(data, e.value)
			}
			start = append(start, len(index))
		}
		before := slices.Clone(index)
		c, err := matfun.NewCholesky(sparse.NewCSR(n, n, start, index, data), nil)
		if err != nil || !slices.Equal(index, before) {
			t.Fatalf("error %v, or the input changed", err)
		}
		x := mat.NewVecDense(n, span(n + 1)[1:])
		var b mat.VecDense
		b.MulVec(full, x)
		b.ScaleVec(math.Ldexp(1, exponent), &b)
		if got := c.Solve(nil, b.RawVector().Data); !floats.EqualApprox(got, x.RawVector().Data, 1e-13) {
			t.Errorf("solution %v", got)
		}
		want, _ := mat.LogDet(full)
		if got := c.LogDet() - float64(n*exponent)*math.Ln2; !(math.Abs(got-want) < 1e-10) {
			t.Errorf("log determinant %v, want %v", got, want)
		}
	})
}

func TestCholeskyErrorsSayWhere(t *testing.T) {
	nan, good := math.NaN(), compressed(2, 1, 1, 2)
	for _, c := range []struct {
		a    *sparse.CSR
		opts *matfun.Options
		want string
	}{
		{nil, nil, "nil"},
		{new(sparse.CSR), nil, "0 × 0"},
		{sparse.NewCSR(1, 2, []int{0, 1}, []int{0}, []float64{1}), nil, "1 × 2"},
		{sparse.NewCSR(2, 2, []int{0, 2, 1}, []int{0, 1}, []float64{1, 1}), nil, "row pointers"},
		{sparse.NewCSR(2, 2, []int{0, 1, 3}, []int{0, 1}, []float64{1, 1}), nil, "row pointers"},
		{sparse.NewCSR(2, 2, []int{0, 1}, []int{0}, []float64{1}), nil, "row pointers"},
		{sparse.NewCSR(2, 2, []int{0, 1, 2}, []int{0, 2}, []float64{1, 1}), nil, "row 1 has an entry in column 2"},
		{sparse.NewCSR(2, 2, []int{0, 1, 2}, []int{-1, 1}, []float64{1, 1}), nil, "row 0 has an entry in column -1"},
		{compressed(2, 1, 0, 2), nil, "entry (0, 1) is 1 but entry (1, 0) is 0"},
		{compressed(2, 1, -1, 2), nil, "entry (0, 1) is 1 but entry (1, 0) is -1"},
		{compressed(2, 1, 1+1e-9, 2), nil, "symmetric"},
		{compressed(9, 1, 2, 2, 9, 1, 1, 2, 9), nil, "symmetric"},
		{compressed(2, 1, nan, 2), nil, "entry (1, 0) is NaN"},
		{compressed(2, nan, nan, 2), nil, "entry (0, 1) is NaN"},
		{compressed(2, 1, 1, math.Inf(1)), nil, "entry (1, 1) is +Inf"},
		{compressed(2, 0, 0, 0, -3, 0, 0, 0, 1), nil, "not positive definite: the pivot of row 1 is -3"},
		{compressed(2, 0, 0, 0), nil, "row 1"},
		{compressed(1e-300, 1e300, 1e300, 1e-300), nil, "not positive definite"},
		{good, &matfun.Options{Workers: -1}, "Workers is -1"},
		{good, &matfun.Options{Points: mat.NewDense(3, 2, nil)}, "Points is 3 × 2"},
		{good, &matfun.Options{Points: mat.NewVecDense(2, []float64{0, nan})}, "point 1 is NaN"},
	} {
		_, err := matfun.NewCholesky(c.a, c.opts)
		if !errors.Is(err, matfun.ErrInvalid) || !strings.HasPrefix(err.Error(), "matfun: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %q, want one with %q", err, c.want)
		}
	}
}

// G alone is singular, and rounding gives its last pivot either sign.
func TestCholeskyRefusesSingularMatrices(t *testing.T) {
	for side := 2; side < 40; side++ {
		var pivot *matfun.PivotError
		if _, err := matfun.NewCholesky(unitSquare(t, side).G(), nil); !errors.As(err, &pivot) {
			t.Errorf("side %d: error %v", side, err)
		}
	}
	line, err := fem.Line(span(50))
	if err != nil {
		t.Fatal(err)
	}
	// Merely ill-conditioned: as κ → 0, |K| → κ²·Σa·(1/h)^49.
	if got, want := newCholesky(t, line.K(1e-5), nil).LogDet(), math.Log(1e-10)+49*math.Log(49); math.Abs(got-want) > 0.01 {
		t.Errorf("log determinant %v, want %v", got, want)
	}
}

func TestRefactorLosesNothing(t *testing.T) {
	a := compressed(2, 1, 0, 1, 2, 0, 0, 0, 5)
	c := newCholesky(t, a, nil)
	clear(a.RawMatrix().Data)
	clear(a.RawMatrix().Ind)
	for _, bad := range []*sparse.CSR{
		nil, compressed(1), compressed(1, 2, 0, 2, 1, 0, 0, 0, 5), compressed(2, 1, 0, 0.5, 2, 0, 0, 0, 5),
		compressed(2, 1, 0, 1, 2, 0, 0, 0, math.NaN()), compressed(2, 0, 1, 0, 2, 0, 1, 0, 5),
	} {
		if err := c.Refactor(bad); !errors.Is(err, matfun.ErrInvalid) {
			t.Errorf("error %v", err)
		}
		if got := c.Solve(nil, []float64{3, 3, 5}); !floats.EqualApprox(got, []float64{1, 1, 1}, 1e-15) {
			t.Errorf("after an error, the solution is %v", got)
		}
	}
	if err := c.Refactor(compressed(2, 0, 0, 0, 3, 0, 0, 0, 4)); err != nil || math.Abs(c.LogDet()-math.Log(24)) > 1e-14 {
		t.Errorf("a sparser matrix gives %v and log determinant %v", err, c.LogDet())
	}
	var zero matfun.Cholesky
	if zero.LogDet() != 0 || len(zero.Solve(nil, nil)) != 0 || zero.Refactor(compressed(1)) == nil {
		t.Error("the zero Cholesky is not the factor of the empty matrix")
	}
}

// The matrix is large enough for its checks to be shared out.
func TestRefactorChecksEveryPart(t *testing.T) {
	mesh := unitSquare(t, 170)
	for _, workers := range []int{1, 3} {
		c := newCholesky(t, mesh.K(3), &matfun.Options{Workers: workers, Points: mesh.Points()})
		entries := mesh.K(3).NNZ()
		for _, at := range []int{1, entries / 2, entries - 2} {
			for name, spoil := range map[string]func(values []float64, columns []int){
				"asymmetry":    func(values []float64, _ []int) { values[at-1], values[at] = 2*values[at-1], 2*values[at] },
				"infinity":     func(values []float64, _ []int) { values[at] = math.Inf(1) },
				"other column": func(_ []float64, columns []int) { columns[at] = (columns[at] + 1000) % mesh.NumVertices() },
			} {
				k := mesh.K(3)
				spoil(k.RawMatrix().Data, k.RawMatrix().Ind)
				if err := c.Refactor(k); !errors.Is(err, matfun.ErrInvalid) || errors.As(err, new(*matfun.PivotError)) {
					t.Errorf("%d workers, %s at %d: error %v", workers, name, at, err)
				}
			}
		}
		want := newCholesky(t, mesh.K(5), &matfun.Options{Points: mesh.Points()}).LogDet()
		if err := c.Refactor(mesh.K(5)); err != nil || c.LogDet() != want {
			t.Errorf("%d workers: error %v and log determinant %v, want %v", workers, err, c.LogDet(), want)
		}
	}
}

func TestSolveManyGivesTheBitsOfSolve(t *testing.T) {
	const n = 15 * 15
	var group sync.WaitGroup
	for _, workers := range []int{1, 3} {
		c := newCholesky(t, unitSquare(t, 15).K(3), &matfun.Options{Workers: workers})
		for _, vectors := range []int{1, 2, 3, 16, 18, 53} {
			group.Go(func() {
				shared := span(vectors*n + 7)
				var want []float64
				for b := range slices.Chunk(shared[:vectors*n], n) {
					want = append(want, c.Solve(nil, b)...)
				}
				if !slices.Equal(c.SolveMany(nil, shared[:vectors*n]), want) || !slices.Equal(c.SolveMany(shared[7:], shared[:vectors*n]), want) {
					t.Errorf("%d vectors on %d workers differ", vectors, workers)
				}
			})
		}
	}
	group.Wait()
}

func TestCholeskyPanicsOnlyOnWrongLengths(t *testing.T) {
	c := newCholesky(t, compressed(2, 1, 1, 2), nil)
	for i, call := range []func(){
		func() { c.Solve(nil, make([]float64, 4)) },
		func() { c.Solve(make([]float64, 3), make([]float64, 2)) },
		func() { c.SolveMany(nil, make([]float64, 5)) },
	} {
		func() {
			defer func() {
				if message, _ := recover().(string); !strings.Contains(message, "2 rows") {
					t.Errorf("call %d: panic %q", i, message)
				}
			}()
			call()
		}()
	}
}

func TestCholeskyRepeatsWithoutAllocating(t *testing.T) {
	fixture.SkipUnderRace(t)
	k := unitSquare(t, 30).K(3)
	c, x := newCholesky(t, k, &matfun.Options{Workers: 1}), span(900*20)
	if allocs := testing.AllocsPerRun(20, func() {
		if err := c.Refactor(k); err != nil {
			t.Error(err)
		}
		c.Solve(x[:900], x[:900])
		c.SolveMany(x, x)
	}); allocs > 0 {
		t.Errorf("%v allocations", allocs)
	}
}
