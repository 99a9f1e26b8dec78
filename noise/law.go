package noise

import (
	"math"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/random/weight"
)

// Kinds of error, for use with [errors.Is].
var (
	// ErrInvalid marks a law or an argument that cannot be used.
	ErrInvalid = fault.ErrInvalid
	// ErrTooLarge marks a draw that overflows or has too many values.
	ErrTooLarge = fault.ErrTooLarge
)

// Law is the law of the noise Λ = γτa + μV + σ√V Z on an area a.
//
// Tau > 0 is the mean of V per unit area: the smaller, the rarer the jumps.
// Sigma > 0 scales the noise, Mu skews it and Gamma shifts it; Gamma = −Mu gives
// it mean zero.
type Law struct {
	Family                Family
	Tau, Sigma, Mu, Gamma float64
}

// Validate returns an [ErrInvalid] that names the first bad field, or nil if the
// family is known, Tau and Sigma are positive, and all four numbers are finite.
func (l Law) Validate() error {
	switch {
	case l.Tau <= 0 || fault.NotFinite(l.Tau):
		return fault.Invalid("noise: Tau is %v; use a positive, finite number", l.Tau)
	case l.Sigma <= 0 || fault.NotFinite(l.Sigma):
		return fault.Invalid("noise: Sigma is %v; use a positive, finite number", l.Sigma)
	case fault.NotFinite(l.Mu):
		return fault.Invalid("noise: Mu is %v; use a finite number", l.Mu)
	case fault.NotFinite(l.Gamma):
		return fault.Invalid("noise: Gamma is %v; use a finite number", l.Gamma)
	}
	return l.Family.validate()
}

// maxCumulant keeps the whole-number coefficients of Cumulant within range.
const maxCumulant = 100

// Cumulant returns the nth cumulant of Λ per unit area: on an area a it is a
// times as large. The first three are the mean, the variance and the third
// central moment:
//
//	          n = 1     n = 2        n = 3
//	Laplace   τ(γ + μ)  τ(σ² + μ²)   τμ(3σ² + 2μ²)
//	NIG       τ(γ + μ)  τ(σ² + μ²)   τμ(3σ² + 3μ²)
//	Gaussian  τ(γ + μ)  τσ²          0
//
// It returns NaN if the law is not valid or n is not between 1 and 100, and ±Inf
// where the value overflows.
func (l Law) Cumulant(n int) float64 {
	if n < 1 || n > maxCumulant || l.Validate() != nil {
		return math.NaN()
	}
	if n == 1 {
		return l.Tau * (l.Gamma + l.Mu)
	}
	// Faà di Bruno's formula for V's cumulant function taken at μt + σ²t²/2: a
	// term splits n items into pairs and singles. All terms have the same sign.
	sum, splits := 0.0, 1.0
	for pairs := 0; 2*pairs <= n; pairs++ {
		singles := n - 2*pairs
		sum += monomial(splits*weight.Of(l.Family).Cumulant(pairs+singles), l.Tau, l.Mu, singles, l.Sigma, 2*pairs)
		splits *= float64(singles*(singles-1)) / float64(2*pairs+2)
	}
	return sum
}

// monomial returns c·t·xⁱ·yʲ with no overflow or underflow on the way.
func monomial(c, t, x float64, i int, y float64, j int) float64 {
	t, et := math.Frexp(t)
	x, ex := math.Frexp(x)
	y, ey := math.Frexp(y)
	return math.Ldexp(c*t*math.Pow(x, float64(i))*math.Pow(y, float64(j)), et+i*ex+j*ey)
}
