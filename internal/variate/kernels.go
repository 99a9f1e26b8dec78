package variate

import (
	"math"

	"github.com/lapfield/lapfield/internal/stream"
)

// kernels are the steps of a batch in one instruction set. The first slice of
// each gives the number of slots: a positive multiple of bundle, or of Lanes for
// spread. Masks must be clear on entry.
type kernels struct {
	spread          func(site []uint64, shape []float64)
	uniforms        func(a, b []float64, site, index []uint64, key *roundKeys, offset uint64)
	boxMuller       func(x, z []float64)
	propose         func(rejected *mask, root, x, u, shape []float64)
	boost           func(root, b, shape []float64)
	sieve           func(survivors *mask, b, shape []float64)
	inverseGaussian func(root, x, u, shape []float64)
	sqrt            func(root, shape []float64)
	mix             func(root, z, shape []float64, gamma, mu, sigma float64)
}

// The portable kernels define what the generated ones compute, operation by
// operation. In them, float64(…) marks a product that must not be fused.
var portable = kernels{spreadGo, uniformsGo, boxMullerGo, proposeGo, boostGo, sieveGo, inverseGaussianGo, sqrtGo, mixGo}

// spreadGo repeats each of the first len(site)/Lanes sites and shapes Lanes times.
func spreadGo(site []uint64, shape []float64) {
	for slot := len(site) - 1; slot > 0; slot-- {
		site[slot], shape[slot] = site[uint(slot)/Lanes], shape[uint(slot)/Lanes]
	}
}

// uniformsGo draws the two uniform numbers at site+offset for each slot.
func uniformsGo(a, b []float64, site, index []uint64, key *roundKeys, offset uint64) {
	for i := range a {
		first, second := (*stream.Key)(key).Bits(site[i]+offset, index[i])
		a[i], b[i] = uniform(first), uniform(second)
	}
}

// uniform maps bits to the midpoint of one of 2⁵² equal parts of (0, 1).
func uniform(bits uint64) float64 {
	return math.Float64frombits(bits>>12|oneBits) - (1 - 0x1p-53)
}

// boxMullerGo turns pairs of uniform numbers into independent normal ones.
func boxMullerGo(x, z []float64) {
	for i := range x {
		radius := math.Sqrt(-2 * log(x[i]))
		sin, cos := sincos(z[i])
		x[i], z[i] = radius*cos, radius*sin
	}
}

// proposeGo is one attempt of Marsaglia and Tsang's method at Gamma(shape), or
// at Gamma(shape+1) for a shape below 1. With d that shape less 1/3 and
// y = x/√(9d), it proposes d(1+y)³, and accepts if y > −1 and
//
//	log u < h = 3d (log(1+y) − y + y²/2 − y³/3).
//
// Since eʰ ≥ 1 − ¾dy⁴/min(1, 1+y), a squeeze settles most slots without a
// logarithm, and all but a share of 1/(36d) at large d, where h loses digits.
func proposeGo(rejected *mask, root, x, u, shape []float64) {
	for i := range root {
		d := shape[i] - 1.0/3
		if shape[i] < 1 {
			d = shape[i] + 2.0/3
		}
		y := x[i] / math.Sqrt(9*d)
		t, yy := 1+y, y*y
		root[i] = math.Sqrt(d * t * (t * t))
		if 0.75*d*(yy*yy) < (1-u[i])*min(t, 1) {
			continue
		}
		y = t - 1
		cubic := fma(fma(y, -1.0/3, 0.5), y, -1)
		if !(t > 0 && log(u[i]) < 3*d*fma(cubic, y, log(t))) {
			rejected[i/64] |= 1 << (i % 64)
		}
	}
}

// A weight underflows to zero if its boost is below e^(−2·maxHalving), since no
// proposal for a shape below 1 reaches 100.
const (
	maxHalving = 375
	sieveSlope = 2*maxHalving + 1
)

// boostGo turns the root of a Gamma(shape+1) variable into that of a Gamma(shape)
// one where shape < 1, by the factor b^(1/shape).
func boostGo(root, b, shape []float64) {
	for i := range root {
		if shape[i] >= 1 {
			continue
		}
		if power := log(b[i]) / (shape[i] + shape[i]); power < -maxHalving {
			root[i] = 0
		} else {
			root[i] *= exp(power)
		}
	}
}

// sieveGo marks the slots that boostGo may leave above zero, given log b ≤ b − 1.
func sieveGo(survivors *mask, b, shape []float64) {
	for i := range b {
		if 1-b[i] < sieveSlope*shape[i] {
			survivors[i/64] |= 1 << (i % 64)
		}
	}
}

// inverseGaussianGo draws √V for V inverse Gaussian with mean and variance
// s = shape, by the method of Michael, Schucany and Haas: (V − s)²/V = x² has the
// roots L ≥ s and s²/L, and L is taken with probability s/(s + L).
func inverseGaussianGo(root, x, u, shape []float64) {
	for i := range root {
		s, y := shape[i], float64(0.5*x[i]*x[i])
		large := s + y + math.Sqrt(y*(s+y+s))
		root[i] = math.Sqrt(large)
		if !(u[i]*(s+large) < s) {
			root[i] = s / root[i]
		}
	}
}

func sqrtGo(root, shape []float64) {
	for i := range root {
		root[i] = math.Sqrt(shape[i])
	}
}

// mixGo replaces √V by Λ.
func mixGo(root, z, shape []float64, gamma, mu, sigma float64) {
	for i, r := range root {
		root[i] = fma(fma(z[i], sigma, mu*r), r, gamma*shape[i])
	}
}
