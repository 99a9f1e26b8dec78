package chol

import (
	"math"
	"math/bits"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// isClean reports whether p is canonical and the values are finite and exactly
// symmetric, as they nearly always are. To read memory in order, it compares the
// two triangles by a sum of 64-bit hashes.
func (p Pattern) isClean(values []float64) bool {
	var balance uint64
	for i := range p.size() {
		sum, ok := balanceRow(p.Row(i), values[p.Start[i]:], i)
		if !ok {
			return false
		}
		balance += sum
	}
	return balance == 0
}

// balanceRow returns the hashes of the entries of a row after the diagonal, less those
// before it, and whether it is finite, in order and has a diagonal. It stands alone so
// that its loop finds room in the registers.
//
//go:noinline
func balanceRow(columns []int, values []float64, i int) (sum uint64, ok bool) {
	const infinite = 0x7FF << 53 // the least bits without a sign that are not finite
	previous, diagonals := none, int32(0)
	values = values[:len(columns)]
	for k, j := range columns {
		x := math.Float64bits(values[k])
		if j <= previous || x<<1 >= infinite {
			return 0, false
		}
		previous, diagonals = j, diagonals+bit(i == j)
		sum += scramble(x+scramble(uint64(min(i, j))<<32|uint64(max(i, j)))) * uint64(bit(i < j)-bit(j < i))
	}
	return sum, diagonals == 1
}

func scramble(x uint64) uint64 {
	high, low := bits.Mul64(x^0x9e3779b97f4a7c15, bits.RotateLeft64(x, 32)^0xd1b54a32d192ed03)
	return high ^ low
}

// isCanonical reports whether p keeps the promises of its type.
func (p Pattern) isCanonical() bool {
	for i := range p.size() {
		_, found := p.find(i, i)
		for k, j := range p.Row(i) {
			if _, mirrored := p.find(j, i); !mirrored || k > 0 && j <= p.Row(i)[k-1] {
				return false
			}
		}
		if !found {
			return false
		}
	}
	return true
}

// checkValues refuses values that are not finite, or not symmetric to rounding.
func (p Pattern) checkValues(values []float64) error {
	const rounding = 1e-13 // relative to the diagonal, as the factor's own error is
	at := func(i, j int) float64 { return values[p.Place(i, j)] }
	for i := range p.size() {
		for k, j := range p.Row(i) {
			x, y := values[p.Start[i]+k], at(j, i)
			if x-x != 0 {
				return fault.Invalid("entry (%d, %d) is %v; every entry must be finite", i, j, x)
			}
			if x != y && y-y == 0 && math.Abs(x-y) > rounding*math.Sqrt(math.Abs(at(i, i)))*math.Sqrt(math.Abs(at(j, j))) {
				return fault.Invalid("entry (%d, %d) is %v but entry (%d, %d) is %v; the matrix must be symmetric, with both triangles stored", i, j, x, j, i, y)
			}
		}
	}
	return nil
}
