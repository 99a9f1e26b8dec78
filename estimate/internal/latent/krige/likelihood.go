package krige

import (
	"math"

	"github.com/lapfield/lapfield/internal/algebra/chol"
)

// A factor is that of one block's matrix, kept while the prior keeps the matrix.
type factor struct {
	*chol.Factor
	of       *float64 // the first of the entries that it was made from
	inverse  []float64
	inverted bool
}

// factorise makes the factor of each block's matrix current.
func (p *Posterior) factorise() error {
	for b, entries := range p.prior.K {
		f := &p.factors[b]
		if f.Factor == nil {
			f.Factor, f.inverse = p.Blocks[b].analysis.NewFactor(), make([]float64, len(entries))
		}
		if f.of != &entries[0] {
			f.of, f.inverted = nil, false
			if err := f.Compute(entries, p.workers); err != nil {
				return err
			}
			f.of = &entries[0]
		}
	}
	return nil
}

// Mean returns the posterior mean of x, followed by β. It must not be changed.
func (p *Posterior) Mean() []float64 { return p.mean.state }

// Misfit returns rᵀΣ⁻¹r, where r is the residual of the data from their prior
// mean at the best β, and Σ is their covariance.
func (p *Posterior) Misfit() float64 { return p.mean.dot(p.mean) }

// LogLikelihood returns the log density of the data: at the best β or, if
// restricted, with β integrated out.
func (p *Posterior) LogLikelihood(restricted bool) (float64, error) {
	if err := p.factorise(); err != nil {
		return 0, err
	}
	logDet := p.qFactor.LogDet()
	for _, b := range p.products {
		logDet -= b.logDiagonals()
		for t := 1; t <= b.degree; t++ {
			logDet -= p.factors[b.source(t)].LogDet()
		}
	}
	for _, v := range p.prior.Noise {
		logDet += math.Log(2 * math.Pi * v)
	}
	if restricted {
		logDet -= 2 * p.Restriction()
	}
	return -(logDet + p.Misfit()) / 2, nil
}

// Restriction returns what integrating β out adds to the log-likelihood.
func (p *Posterior) Restriction() float64 {
	return -(p.logDetTrend - float64(len(p.trend))*math.Log(2*math.Pi)) / 2
}

// uncertain returns the directions in which β varies: none, unless restricted.
func (p *Posterior) uncertain(restricted bool) []solution {
	if restricted {
		return p.trend
	}
	return nil
}

// variances returns the posterior variance of Φx + Xβ at each measurement, where β
// is known unless restricted.
func (p *Posterior) variances(restricted bool) []float64 {
	cov, variances := p.covariance(), make([]float64, p.Len())
	p.eachProduct(func(r int, places []int32, left float64, right []float64) {
		for b, at := range places {
			if at >= 0 {
				variances[r] += left * right[b] * cov[at]
			}
		}
	})
	for _, t := range p.uncertain(restricted) {
		for r, e := range t.residual[:p.Len()] {
			variances[r] += e * e
		}
	}
	return variances
}

// LeftOut returns the mean and variance of Φx + Xβ at each measurement, given all the
// others. Unless restricted, β stays at its best value.
func (p *Posterior) LeftOut(restricted bool) (mean, variance []float64) {
	const least = 1e-12 // rounding can take the leverage of an exact value to 1
	mean, variance = make([]float64, p.Len()), p.variances(restricted)
	for r, v := range variance {
		others := max(1-v/p.prior.Noise[r], least)
		mean[r], variance[r] = p.prior.Values[r]-p.mean.residual[r]/others, max(v, 0)/others
	}
	return mean, variance
}

// Rounding returns for each unknown how much the log-likelihood changes with the
// last bit of its entry on the diagonal of Q. It is large where cells are tiny
// beside the range of the field.
func (p *Posterior) Rounding() []float64 {
	cov, rounding := p.covariance(), make([]float64, len(p.Areas))
	for i, at := range p.qDiagonal {
		rounding[i] = 0x1p-53 * p.qValues[at] * math.Abs(cov[at])
	}
	return rounding
}
