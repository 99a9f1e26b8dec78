package ecm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/ecm/rank"
	"github.com/lapfield/lapfield/internal/random/weight"
)

// cumulants returns the first four cumulants of the residuals, per unit area.
func (r residuals) cumulants() (mean, c2, c3, c4 float64) {
	mean = floats.Sum(r.d) / floats.Sum(r.areas)
	// Large sites are weighted down, or the few largest would drown the rest.
	var mass, weights, squares float64
	for i, d := range r.d {
		a := r.areas[i]
		e, w := d-mean*a, 1/max(a, 1)
		c2 += w * e * e
		c3 += w * w * e * e * e
		c4 += w * w * e * e * e * e
		mass, weights, squares = mass+w*a, weights+w*w*a, squares+w*w*a*a
	}
	c2 /= mass
	return mean, c2, c3 / weights, (c4 - 3*c2*c2*squares) / weights
}

// nestsGaussian tells whether the fixed parameters leave the Gaussian fit as a limit.
func (p *Problem) nestsGaussian() bool {
	return !p.Fixed[Tau] && !p.Fixed[Sigma] && !p.Fixed[Gamma] && (!p.Fixed[Mu] || p.Start[Mu] == 0)
}

// looksGaussian tells whether the residuals have so little skewness and excess
// kurtosis that τ would be both large and undetermined. The sum is that of Jarque
// and Bera, and estimates what the full fit would gain.
func (r residuals) looksGaussian() bool {
	if !r.nestsGaussian() {
		return false
	}
	var m2, m3, m4 float64
	n := float64(len(r.d))
	for i, d := range r.d {
		z := d / math.Sqrt(r.areas[i])
		m2, m3, m4 = m2+z*z/n, m3+z*z*z/n, m4+z*z*z*z/n
	}
	skewness, kurtosis := m3/(m2*math.Sqrt(m2)), max(m4/(m2*m2)-3, 0)
	if r.Fixed[Mu] {
		skewness = 0
	}
	return max(kurtosis, 1.5*skewness*skewness) < 3.0/shapeKnee &&
		n*(skewness*skewness/12+kurtosis*kurtosis/48) < r.evidence(2)
}

// momentStarts returns coordinates whose law has the moments of the
// residuals: one with their mean, and one with its peak at their median.
func (r residuals) momentStarts() [][]float64 {
	mean, c2, c3, c4 := r.cumulants()
	skewness, kurtosis := c3/(c2*math.Sqrt(c2)), c4/(c2*c2)
	// With sin = μ/√(σ² + μ²), the skewness is third·sin/√shape and the kurtosis fourth/shape.
	var shape, sin float64
	for range 8 {
		third, fourth := weight.Shape(weight.Of(r.Family), sin)
		shape = min(max(fourth/max(kurtosis, 1.5*skewness*skewness), 1e-3), 100)
		if r.Fixed[Tau] {
			shape = r.startShape()
		}
		sin = max(-0.9, min(0.9, skewness*math.Sqrt(shape)/third))
	}
	size := math.Sqrt(c2 / shape)
	sigma, mu := size*math.Sqrt(1-sin*sin), size*sin
	if r.Fixed[Mu] {
		mu = r.Start[Mu] / r.unit
	}
	drift := r.theta[Gamma]
	start := place{chart: r.chart, y: slices.Clone(r.y)}
	start.family, start.y[Tau] = r.Family, bend(shape/shapeKnee)
	byMean := start.withLaw(shape, sigma, mu, drift+mean-mu*shape)
	byMedian, median := slices.Clone(byMean), rank.Median(floats.DivTo(make([]float64, len(r.d)), r.d, r.areas))
	byMedian[Gamma] = drift + median + r.calm*(mean-median)
	return [][]float64{byMean, byMedian}
}

// gaussianObjective returns the likelihood of the residuals under the best Gaussian law.
func (r residuals) gaussianObjective() float64 {
	mean, n := floats.Sum(r.d)/floats.Sum(r.areas), float64(len(r.d))
	squares := 0.0
	for i, a := range r.areas {
		squares += (r.d[i] - mean*a) * (r.d[i] - mean*a) / a
	}
	return -(n*(1+math.Log(2*math.Pi*squares/n)) + r.logAreas) / 2
}
