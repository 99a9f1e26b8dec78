package variate

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

// Family and Law stand in for those of package noise.
type (
	Family int
	Law    = law[Family]
)

const (
	Gamma Family = iota
	InverseGaussian
	Constant
)

var familyNames = [...]string{Gamma: "gamma", InverseGaussian: "inverse-Gaussian", Constant: "constant"}

func mustNew(t testing.TB, law Law, areas []float64, vertices []int32, seed uint64) *Noise {
	t.Helper()
	n, err := New(law, areas, vertices, seed)
	if err != nil {
		t.Fatal(err)
	}
	return &n
}

func fill(n *Noise, first uint64, width int) []float64 {
	dst := make([]float64, len(n.areas)*width)
	n.Fill(dst, first, width)
	return dst
}

// logUniform returns n numbers from 10^low to 10^high.
func logUniform(r *rand.Rand, n int, low, high float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Pow(10, low+(high-low)*r.Float64())
	}
	return x
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func TestAValueDependsOnSeedIndexAndVertexAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	const first = 1<<33 - 6 // the lanes straddle a word of the counter
	for family := range Family(len(familyNames)) {
		for _, rows := range []int{1, 2, 15, 17, 33, 256, 700} {
			law, areas := Law{family, 1, 0.7, -1.3, float64(rows % 2)}, logUniform(r, rows, -6, 2)
			plain := mustNew(t, law, areas, nil, 9)
			plain.kernels, plain.sparse = &portable, false
			var want [Lanes][]float64
			for lane := range want {
				want[lane] = fill(plain, first+uint64(lane), 1)
			}
			vertices, shuffled := make([]int32, rows), make([]float64, rows)
			for row, vertex := range r.Perm(rows) {
				vertices[row], shuffled[row] = int32(vertex), areas[vertex]
			}
			n := mustNew(t, law, shuffled, vertices, 9)
			for _, level := range isa.All() {
				for _, width := range []int{1, 2, Lanes} {
					for _, sparse := range []bool{false, family == Gamma} {
						n.kernels, n.sparse = &kernelSets[level], sparse
						for i, got := range fill(n, first, width) {
							if w := want[i%width][vertices[i/width]]; !sameBits(got, w) {
								t.Fatalf("%s, %d rows, %v, width %d, sparse %v: value %d is %v, want %v",
									familyNames[family], rows, level, width, sparse, i, got, w)
							}
						}
					}
				}
			}
		}
	}
}

func TestFillWritesNothingBeyondItsValues(t *testing.T) {
	const guard = -7.0
	for rows := 1; rows <= 2*rowSlots+1; rows++ {
		n := mustNew(t, Law{Gamma, 1, 1, 0, 0}, slices.Repeat([]float64{1}, rows), nil, 1)
		for _, level := range isa.All() {
			for _, width := range []int{1, 2, Lanes} {
				x := slices.Repeat([]float64{guard}, rows*width+slots)
				n.kernels = &kernelSets[level]
				n.Fill(x[:rows*width], 0, width)
				if i := slices.IndexFunc(x[rows*width:], func(v float64) bool { return v != guard }); i >= 0 {
					t.Fatalf("%v, %d rows of width %d: a value went %d beyond the end", level, rows, width, i)
				}
			}
		}
	}
}

// Both the values and their squares are compared, since draws that shared V and
// not Z would be uncorrelated.
func TestNeighbouringDrawsAreIndependent(t *testing.T) {
	const rows = 10000
	areas := slices.Repeat([]float64{1}, rows+1)
	draw := func(seed, index uint64) []float64 {
		return fill(mustNew(t, Law{Gamma, 1, 1, 0, 0}, areas, nil, seed), index, 1)
	}
	squares := func(x []float64) []float64 {
		x = slices.Clone(x)
		for i := range x {
			x[i] = math.Log(x[i] * x[i])
		}
		return x
	}
	base := draw(5, 8)[:rows]
	for name, other := range map[string][]float64{
		"next seed": draw(6, 8), "next index": draw(5, 9), "diagonal": draw(6, 7), "swapped": draw(8, 5),
		"high seed": draw(5+1<<32, 8), "high index": draw(5, 8+1<<32), "next vertex": draw(5, 8)[1:], "next index and vertex": draw(5, 7)[1:],
	} {
		other = other[:rows]
		for _, rho := range []float64{stat.Correlation(base, other, nil), stat.Correlation(squares(base), squares(other), nil)} {
			if !(math.Abs(rho) < 4/math.Sqrt(rows)) {
				t.Errorf("%s: correlation %v", name, rho)
			}
		}
	}
}

func TestNewRefusesShapesThatItCannotDraw(t *testing.T) {
	for _, c := range []struct {
		family    Family
		tau, area float64
		want      string
	}{
		{Gamma, 1, 0, "area 7 is 0"}, {Gamma, 1, -1, "area 7 is -1"}, {Constant, 1, math.NaN(), "area 7 is NaN"},
		{Constant, 1, math.Inf(1), "area 7 is +Inf"}, {Constant, 1e10, 1e300, "range"}, {Gamma, 1e-10, 1e-300, "range"},
		{Gamma, 1, 1e21, "Gaussian family"}, {InverseGaussian, 1, 1e21, "Gaussian family"},
	} {
		_, err := New(Law{c.family, c.tau, 1, 0, 0}, []float64{1, c.area}, []int32{3, 7}, 0)
		if !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
