package ecm

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/ecm/whiten"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// The parameters come in three forms:
//
//	values       κ        α    τ         σ       μ           γ                     β
//	θ            k        p    s = τa    σ       μ           γ̄ = γτa               β
//	coordinates  bend(k)  p    bend(s)   log SD  atan(μ/σ)   γ̄ + μ·peakOffset(s)   β
//
// The terms of the operator are the same in all three. The values are the user's. θ is
// what the objective takes: it has no units, and a is the typical area. The fit moves in
// the coordinates, along which the objective has neither curved ridges nor endless plains.
//
// The maps from the coordinates are written in complex numbers, so that a tiny
// imaginary step gives their exact derivatives (Squire and Trapp, 1998).

// The bounds of the fit.
const (
	maxShift = 1e6 // neighbours are then correlated by less than 1e-6
	maxShape = 1e3 // the excess kurtosis of the noise is then 0.003
	minShape = 1e-6
	maxSkew  = 30 // |μ|/σ

	// MaxAlpha is the greatest α of a fit.
	MaxAlpha = 12

	minSmoothness = 0.02 // α − d/2, where α is fitted

	shapeKnee = 10 // above it the noise is nearly Gaussian, and its cumulants go as 1/s
)

// A chart gives the coordinates their meaning.
type chart struct {
	*sample
	white   *whiten.Whitener
	scaling scaling
	calm    float64      // 1 − s on the ground that says most about the mean
	family  noise.Family // that of the problem, or Gaussian for its start
	spread  float64      // the SD of the Gaussian fit's residuals on the area 1

	trust float64 // the share of its leash that the whitener has earned

	held  [Trend]bool // Fixed, or put at a bound
	still bool        // the drift is held at zero
}

// A place is a point of a chart.
type place struct {
	chart
	y, theta []float64
	level    whiten.Level
	unit     float64 // of the residuals, in Λ
}

func shift(y []float64) float64 { return real(unbend(number(y[Kappa]))) }

// locate returns the place of the coordinates y.
func (c chart) locate(ctx context.Context, y []float64) (p place, err error) {
	p = place{chart: c, y: slices.Clone(y)}
	if p.level, err = c.white.LogDet(ctx, shift(y), c.terms(y)); err != nil {
		return p, err
	}
	theta := p.toTheta(complexes(y))
	p.theta, p.unit = reals(theta), real(p.unitAt(theta))
	return p, nil
}

// law returns that of the residuals.
func (p place) law() noise.Law {
	return noise.Law{Family: p.family, Tau: p.theta[Tau], Sigma: p.theta[Sigma], Mu: p.theta[Mu]}
}

// bend is log x for small x and −1/x for large x. White noise and Gaussian noise,
// which lie at infinite k and s, are thus a finite step away.
func bend(x float64) float64 { return -math.Log1p(1 / x) }

func unbend(y complex128) complex128 {
	x := 1 / math.Expm1(-real(y))
	return complex(x, x*(1+x)*imag(y))
}

// peakOffset follows the peak of the density, in units of μ from γ̄: on the pole
// for small shapes, and near the mean for large ones.
// An amplitude draws it towards the mean, since calm ground fixes it best.
func (c chart) peakOffset(shape complex128) (offset complex128) {
	if real(shape) > 1 {
		offset = (shape - 1) * (shape - 1) / shape
	}
	return offset + number(c.calm)*(shape-offset)
}

func number(x float64) complex128 { return complex(x, 0) }

// unitAt returns the Λ that a residual of 1 stands for, near the place.
func (p place) unitAt(theta []complex128) complex128 {
	level := complex(p.level.Value, p.level.ByShift*imag(theta[Kappa]))
	for j, slope := range p.level.ByTerm {
		level += complex(0, slope*imag(theta[p.firstTerm()+j]))
	}
	return number(p.scale*p.white.Area) * cmplx.Exp(theta[Alpha]*(level+number(math.Log(p.white.Rate))))
}

// coefficients returns the trend in the user's covariates.
func (s *sample) coefficients(theta []complex128) []complex128 {
	beta := make([]complex128, len(s.slopes))
	for i := range beta {
		for j, slope := range s.slopes {
			beta[i] += number(s.scale*s.mixing.At(i, j)) * (number(slope) + theta[Trend+j])
		}
	}
	return beta
}

// centreDrift returns the γτ that makes up for the centring of the data.
func (c chart) centreDrift(theta []complex128) complex128 {
	centre := number(c.centre)
	for i, beta := range c.coefficients(theta) {
		centre -= beta * number(c.means[i])
	}
	return centre * cmplx.Exp(theta[Alpha]*cmplx.Log(theta[Kappa]*number(c.white.Rate)))
}

// conversions returns the user's τ, and what σ and γ̄ of θ are multiplied by to give
// the user's σ and γτ. The Gaussian family has s = 1 and τ = 1.
func (p place) conversions(theta []complex128) (tau, scale, drift complex128) {
	unit, area := p.unitAt(theta), number(p.white.Area)
	if p.family == noise.Gaussian {
		return 1, unit / cmplx.Sqrt(area), unit / area
	}
	return theta[Tau] / area, unit, unit / area
}

// pinned tells whether σ, μ or γ is the user's. The Gaussian fit that only starts
// another has them free.
func (c chart) pinned(j int) bool { return c.Fixed[j] && c.family == c.Family }

func (p place) toTheta(y []complex128) []complex128 {
	theta := slices.Clone(y)
	theta[Kappa], theta[Tau] = unbend(y[Kappa]), shapeKnee*unbend(y[Tau])
	if p.family == noise.Gaussian {
		theta[Tau] = 1
	}
	tau, scale, drift := p.conversions(theta)
	size := cmplx.Exp(y[Sigma]) / cmplx.Sqrt(theta[Tau])
	theta[Sigma], theta[Mu] = size*cmplx.Cos(y[Mu]), size*cmplx.Sin(y[Mu])
	if p.pinned(Sigma) {
		theta[Sigma] = number(p.Start[Sigma]) / scale
		theta[Mu] = theta[Sigma] * cmplx.Sin(y[Mu]) / cmplx.Cos(y[Mu])
	}
	if p.pinned(Mu) {
		theta[Mu] = number(p.Start[Mu]) / scale
	}
	theta[Gamma] -= theta[Mu] * p.peakOffset(theta[Tau])
	if p.pinned(Gamma) {
		theta[Gamma] = (number(p.Start[Gamma])*tau - p.centreDrift(theta)) / drift
	}
	return theta
}

func (p place) toValues(y []complex128) []complex128 {
	theta := p.toTheta(y)
	tau, scale, drift := p.conversions(theta)
	values := []complex128{
		Kappa: cmplx.Sqrt(theta[Kappa] * number(p.white.Rate)),
		Alpha: 2 * theta[Alpha],
		Tau:   tau,
		Sigma: theta[Sigma] * scale,
		Mu:    theta[Mu] * scale,
		Gamma: (theta[Gamma]*drift + p.centreDrift(theta)) / tau,
	}
	return slices.Concat(values, p.coefficients(theta), theta[p.firstTerm():])
}

// withLaw returns the coordinates of the place, changed to give the law s, σ, μ and γ̄.
func (p place) withLaw(shape, sigma, mu, drift float64) []float64 {
	y := slices.Clone(p.y)
	if p.family != noise.Gaussian && !p.held[Tau] {
		y[Tau] = bend(shape / shapeKnee)
	}
	if p.family != noise.Gaussian && !p.held[Mu] {
		y[Mu] = math.Atan(mu / sigma)
	}
	y[Sigma] = math.Log(math.Sqrt(shape) * math.Hypot(sigma, mu))
	if p.held[Mu] {
		y[Sigma] = math.Log(math.Sqrt(shape) * sigma)
	}
	y[Gamma] = drift + mu*real(p.peakOffset(number(shape)))
	return y
}

func complexes(x []float64) []complex128 {
	z := make([]complex128, len(x))
	for j, v := range x {
		z[j] = number(v)
	}
	return z
}

func reals(z []complex128) []float64 {
	x := make([]float64, len(z))
	for j, v := range z {
		x[j] = real(v)
	}
	return x
}

// derivative returns the Jacobian of a map at the coordinates of the place.
func (p place) derivative(of func([]complex128) []complex128) *mat.Dense {
	const step = 1e-30
	y, out := complexes(p.y), mat.NewDense(len(p.y), len(p.y), nil)
	for j := range y {
		y[j] = complex(p.y[j], step)
		for i, z := range of(y) {
			out.Set(i, j, imag(z)/step)
		}
		y[j] = number(p.y[j])
	}
	return out
}

// values returns the user's parameters at the coordinates of the place.
func (p place) values() []float64 {
	values := reals(p.toValues(complexes(p.y)))
	for j, fixed := range p.Fixed {
		if fixed {
			values[j] = p.Start[j]
		}
	}
	return values
}

func (s *sample) model(v []float64) sampler.Model {
	return sampler.Model{Kappa: v[Kappa], Alpha: v[Alpha], Noise: noise.Law{
		Family: s.Family, Tau: v[Tau], Sigma: v[Sigma], Mu: v[Mu], Gamma: v[Gamma],
	}}
}

func (c chart) isHeld(j int) bool {
	switch j {
	case Tau, Mu:
		return c.held[j] || c.family == noise.Gaussian
	case Sigma, Gamma:
		return c.pinned(j)
	case Kappa, Alpha:
		return c.held[j]
	}
	// White noise has no terms.
	return j >= c.firstTerm() && c.isWhite() || j >= c.firstDrift() && c.still
}

// isWhite tells whether κ has been put at its bound.
func (c chart) isWhite() bool {
	return c.held[Kappa] && !c.Fixed[Kappa]
}
