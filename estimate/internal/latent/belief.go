package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/amplitude"
	"github.com/lapfield/lapfield/estimate/internal/newton"
)

// A belief is a normal prior on y, which is flat where its precision is zero.
type belief struct{ centre, precision []float64 }

// belief returns the prior of the Gaussian fit, given that of each field's amplitude.
func (m *model) belief(smoothness []amplitude.Prior) belief {
	b := belief{make([]float64, len(m.parameters)), make([]float64, len(m.parameters))}
	for j, p := range m.parameters {
		b.centre[j], b.precision[j] = p.centre, p.precision
	}
	for k, f := range m.fields {
		for j := range f.basis {
			f.bumps.of(b.precision)[j] = f.basis.Precision(smoothness[k], j)
		}
	}
	return b
}

// addTo returns p with the log of the prior added, less its constant.
func (b belief) addTo(p newton.Point) newton.Point {
	if math.IsInf(p.Value, 0) {
		return p
	}
	information := mat.NewSymDense(len(p.Y), nil)
	information.CopySym(p.Information)
	p.Grad, p.Information = slices.Clone(p.Grad), information
	for j, precision := range b.precision {
		away := p.Y[j] - b.centre[j]
		p.Value -= precision * away * away / 2
		p.Grad[j] -= precision * away
		information.SetSym(j, j, information.At(j, j)+precision)
	}
	return p
}

// evidence returns the log-likelihood averaged over the prior, by Laplace's method on the
// quadratic that it has at p. Parameters with a flat prior stay where they are.
func (b belief) evidence(p newton.Point) float64 {
	p = b.addTo(p)
	var axes []int
	for j, precision := range b.precision {
		if precision > 0 {
			axes, p.Value = append(axes, j), p.Value+math.Log(precision)/2
		}
	}
	if len(axes) == 0 {
		return p.Value
	}
	var block mat.SymDense
	var factor mat.Cholesky
	if block.SubsetSym(p.Information, axes); !factor.Factorize(&block) {
		return math.Inf(-1)
	}
	return p.Value + floats.Dot(p.Grad, newton.Solve(p.Information, p.Grad, axes))/2 - factor.LogDet()/2
}

// smoothest returns the priors of the amplitudes that have the most evidence at p, if they
// have clearly more than the present ones.
func (m *model) smoothest(present []amplitude.Prior, p newton.Point) (best []amplitude.Prior, better bool) {
	const clearly = 0.2
	best, most := present, m.belief(present).evidence(p)+clearly
	for k, f := range m.fields {
		if !f.Varying {
			continue
		}
		for _, prior := range amplitude.Priors() {
			trial := slices.Clone(best)
			trial[k] = prior
			if evidence := m.belief(trial).evidence(p); evidence > most {
				best, most, better = trial, evidence, true
			}
		}
	}
	return best, better
}
