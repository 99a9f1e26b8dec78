package chol

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

func (m matrix) factor(t testing.TB, level isa.Level, workers int) *Factor {
	t.Helper()
	a, err := Analyse(m.Pattern, nil, workers)
	if err != nil {
		t.Fatal(err)
	}
	a.kernels = dense.For(level)
	f := m.newFactor(a)
	if err := f.Compute(m.values, workers); err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *Factor) all() []float64 { return slices.Concat(f.values[:]...) }

func smallCases() map[string]matrix {
	rng := rand.New(rand.NewPCG(1, 2))
	cases := map[string]matrix{
		"one":      lattice(rng, 1, 1, 1),
		"diagonal": randomGraph(rng, 20, 0),
		"chain":    lattice(rng, 100, 1, 1),
		"plane":    lattice(rng, 17, 13, 1),
		"cube":     lattice(rng, 6, 7, 5),
		"star":     star(rng, 70),
		"pieces":   randomGraph(rng, 150, 110),
		"tangle":   randomGraph(rng, 150, 700),
	}
	for n := 2; n < 27; n++ {
		cases[fmt.Sprint("full ", n)] = randomGraph(rng, n, 4*n*n)
	}
	return cases
}

func TestAgainstDenseAlgebra(t *testing.T) {
	for name, m := range withSkewed(smallCases()) {
		var inverse mat.Dense
		if err := inverse.Inverse(m.dense()); err != nil {
			t.Fatal(name, err)
		}
		logDet, _ := mat.LogDet(m.dense())
		for _, level := range isa.All() {
			f := m.factor(t, level, 1)
			m.check(t, fmt.Sprint(name, ", ", level), f, logDet, &inverse)
			m.check(t, fmt.Sprint(name, " transposed, ", level), f.Transposed(), logDet, inverse.T())
		}
	}
}

func (m matrix) check(t *testing.T, name string, f *Factor, logDet float64, inverse mat.Matrix) {
	t.Helper()
	if got := f.LogDet(); !(math.Abs(got-logDet) < 1e-11) {
		t.Errorf("%s: log determinant %v, want %v", name, got, logDet)
	}
	x := normals(rand.New(rand.NewPCG(3, 4)), m.size())
	var solution mat.VecDense
	solution.MulVec(inverse, mat.NewVecDense(len(x), x))
	if f.SolveVec(x, x); !floats.EqualApprox(x, solution.RawVector().Data, 1e-12) {
		t.Errorf("%s: wrong solution", name)
	}
	z := make([]float64, len(m.Index))
	for range 2 { // the second finds used memory
		f.Inverse(z)
	}
	for i := range m.size() {
		for k, j := range m.Row(i) {
			if got := z[m.Start[i]+k]; !(math.Abs(got-inverse.At(i, j)) < 1e-12) {
				t.Fatalf("%s: inverse at (%d, %d) is %v, want %v", name, i, j, got, inverse.At(i, j))
			}
		}
	}
}

// The second pivot of [ε 1; −1 ε] is ε + 1/ε, however the rows are scaled.
func TestGrowthIsRefusedBeyondItsLimit(t *testing.T) {
	a, err := Analyse(Pattern{[]int{0, 2, 4}, []int{0, 1, 0, 1}}, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	f := a.NewLU()
	for _, scale := range []float64{1, 1e-9, 1e9} {
		var pivot *PivotError
		err := f.Compute([]float64{1e-4 * scale, scale, -1, 1e-4}, 1)
		if !errors.As(err, &pivot) || !errors.Is(err, fault.ErrInvalid) || !(math.Abs(pivot.Growth/1e8-1) < 1e-12) || pivot.Index != int(a.order[1]) {
			t.Errorf("scale %v: error %v, want a growth of 1e8", scale, err)
		}
		if err := f.Compute([]float64{2e-3 * scale, scale, -1, 2e-3}, 1); err != nil {
			t.Errorf("scale %v: %v", scale, err)
		}
	}
}

// Two large terms cancel in the last pivot, which alone would show nothing.
func TestGrowthIsSeenThroughCancellation(t *testing.T) {
	const n, large = 30, 1e5
	m := star(rand.New(rand.NewPCG(21, 22)), n)
	for i, sign := range []float64{1, -1} {
		m.values[m.Place(i, i)], m.values[m.Place(i, n/2)], m.values[m.Place(n/2, i)] = 1, large, sign*large
	}
	a, err := Analyse(m.Pattern, nil, 1)
	if err != nil {
		t.Fatal(err)
	}
	var pivot *PivotError
	if err := a.NewLU().Compute(m.values, 1); !errors.As(err, &pivot) || pivot.Index != n/2 || pivot.Growth < maxGrowth {
		t.Errorf("error %v, want growth in row %d", err, n/2)
	}
}

func TestLanesGetTheBitsOfSingleVectors(t *testing.T) {
	for name, m := range withSkewed(smallCases()) {
		for _, level := range isa.All() {
			f, n := m.factor(t, level, 1), m.size()
			for _, sweep := range []func([]float64, int){f.Forward, f.Backward} {
				b := normals(rand.New(rand.NewPCG(5, 6)), n*Lanes)
				block := slices.Clone(b)
				sweep(block, Lanes)
				for lane := range Lanes {
					x := mat.Col(nil, lane, mat.NewDense(n, Lanes, b))
					if sweep(x, 1); !slices.Equal(x, mat.Col(nil, lane, mat.NewDense(n, Lanes, block))) {
						t.Fatalf("%s, %v: lane %d differs", name, level, lane)
					}
				}
			}
		}
	}
}

// largeCases have fronts that span several bands and depths of a product.
func largeCases() map[string]matrix {
	rng := rand.New(rand.NewPCG(7, 8))
	cases := map[string]matrix{"cliques": cliques(rng, 280, 170), "plane": lattice(rng, 90, 70, 1), "pieces": randomGraph(rng, 9000, 4000), "star": star(rng, 5000)}
	if !testing.Short() {
		cases["cube"], cases["tangle"] = lattice(rng, 21, 20, 19), randomGraph(rng, 1500, 9000)
	}
	return cases
}

func TestLargeFactorsAreAccurateAndTheSameForAnyWorkers(t *testing.T) {
	for name, m := range withSkewed(largeCases()) {
		want := normals(rand.New(rand.NewPCG(9, 10)), m.size())
		var fused []float64
		for _, level := range isa.All() {
			if m.skewed && level != isa.Best() {
				continue // the halves call the same kernels
			}
			f, x := m.factor(t, level, 1), m.times(want)
			if f.SolveVec(x, x); !floats.EqualApprox(x, want, 1e-11) {
				t.Errorf("%s, %v: wrong solution", name, level)
			}
			z := make([]float64, len(m.Index))
			if f.Transposed().Inverse(z); !(math.Abs(floats.Dot(z, m.values)/float64(m.size())-1) < 1e-12) {
				t.Errorf("%s, %v: the trace of A·A⁻¹ is %v, want %d", name, level, floats.Dot(z, m.values), m.size())
			}
			for _, workers := range []int{2, 7}[:2*bit(level == isa.Best())] {
				shared, sharedZ := m.factor(t, level, workers), make([]float64, len(z))
				if shared.Transposed().Inverse(sharedZ); !slices.Equal(shared.all(), f.all()) || !slices.Equal(sharedZ, z) {
					t.Errorf("%s, %v: %d workers change the factor or its inverse", name, level, workers)
				}
			}
			if level == isa.AVX512 && !m.skewed && !slices.Equal(f.all(), fused) {
				t.Errorf("%s: AVX-512 and AVX2 differ", name)
			}
			fused = f.all()
		}
	}
}

func TestFailureIsTheSameForAnyWorkersAndSpoilsNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	m := lattice(rng, 90, 70, 1)
	f := m.factor(t, isa.Best(), 1)
	want := f.all()
	for _, bad := range []float64{-1, 0, math.NaN(), math.Inf(1)} {
		values, first := slices.Clone(m.values), m.size()
		for range 3 {
			place := rng.IntN(m.size())
			k, _ := m.find(int(f.order[place]), int(f.order[place]))
			values[k], first = bad, min(first, place)
		}
		for _, workers := range []int{1, 3} {
			var pivot *PivotError
			if err := f.Compute(values, workers); !errors.As(err, &pivot) || !errors.Is(err, fault.ErrInvalid) || pivot.Index != int(f.order[first]) {
				t.Errorf("diagonal %v, %d workers: error %v, want one for row %d", bad, workers, err, f.order[first])
			}
			if err := f.Compute(m.values, workers); err != nil || !slices.Equal(f.all(), want) {
				t.Errorf("diagonal %v, %d workers: the next factor is wrong (%v)", bad, workers, err)
			}
		}
	}
}

func TestColumnCountsMatchSymbolicElimination(t *testing.T) {
	for name, m := range smallCases() {
		g := newTriangle(adjacency(m.Pattern, 1), rotation(m.size(), 0), 1)
		_, got := eliminationTree(g)
		filled := m.dense()
		for j := range m.size() {
			var below []int
			for i := j + 1; i < m.size(); i++ {
				if filled.At(i, j) != 0 {
					below = append(below, i)
					filled.Set(i, below[0], 1)
				}
			}
			if int(got[j]) != len(below) {
				t.Fatalf("%s: column %d has count %d, want %d", name, j, got[j], len(below))
			}
		}
	}
}

func TestChainsAndPiecesCostLinearWork(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	const n = 20000
	for name, m := range map[string]matrix{"chain": lattice(rng, n, 1, 1), "pieces": randomGraph(rng, n, n/3), "star": star(rng, n)} {
		if f := m.factor(t, isa.Best(), 1); f.Entries() > 6*n || f.Flops() > 40*n {
			t.Errorf("%s: %d entries and %v flops for %d unknowns", name, f.Entries(), f.Flops(), n)
		}
	}
}

// A fit frees its vectors between steps only while the heap has few pointers to follow.
func TestAFactorGivesTheCollectorLittleToRead(t *testing.T) {
	scannable := func() float64 {
		runtime.GC()
		runtime.GC() // what a pool holds outlasts one collection
		sample := []metrics.Sample{{Name: "/gc/scan/heap:bytes"}}
		metrics.Read(sample)
		return float64(sample[0].Value.Uint64())
	}
	const side = 200
	m := lattice(rand.New(rand.NewPCG(1, 2)), side, side, 1)
	before := scannable()
	f := m.factor(t, isa.Best(), 2)
	if added := scannable() - before; added > side*side {
		t.Errorf("the factor adds %v bytes to scan, which is over one a row", added)
	}
	runtime.KeepAlive(m)
	runtime.KeepAlive(f)
}

func TestOversizedFactorsAreRefused(t *testing.T) {
	// Eliminating the hub of a star first fills everything.
	m := star(rand.New(rand.NewPCG(15, 16)), 2*maxFront)
	if _, err := AnalyseInOrder(m.Pattern, rotation(m.size(), m.size()/2), 1); !errors.Is(err, fault.ErrTooLarge) {
		t.Errorf("one huge front: error %v", err)
	}
	if err := checkFactor(slices.Repeat([]front{{pivots: 4000, rest: 4000}}, 200)); !errors.Is(err, fault.ErrTooLarge) {
		t.Errorf("many large fronts: error %v", err)
	}
}

// The first front has more pivots than one product takes, and rows beyond them.
func TestDeepUpdatesAreSummedOverTheirParts(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 18))
	const private, common = maxDepth + 20, 30
	m := cliques(rng, private+common, common)
	a, err := AnalyseInOrder(m.Pattern, rotation(m.size(), 0), 1)
	if err != nil || a.fronts[0].pivots != private || a.fronts[0].rest != common {
		t.Fatalf("error %v, or not the front that was meant", err)
	}
	f, want := a.NewFactor(), normals(rng, m.size())
	if err := f.Compute(m.values, 1); err != nil {
		t.Fatal(err)
	}
	x := m.times(want)
	if f.SolveVec(x, x); !floats.EqualApprox(x, want, 1e-11) {
		t.Error("wrong solution")
	}
}
