package besselk

import "math"

// miller returns eˣ K_μ(x) and eˣ K_{μ+1}(x), for |μ| ≤ ½ and 2 ≤ x ≤ [Far].
//
// With c_n = (n + ½)² − μ², the confluent hypergeometric functions
// z_n = U(μ + ½ + n, 2μ + 1, 2x) are the minimal solution of
//
//	z_{n−1} = 2(n + x) z_n − c_n z_{n+1},
//
// so running it backwards from any start gives them up to a factor. The sum
// S = Σ z_n c_0 ⋯ c_{n−1} / n! fixes that factor: eˣ K_μ = √(π/2x) z_0 / S.
func miller(mu, x float64) (k, next dual) {
	var (
		z     = dual{1, 0}
		above dual // z_{n+1}
		tail  dual // S from its term n on, by Horner's rule
	)
	c := func(n float64) dual { return dual{(n+0.5)*(n+0.5) - mu*mu, -2 * mu} }
	// The start leaves an error of about exp(−√(8nx)).
	for n := float64(int(8 + 135/x)); n > 0; n-- {
		tail = z.add(tail.mul(c(n).scale(1 / (n + 1))))
		z, above = z.scale(2*(n+x)).sub(above.mul(c(n))), z
	}
	norm := z.add(tail.mul(c(0))).inverse().scale(math.Sqrt(math.Pi / 2 / x))
	next = z.mul(dual{mu + 0.5 + x, 1}).sub(above.mul(c(0)))
	return z.mul(norm), next.mul(norm).scale(1 / x)
}
