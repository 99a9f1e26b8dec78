package noise

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/lapfield/lapfield/internal/besselk"
)

const logRoot2Pi = 0.91893853320467274178 // log √(2π)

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
	logSigma := besselk.Log(l.Sigma)
	switch l.Family {
	case Laplace:
		return s.laplace() - logSigma
	case NIG:
		return s.nig() - logSigma
	}
	return s.normal(s.shape) - logSigma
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
	switch {
	case !ok || math.IsInf(s.z, 0):
		return WeightMoments{math.NaN(), math.NaN(), math.NaN()}
	case l.Family == Laplace:
		return gigMoments(s.shape-0.5, math.Abs(s.z), math.Hypot(math.Sqrt2, s.skew))
	case l.Family == NIG:
		return gigMoments(-1, math.Hypot(s.shape, s.z), math.Hypot(1, s.skew))
	}
	return WeightMoments{s.shape, 1 / s.shape, besselk.Log(s.shape)}
}

// standard is a value z = skew·V + √V Z of the noise, with E(V) = shape.
type standard struct{ shape, skew, z float64 }

func (l Law) standardise(area, x float64) (s standard, ok bool) {
	s.shape, s.skew = l.Tau*area, l.Mu/l.Sigma
	s.z = (x - l.Gamma*s.shape) / l.Sigma
	return s, l.Validate() == nil && s.shape > 0 && finite(s.shape) && finite(s.skew) && !math.IsNaN(s.z)
}

// normal returns the log density of z given V = v.
func (s standard) normal(v float64) float64 {
	t := (s.z - s.skew*v) / math.Sqrt(v)
	return -0.5*t*t - 0.5*besselk.Log(v) - logRoot2Pi
}

// laplace returns the log of 2 exp(skew·z) (|z|/√ψ)^λ K_λ(|z|√ψ) / (√(2π) Γ(shape)).
func (s standard) laplace() float64 {
	order, rootPsi, size := s.shape-0.5, math.Hypot(math.Sqrt2, s.skew), math.Abs(s.z)
	if order >= besselk.Far {
		return s.laplaceAtPeak(order, rootPsi)
	}
	norm := logGamma(s.shape) + logRoot2Pi + order*math.Log(rootPsi)
	switch {
	case size == 0 && order <= 0:
		return math.Inf(1)
	case order > 0.1 && size*rootPsi < 1e-100, size == 0: // the limit at z = 0
		return logGamma(order) + order*(math.Ln2-math.Log(rootPsi)) - norm
	}
	decay := rootPsi + math.Abs(s.skew)
	if (s.z > 0) == (s.skew > 0) {
		decay = 2 / decay // √ψ − |skew|
	}
	return math.Ln2 + order*besselk.Log(size) + logScaledK(order, size, rootPsi) - decay*size - norm
}

// laplaceAtPeak is laplace for a large shape, where the terms of the closed form
// grow as shape·log(shape) and cancel. It takes the joint density of z and log V
// at its peak, which has no large terms, times the width of that peak.
func (s standard) laplaceAtPeak(order, rootPsi float64) float64 {
	a := order / rootPsi
	v := a/rootPsi + math.Hypot(a/rootPsi, s.z/rootPsi)
	excess := v/s.shape - 1
	logRatio := math.Log(v / s.shape)
	if v/s.shape == 0 {
		logRatio = math.Log(2*order/s.shape) - 2*math.Log(rootPsi)
	}
	t := 1 / (s.shape * s.shape)
	stirling := (1./12 - t*(1./360-t*(1./1260-t/1680))) / s.shape
	logWeight := s.shape*(logRatio-excess) + 0.5*math.Log(s.shape) - logRoot2Pi - stirling
	width := math.Ln2 + besselk.LogWidth(order, min(math.Abs(s.z)*rootPsi, math.MaxFloat64))
	return s.normal(max(v, math.SmallestNonzeroFloat64)) + logWeight + width
}

// nig returns the log of (shape/π) exp(shape + skew·z) √(ψ/χ) K₁(√(χψ)).
func (s standard) nig() float64 {
	rootChi, rootPsi := math.Hypot(s.shape, s.z), math.Hypot(1, s.skew)
	// The exponent is √(χψ)(cos θ − 1), for the angle θ between (shape, z) and (1, skew).
	cos := (s.shape/rootChi + s.skew*(s.z/rootChi)) / rootPsi
	fall := 1 - cos
	if cos > 0 {
		sin := (s.z/rootChi - s.skew*(s.shape/rootChi)) / rootPsi
		fall = sin * sin / (1 + cos)
	}
	return besselk.Log(s.shape) - besselk.Log(rootChi) + math.Log(rootPsi/math.Pi) +
		logScaledK(1, rootChi, rootPsi) - fall*rootChi*rootPsi
}

// logScaledK returns log(eˣ K_ν(x)) at x = ab, even where that product overflows.
func logScaledK(order, a, b float64) float64 {
	if a*b > math.MaxFloat64 {
		return 0.5 * (math.Log(math.Pi/2/a) - math.Log(b))
	}
	return besselk.Eval(order, a*b).LogScaled
}

// gigMoments returns the moments of the generalised inverse Gaussian law.
func gigMoments(order, rootChi, rootPsi float64) WeightMoments {
	if rootChi == 0 || order > 1.1 && rootChi*rootPsi < 1e-100 { // χ has no effect
		return gammaMoments(order, rootPsi*rootPsi/2)
	}
	k := besselk.Eval(order, rootChi*rootPsi)
	scale := rootChi / rootPsi
	m := WeightMoments{scale * k.Up, k.Down / scale, besselk.Log(rootChi) - math.Log(rootPsi) + k.Deriv}
	if order > 0 { // Up alone may overflow
		m.Mean = scale*k.Down + 2*order/rootPsi/rootPsi
	}
	return m
}

// gammaMoments returns the moments of the gamma law, which for shape ≤ 0 is
// taken as its limit, the point 0.
func gammaMoments(shape, rate float64) WeightMoments {
	if shape <= 0 {
		return WeightMoments{0, math.Inf(1), math.Inf(-1)}
	}
	return WeightMoments{shape / rate, rate / max(shape-1, 0), mathext.Digamma(shape) - math.Log(rate)}
}

func logGamma(x float64) float64 {
	if x < 0x1p-60 { // Γ(x) is 1/x, and math.Lgamma is wrong for subnormal x
		return -besselk.Log(x)
	}
	y, _ := math.Lgamma(x)
	return y
}
