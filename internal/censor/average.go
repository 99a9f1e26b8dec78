package censor

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/lapfield/lapfield/noise"
)

// panelRatio is the ratio of the ends of a panel within the flat of the window.
const panelRatio = 8

// node is a point of a quadrature rule, in widths.
type node struct{ t, weight float64 }

// rules holds Gauss–Legendre rules for ∫c dt over the taper, and for ∫dt over
// the panel that ends at 1, taken in log t.
var rules = func() (r struct{ taper, panel [6]node }) {
	var at, weights [6]float64
	quad.Legendre{}.FixedLocations(at[:], weights[:], 0, 1)
	for j, u := range at {
		c, _ := taper((1 + u) / 2)
		r.taper[j] = node{(1 + u) / 2, c * weights[j] / 2}
		t := math.Pow(panelRatio, -u)
		r.panel[j] = node{t, weights[j] * t * math.Log(panelRatio)}
	}
	return r
}()

// average returns the log of the mean density over the window, log(P/∫c), and the
// moments of a site that is known only to lie there. P has a relative error of
// about 1e-6, and the moments give the exact derivatives of what is returned.
func (f *density) average(area, width float64) (level float64, m Moments) {
	sum := logSum{top: math.Inf(-1)}
	var term Term
	add := func(t, weight, tauScore float64) {
		for _, d := range [2]float64{t * width, -t * width} {
			f.at(&term, area, d)
			term.TauScore += tauScore
			sum.add(term.Objective, weight, term.Moments)
		}
	}
	for _, n := range rules.taper {
		add(n.t, n.weight, 0)
	}
	end, least := 0.5, f.innermost(area)/width
	for ; end > least; end /= panelRatio {
		for _, n := range rules.panel {
			add(end*n.t, end*n.weight, 0)
		}
	}
	if shape := f.Tau * area; f.Family == noise.Laplace && shape < 0.5 {
		add(end, end/(2*shape), -1/f.Tau) // the pole, |d|^(2τa−1)
	} else {
		add(end, end, 0)
	}
	m.add(1/sum.mass, sum.moments)
	return sum.top + math.Log(sum.mass/(2*joint)), m
}

// innermost returns the size of residual below which the density is a power law.
func (f *density) innermost(area float64) float64 {
	scale := f.Sigma / f.rootPsi
	if f.Family == noise.NIG {
		return 1e-3 * min(scale, f.Sigma*f.Tau*area)
	}
	return 1e-7 * scale
}

// logSum adds up masses that are given by their logs, and their moments.
type logSum struct {
	top, mass float64 // the sum is mass·exp(top)
	moments   Moments
}

func (s *logSum) add(log, weight float64, m Moments) {
	if log > s.top {
		shrink, before := math.Exp(s.top-log), s.moments
		*s = logSum{top: log, mass: s.mass * shrink}
		s.moments.add(shrink, before)
	}
	weight *= math.Exp(log - s.top)
	s.mass += weight
	s.moments.add(weight, m)
}
