package krige

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Change is a derivative of a prior by some parameter, or that of the
// log-likelihood by each number of the prior. A nil slice stands for zeros.
type Change struct {
	K             [][]float64
	LogVar        []float64
	Values, Noise []float64
}

// Gradient returns the derivatives of LogLikelihood. By Fisher's identity they are
// posterior means of the derivatives for known x, which need Q⁻¹ only where Q has
// entries.
func (p *Posterior) Gradient(restricted bool) (Change, error) {
	if err := p.factorise(); err != nil {
		return Change{}, err
	}
	g := Change{LogVar: make([]float64, len(p.Areas)), Values: make([]float64, p.Len()), Noise: p.variances(restricted)}
	for r, noise := range p.prior.Noise {
		pull := p.mean.pull[r]
		g.Values[r], g.Noise[r] = -pull, (pull*pull-(1-g.Noise[r]/noise)/noise)/2
	}
	for b := range p.factors {
		f := &p.factors[b]
		if !f.inverted {
			f.Inverse(f.inverse)
			f.inverted = true
		}
		g.K = append(g.K, make([]float64, len(f.inverse)))
	}
	for _, b := range p.products {
		for t := 1; t <= b.degree; t++ { // ½ log det of the prior precision
			floats.AddScaled(g.K[b.source(t)], 0.5, p.factors[b.source(t)].inverse)
		}
		floats.AddConst(-0.5, b.Of(g.LogVar))
		b.addTrace(g, p.covariance())
		b.addSquares(g, b.Of(p.mean.state), b.Of(p.prior.Mean))
		for _, t := range p.uncertain(restricted) {
			b.addSquares(g, b.Of(t.state), nil)
		}
	}
	return g, nil
}

// addTrace adds to g the derivatives of −½ tr(cov·precision), by running the
// products of set backwards.
func (p *product) addTrace(g Change, cov []float64) {
	by := make([]float64, len(p.inQ)) // the derivative by partial[t]
	for e, at := range p.inQ {
		by[e] = -cov[at] / 2
	}
	byLogVar, row := p.Of(g.LogVar), p.scratch[0]
	for t := p.degree; ; t-- {
		to := p.rings[t]
		if times := p.wraps(t); times > 0 {
			for at, j := range to.Index {
				byLogVar[j] -= times / 2 * by[at] * p.partial[t][at]
			}
		}
		if t == 0 {
			return
		}
		from, f, byF, d := p.rings[t-1], p.f[t], g.K[p.source(t)], p.d[t]
		before := make([]float64, len(from.Index))
		for i := range row {
			for at := to.Start[i]; at < to.Start[i+1]; at++ {
				row[to.Index[at]] = by[at] * d[to.Index[at]]
			}
			for at := from.Start[i]; at < from.Start[i+1]; at++ {
				k, left, sum := from.Index[at], p.partial[t-1][at], 0.0
				for e := p.Start[k]; e < p.Start[k+1]; e++ {
					sum += row[p.Index[e]] * f[e]
					byF[e] += left * row[p.Index[e]]
				}
				before[at] = sum
			}
		}
		by = before
	}
}

// stages returns what reaches each D as x passes through the product from the right,
// or from the left. The mean of Λ, which may be nil, comes off before the core.
func (p *product) stages(x, mean []float64, fromLeft bool) [][]float64 {
	stages, v := make([][]float64, p.degree+1), slices.Clone(x)
	for step := range stages {
		t, next := p.degree-step, p.degree-step
		if fromLeft {
			t, next = step, step+1
		}
		if step == p.outer && mean != nil {
			floats.Sub(v, mean)
		}
		if stages[t] = v; step < p.degree {
			v = make([]float64, len(x))
			p.times(v, p.f[next], p.d[t], stages[t])
		}
	}
	return stages
}

// addSquares adds to g the derivatives of −½ the sum of squares of x.
func (p *product) addSquares(g Change, x, mean []float64) {
	left, right := p.stages(x, mean, true), p.stages(x, mean, false)
	for t, d := range p.d {
		if times := p.wraps(t); times > 0 {
			byLogVar := p.Of(g.LogVar)
			for i := range d {
				byLogVar[i] += times / 4 * left[t][i] * d[i] * right[t][i]
			}
		}
		if t == 0 {
			continue
		}
		byF, scaled := g.K[p.source(t)], floats.MulTo(p.scratch[0], d, right[t])
		for i, l := range left[t-1] {
			l *= -p.d[t-1][i] / 2
			for e := p.Start[i]; e < p.Start[i+1]; e++ {
				byF[e] += l * scaled[p.Index[e]]
			}
		}
	}
}

// Shares returns each unknown's share of the derivative of the log-likelihood along
// a change. Shares that lie far apart are nearly independent.
func (p *Problem) Shares(gradient, change Change) []float64 {
	shares := make([]float64, len(p.Areas))
	if change.LogVar != nil {
		floats.MulTo(shares, gradient.LogVar, change.LogVar)
	}
	for k, entries := range change.K {
		b := &p.Blocks[k]
		for i := 0; i < len(b.Areas) && entries != nil; i++ {
			for e := b.Start[i]; e < b.Start[i+1]; e++ {
				shares[b.Offset+i] += gradient.K[k][e] * entries[e]
			}
		}
	}
	for r, by := range change.Values {
		shares[p.Owners[r]] += gradient.Values[r] * by
	}
	for r, by := range change.Noise {
		shares[p.Owners[r]] += gradient.Noise[r] * by
	}
	return shares
}
