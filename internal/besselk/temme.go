package besselk

import "math"

// Taylor coefficients in μ² of the even part of 1/Γ(1 + μ), and of its odd part
// divided by μ.
var (
	rgammaEven = [...]float64{
		1, -0.6558780715202539, 0.16653861138229148,
		-0.009621971527876973, -0.0011651675918590652, 0.0001280502823881162,
		-1.2504934821426706e-06, -2.056338416977607e-07, 5.002007644469223e-09,
		1.0434267116911005e-10, -3.696805618642206e-12,
	}
	rgammaOdd = [...]float64{
		0.5772156649015329, -0.04200263503409524, -0.04219773455554433,
		0.0072189432466631, -0.00021524167411495098, -2.013485478078824e-05,
		1.133027231981696e-06, 6.116095104481416e-09, -1.18127457048702e-09,
		7.782263439905071e-12, 5.100370287454476e-13,
	}
)

// sinhcCoeffs are the Taylor coefficients of sinh(σ)/σ in σ².
var sinhcCoeffs = [...]float64{
	1, 1. / 6, 1. / 120, 1. / 5040, 1. / 362880, 1. / 39916800, 1. / 6227020800,
}

// temmeTerms is enough for full accuracy at x = temmeLimit.
const temmeTerms = 13

// temme returns K_μ(x) and (x/2) K_{μ+1}(x), for |μ| ≤ ½ and x ≤ 2, given
// log(x/2). They are Σ c_n f_n and Σ c_n (p_n − n f_n), where c_n = (x²/4)ⁿ/n!,
//
//	p_n = p_{n−1}/(n − μ),  q_n = q_{n−1}/(n + μ),
//	f_n = (n f_{n−1} + p_{n−1} + q_{n−1}) / (n² − μ²).
func temme(mu, x, logHalf float64) (k, next dual) {
	f, p, q := temmeStart(mu, x, logHalf)
	k, next = f, p
	quarter := x * x / 4
	size := 1.0
	for n := 1.0; n <= temmeTerms && size > 0x1p-56; n++ {
		// f, p and q carry the factor c_n.
		step := dual{n*n - mu*mu, -2 * mu}.inverse().scale(quarter / n)
		f = f.scale(n).add(p).add(q).mul(step)
		p = p.mul(dual{n + mu, 1}.mul(step))
		q = q.mul(dual{n - mu, -1}.mul(step))
		k, next = k.add(f), next.add(p).sub(f.scale(n))
		size *= n * step.v
	}
	return k, next
}

// temmeStart returns p₀ = ½ (2/x)^μ Γ(1 + μ), its mirror image q₀ in μ, and
// f₀ = (p₀ − q₀)/μ in a form that does not cancel at μ = 0.
func temmeStart(mu, x, logHalf float64) (f, p, q dual) {
	square := dual{mu * mu, 2 * mu}
	even, odd := polynomial(rgammaEven[:], square), polynomial(rgammaOdd[:], square)
	muOdd := odd.mul(dual{mu, 1})
	plus, minus := even.add(muOdd), even.sub(muOdd) // 1/Γ(1 ± μ)
	both := plus.mul(minus).inverse()

	sigma := dual{-mu * logHalf, -logHalf}
	e := halfPower(x, -mu, sigma.v)
	up := dual{e, e * sigma.d}.scale(0.5) // ½ exp(σ)
	down := dual{1, -sigma.d}.scale(0.5 / e)
	var sinhOverMu dual
	if math.Abs(sigma.v) < 0.25 {
		sinhOverMu = polynomial(sinhcCoeffs[:], sigma.mul(sigma)).scale(sigma.d)
	} else {
		sinhOverMu = up.sub(down).mul(dual{mu, 1}.inverse())
	}
	f = sinhOverMu.mul(even).sub(up.add(down).mul(odd))
	return f.mul(both), up.mul(minus).mul(both), down.mul(plus).mul(both)
}

// halfPower returns (x/2)^y, given its rounded logarithm. Where that is large
// its rounding would show, and the binary exponent of x is raised separately.
func halfPower(x, y, log float64) float64 {
	if math.Abs(log) < 8 {
		return math.Exp(log)
	}
	frac, exp := math.Frexp(x)
	twos := float64(exp - 1)
	whole := math.Round(y * twos)
	return math.Ldexp(math.Exp(math.FMA(y, twos, -whole)*math.Ln2+y*math.Log(frac)), int(whole))
}
