package besselk

import "math"

// debyeTerms is enough for full accuracy at the distance [Far].
const debyeTerms = 14

// debyeCoeffs[k] holds (−1)ᵏ u_k(p)/pᵏ as a polynomial in p², where
// u_0 = 1 and u_{k+1} = ½p²(1 − p²) u_k′ + ⅛ ∫₀ᵖ (1 − 5t²) u_k dt.
var debyeCoeffs = func() (c [debyeTerms][debyeTerms]float64) {
	c[0][0] = 1
	for k := range debyeTerms - 1 {
		for j, u := range c[k][:k+1] {
			power := float64(k + 2*j)
			c[k+1][j] -= u * (power/2 + 1/(8*(power+1)))
			c[k+1][j+1] += u * (power/2 + 5/(8*(power+3)))
		}
	}
	return c
}()

// polar is the point (ν, x) = r (p, c) of the first quadrant.
type polar struct{ p, c, invR float64 }

func toPolar(nu, x float64) polar {
	half := math.Hypot(nu/2, x/2) // r itself can overflow
	return polar{nu / half / 2, x / half / 2, 0.5 / half}
}

// series returns log(√(π/2r) S) for Debye's sum S = Σ (−1)ᵏ u_k(p)/νᵏ, and the
// derivatives of that logarithm in log(1/r) and in p².
func (at polar) series() (log, byInvR, bySquare float64) {
	var sum dual
	bound, power := 1.0, 1.0
	for k := 1; k < debyeTerms && bound > 0x1p-56; k++ {
		power *= at.invR
		term := polynomial(debyeCoeffs[k][:k+1], dual{at.p * at.p, 1}).scale(power)
		sum = sum.add(term)
		byInvR += float64(k) * term.v
		bound = math.Abs(debyeCoeffs[k][0]) * power // each polynomial is largest at 0
	}
	s := 1 + sum.v
	return 0.5 * Log(math.Pi/2*at.invR*s*s), 0.5 + byInvR/s, sum.d / s
}

// LogWidth returns log K_ν(x) + √(ν² + x²) − ν asinh(ν/x), for ν ≥ [Far] and
// x ≥ 0. This is what remains of log ½∫exp(νt − x cosh t) dt once the peak of
// the exponent is taken out, for a caller that can cancel that peak exactly.
func LogWidth(nu, x float64) float64 {
	log, _, _ := toPolar(nu, x).series()
	return log
}

// debye returns the values for ν ≥ 0 and (ν, x) beyond [Far], from
// K_ν(x) = exp(νθ − r) √(π/2r) S with θ = asinh(ν/x).
func debye(nu, x float64) folded {
	at := toPolar(nu, x)
	logWidth, byInvR, bySquare := at.series()
	theta := math.Asinh(nu / x)
	if theta > math.MaxFloat64 {
		theta = math.Ln2 + math.Log(nu) - Log(x)
	}
	p, c := at.p, at.c
	v := folded{
		logScaled: nu*(theta-p/(1+c)) + logWidth,
		down:      c/(1+p) + c*at.invR*(byInvR+2*p*p*bySquare),
		deriv:     theta + p*at.invR*(2*c*c*bySquare-byInvR),
	}
	v.log = v.logScaled - x
	if 0.25*nu < x && x/2 < nu {
		v.log = peakNearZero(nu, x) + logWidth
	}
	return v
}

// peakNearZero returns νθ − r to full relative accuracy around x = z₀ν, where
// its terms cancel, by writing each as a difference from its value there.
func peakNearZero(nu, x float64) float64 {
	const (
		z0     = 0.6627434193491815809747420971092529070562 // Laplace's limit
		z0High = 0x1.53531aff7ce6dp-1
		s0     = 1.1996786402577338339 // √(1 + z₀²)
	)
	z := x / nu
	dz := (math.FMA(-z0High, nu, x) - (z0-z0High)*nu) / nu
	ds := dz * (z + z0) / (math.Sqrt(1+z*z) + s0)
	return nu * (math.Log1p(ds/(1+s0)) - math.Log1p(dz/z0) - ds)
}
