package noise

import (
	"math"

	"github.com/lapfield/lapfield/internal/besselk"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/random/weight"
)

// LogProb returns the log density at x of the noise Λ on the given area.
//
// Under Laplace noise with τa ≤ ½ the density has a pole at x = γτa, where
// LogProb is +Inf. It is NaN if the law is not valid, x is NaN, or τa is not
// positive and finite.
func (l Law) LogProb(area, x float64) float64 {
	s, ok := l.standardise(area, x)
	switch {
	case !ok:
		return math.NaN()
	case math.IsInf(s.z, 0):
		return math.Inf(-1)
	}
	return weight.Of(l.Family).LogMixture(s.shape, s.skew, s.z) - besselk.Log(l.Sigma)
}

// WeightMoments holds the expectations of a variance weight V that the E-step
// of a fit needs.
type WeightMoments struct {
	Mean        float64 // E(V)
	MeanInverse float64 // E(1/V)
	MeanLog     float64 // E(log V)
}

// WeightGiven returns the moments of V on the given area, given that Λ = x.
//
// With z = (x − γτa)/σ, V then has the generalised inverse Gaussian density
// proportional to v^(λ−1) exp(−(χ/v + ψv)/2), where
//
//	Laplace:  λ = τa − ½,  χ = z²,          ψ = 2 + μ²/σ²
//	NIG:      λ = −1,      χ = z² + (τa)²,  ψ = 1 + μ²/σ²
//
// Under Laplace noise at z = 0 the moments are their limits: E(1/V) is +Inf for
// τa ≤ 3/2, and V is 0 for τa ≤ ½. They are NaN where [Law.LogProb] is, and for
// infinite z.
func (l Law) WeightGiven(area, x float64) WeightMoments {
	s, ok := l.standardise(area, x)
	if !ok || math.IsInf(s.z, 0) {
		return WeightMoments{math.NaN(), math.NaN(), math.NaN()}
	}
	return WeightMoments(weight.Of(l.Family).MomentsGiven(s.shape, s.skew, s.z))
}

// standard is a value z = skew·V + √V Z of the noise, with E(V) = shape.
type standard struct{ shape, skew, z float64 }

func (l Law) standardise(area, x float64) (s standard, ok bool) {
	s.shape, s.skew = l.Tau*area, l.Mu/l.Sigma
	s.z = (x - l.Gamma*s.shape) / l.Sigma
	return s, l.Validate() == nil && s.shape > 0 && !fault.NotFinite(s.shape) && !fault.NotFinite(s.skew) && !math.IsNaN(s.z)
}
