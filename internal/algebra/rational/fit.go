package rational

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// OnShifts fits (λ + k)^q, and its derivative by q, on 0 ≤ λ ≤ top, in the relative error.
// Each result has a constant, and a term for each shift in turn.
func OnShifts(shifts []float64, k, q, top float64) (power, derivative Sum) {
	// The ridge keeps the weights small where a short interval cannot tell them apart.
	const ridge = 1e-13
	terms := 1 + len(shifts)
	f := func(lambda float64) float64 { return math.Pow(lambda+k, q) }
	byQ := func(lambda float64) float64 { return f(lambda) * math.Log(lambda+k) }
	fit := newPursuit(graded(0, top, k, 2*terms+8), f, f, byQ)
	for _, shift := range append([]float64{constant}, shifts...) {
		fit.offer(shift, ridge)
	}
	for j := range terms {
		fit.take(j)
	}
	return fit.sum(0, terms), fit.sum(1, terms)
}

const (
	maxTerms = 160

	// patience is the number of terms within which the error must halve.
	patience = 12

	// Pursue chooses its poles from a list. Their distance from 1 starts at nearest,
	// and its logarithm rises by spacing.
	nearest = 1.0 / 256
	spacing = 1.0 / 16
)

// Pursue returns s and δ with |s(λ) − λ^p| ≤ δ·(1/λ + λ^p) on [1, ratio], for any p < 0
// and a ratio up to MaxRatio. There is no constant. The first shift is 0; all exceed −1.
//
// Below p = −1 the terms must cancel, which magnifies their errors; noise(shift)
// is the relative error with which a term will be known. Terms are added, each
// the one that does most, until δ and the noise of the sum are together below tol,
// or cease to fall.
func Pursue(p, ratio, tol float64, noise func(shift float64) float64) (s Sum, delta float64) {
	ratio = max(ratio, minRatio)
	f := func(lambda float64) float64 { return math.Pow(lambda, p) }
	envelope := func(lambda float64) float64 { return 1/lambda + f(lambda) }
	points := func(step float64) []float64 { // at most that far apart in the logarithm
		return graded(1, ratio, nearest, 2+int(math.Pi/2*math.Log1p((ratio-1)/nearest)/step))
	}
	fit := newPursuit(points(2*spacing), envelope, f)
	fit.offer(0, noise(0))
	for t := nearest; t < 64*ratio; t *= math.Exp(spacing) {
		fit.offer(t-1, noise(t-1))
	}
	kept, least := 0, math.Inf(1)
	for next := 0; least > tol && len(fit.taken) < min(kept+patience, maxTerms); next = fit.best() {
		fit.take(next)
		misfit, rounding := fit.residuals()
		if total := floats.Norm(misfit, math.Inf(1)) + rounding; total < max(tol, least/2) {
			kept, least = len(fit.taken), total
		}
	}
	s = fit.sum(0, kept)
	for _, lambda := range points(spacing / 2) {
		delta = max(delta, math.Abs(s.At(lambda)-f(lambda))/envelope(lambda))
	}
	return s, delta / margin
}

// graded returns n points of [lo, hi], which are Chebyshev's in the logarithm of their
// distance from lo − gap.
func graded(lo, hi, gap float64, n int) []float64 {
	span, points := math.Log1p((hi-lo)/gap), make([]float64, n)
	for i := range points {
		sin := math.Sin(math.Pi / 2 * float64(i) / float64(n-1))
		points[i] = lo + gap*math.Expm1(span*sin*sin)
	}
	return points
}
