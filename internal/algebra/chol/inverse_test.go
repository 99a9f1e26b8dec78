package chol

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

// The fronts have several groups of panels, and more rows than one product takes.
func TestInverseOfLargeFrontsMatchesSolves(t *testing.T) {
	rng := rand.New(rand.NewPCG(23, 24))
	const private, common = (groupTiles+2)*8 + 3, maxDepth + 5
	symmetric := cliques(rng, private+common, common)
	for _, m := range []matrix{symmetric, symmetric.skew()} {
		a, err := AnalyseInOrder(m.Pattern, rotation(m.size(), 0), 1)
		if err != nil {
			t.Fatal(err)
		}
		f, z := m.newFactor(a), make([]float64, len(m.Index))
		if err := f.Compute(m.values, 3); err != nil {
			t.Fatal(err)
		}
		f.Inverse(z)
		for j := 0; j < m.size(); j += 7 {
			column := make([]float64, m.size())
			column[j] = 1
			f.SolveVec(column, column)
			for _, i := range m.Row(j) {
				if got := z[m.Place(i, j)]; !(math.Abs(got-column[i]) < 1e-12*column[j]) {
					t.Fatalf("skewed %v: inverse at (%d, %d) is %v, want %v", m.skewed, i, j, got, column[i])
				}
			}
		}
	}
}

// In the cube of a Laplacian, L₂₁·L₁₁⁻¹ is large, and any difference between the halves of a
// tile would grow from panel to panel. The zeros of a full pattern make it one front.
func TestInverseOfAStiffMatrixStaysAccurate(t *testing.T) {
	const nx, ny, n = 5, 60, 300
	rng := rand.New(rand.NewPCG(25, 26))
	k, m := lattice(rng, nx, ny, 1), cliques(rng, n, n)
	for i := range n {
		row := k.values[k.Start[i]:k.Start[i+1]]
		k.values[k.Place(i, i)] += 0.02 - floats.Sum(row)
	}
	unit := func(i int) []float64 { return slices.Insert(make([]float64, n-1), i, 1) }
	for i := range n {
		copy(m.values[i*n:], k.times(k.times(k.times(unit(i)))))
	}
	a, err := AnalyseInOrder(m.Pattern, rotation(n, 0), 1)
	if err != nil {
		t.Fatal(err)
	}
	f, z, first := a.NewFactor(), make([]float64, n*n), unit(0)
	if err := f.Compute(m.values, 1); err != nil {
		t.Fatal(err)
	}
	f.Inverse(z)
	f.SolveVec(first, first)
	if !(math.Abs(z[0]/first[0]-1) < 1e-10) {
		t.Errorf("the first variance is %v, but a solve gives %v", z[0], first[0])
	}
}

func TestRepeatsNeedNoMemoryAndReadNoPadding(t *testing.T) {
	symmetric := lattice(rand.New(rand.NewPCG(27, 28)), 9, 8, 7)
	for _, m := range []matrix{symmetric, symmetric.skew()} {
		for _, level := range isa.All() {
			f, want, got := m.factor(t, level, 1), make([]float64, len(m.Index)), make([]float64, len(m.Index))
			f.Inverse(want)
			e, v := f.newElimination(1), f.newInversion(1) // a pool may drop them
			again := func() {
				for _, memory := range [][]float64{e.team[0].data, e.team[0].room, v.team[0].data} {
					for i := range memory {
						memory[i] = math.NaN()
					}
				}
				if err := e.run(f, m.values); err != nil {
					t.Fatal(err)
				}
				v.run(f, got)
			}
			if allocations := testing.AllocsPerRun(2, again); allocations > 0 || !slices.Equal(got, want) {
				t.Errorf("skewed %v, %v: %v allocations, or another inverse", m.skewed, level, allocations)
			}
		}
	}
}
