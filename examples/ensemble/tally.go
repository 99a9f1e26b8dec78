package main

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/lapfield/lapfield/sampler"
)

// Sums of floating-point numbers depend on their grouping, so values are tallied
// as whole numbers of steps, whose sums do not. These limits keep a sum of
// squares within 128 bits.
const (
	stepsPerSD = 1 << 28
	maxSteps   = 1 << 48 // from the mean
	maxDraws   = 1 << 29
)

// A ruler has the model's mean at maxSteps, so that no reading is negative.
type ruler struct{ mean, step float64 }

func newRuler(m sampler.Model) ruler {
	return ruler{coarse(m.Mean(2)), coarse(m.StdDev(2)) / stepsPerSD}
}

// coarse drops the low bits of x, in which machines may differ.
func coarse(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.Round(fraction*(1<<32)), exponent-32)
}

func (r ruler) measure(x float64) (steps uint64, ok bool) {
	offset := math.RoundToEven((x - r.mean) / r.step)
	return uint64(int64(offset) + maxSteps), math.Abs(offset) < maxSteps
}

// A tally sums the draws at one vertex.
type tally struct {
	Sum, Squares uint128
	Above        uint32
}

func (t *tally) add(steps uint64, above bool) {
	t.Sum.add(0, steps)
	t.Squares.add(bits.Mul64(steps, steps))
	if above {
		t.Above++
	}
}

func (t *tally) merge(u tally) {
	t.Sum.add(u.Sum.High, u.Sum.Low)
	t.Squares.add(u.Squares.High, u.Squares.Low)
	t.Above += u.Above
}

// moments returns the mean and the standard deviation of the n values tallied.
func (t tally) moments(r ruler, n int) (mean, sd float64) {
	count, sum, squares := big.NewInt(int64(n)), t.Sum.big(), t.Squares.big()
	offset, _ := new(big.Int).Sub(sum, new(big.Int).Mul(count, big.NewInt(maxSteps))).Float64()
	spread, _ := squares.Sub(squares.Mul(squares, count), sum.Mul(sum, sum)).Float64() // nΣx² − (Σx)²
	return r.mean + r.step*offset/float64(n), r.step * math.Sqrt(spread/float64(n)/float64(n-1))
}

type uint128 struct{ High, Low uint64 }

func (u *uint128) add(high, low uint64) {
	var carry uint64
	u.Low, carry = bits.Add64(u.Low, low, 0)
	u.High += high + carry
}

func (u uint128) big() *big.Int {
	z := new(big.Int).SetUint64(u.High)
	return z.Or(z.Lsh(z, 64), new(big.Int).SetUint64(u.Low))
}
