// Package bessel provides the modified Bessel function of the second kind,
//
//	K_ν(x) = ∫₀^∞ exp(−x cosh t) cosh(νt) dt,
//
// for any real order ν and any x > 0, with its logarithm, its ratios and its
// derivative in the order.
//
// Every function returns NaN unless ν is finite and x is positive, and its limit
// at x = +Inf. Each takes a bounded time, allocates nothing, and is safe for
// concurrent use.
package bessel

import (
	"math"

	"github.com/lapfield/lapfield/internal/besselk"
)

// K returns K_ν(x), which overflows to +Inf for small x or large |ν| and
// underflows to 0 for large x. Its relative error is the absolute error of [LogK].
func K(nu, x float64) float64 { return exp(besselk.Eval(nu, x).Log) }

// KScaled returns eˣ K_ν(x), which does not underflow for large x. Its relative
// error is at most 1e-13 max(1, |log KScaled|).
func KScaled(nu, x float64) float64 { return exp(besselk.Eval(nu, x).LogScaled) }

// LogK returns log K_ν(x), with an error of at most 1e-13 max(1, |LogK|).
// It stays accurate where K overflows or underflows.
func LogK(nu, x float64) float64 { return besselk.Eval(nu, x).Log }

// Ratio returns K_{ν+1}(x) / K_ν(x), with a relative error of at most 1e-13.
// It stays accurate where both functions overflow or underflow.
//
// K is even in ν, so Ratio(−ν, x) is K_{ν−1}(x) / K_ν(x). Use that in place of
// Ratio(ν, x) − 2ν/x, which cancels for small x.
func Ratio(nu, x float64) float64 { return besselk.Eval(nu, x).Up }

// OrderDeriv returns ∂ log K_ν(x) / ∂ν, with an error of at most
// 1e-11 max(1, |OrderDeriv|).
func OrderDeriv(nu, x float64) float64 { return besselk.Eval(nu, x).Deriv }

// exp is [math.Exp], which on amd64 overflows a little early, made right.
func exp(y float64) float64 {
	if y > 709 {
		return math.Exp(y-1) * math.E
	}
	return math.Exp(y)
}
