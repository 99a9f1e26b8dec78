// Package censor evaluates the likelihood of residuals d = Λ − γτa, and with it
// the E-step, where those near zero are censored. Their law is
// μV + σ√V Z, so the Gamma of a [noise.Law] plays no part.
//
// Laplace noise has a pole at d = 0 for τa ≤ ½, and rounding blurs whatever lies
// close to it. So a site within a window of zero tells only that it is there.
// The window c(d) is 1 up to half its width and falls smoothly to 0 at the
// width, and a site contributes
//
//	c(d) log(P/∫c) + (1 − c(d)) log f(d),    P = ∫ c f.
//
// This is a proper scoring rule, so it estimates the law without bias at any
// width. It is also the log of a function that integrates to at most 1, so it
// can be compared between families.
//
// It is flat inside the window, and cannot tell where to centre the residuals.
// The objective therefore adds c(d) times a cap: a polynomial that continues the log
// density across the window. The cap is fixed along with the window, and so has
// no say in the law.
package censor

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/noise"
)

// Steepness returns |μ|/σ². The log density falls at least twice as fast on its
// short side.
func Steepness(l noise.Law) float64 { return math.Abs(l.Mu) / l.Sigma / l.Sigma }

// Moments are the expectations, given the data, of the sufficient statistics of
// the law. For a censored site they average over the window.
type Moments struct {
	Square   float64 // E(d²/V)
	Residual float64 // E(d)
	Weight   float64 // E(V)
	TauScore float64 // E(∂ log p(V)/∂τ), which under Laplace noise is a(E log V − ψ(τa))
}

func (m *Moments) add(share float64, other Moments) {
	m.Square += share * other.Square
	m.Residual += share * other.Residual
	m.Weight += share * other.Weight
	m.TauScore += share * other.TauScore
}

// Score returns the derivatives in τ, σ and μ of the objective of count sites
// whose moments sum to m. This is Fisher's identity.
func (m Moments) Score(l noise.Law, count int) (tau, sigma, mu float64) {
	variance := l.Sigma * l.Sigma
	misfit := m.Square - 2*l.Mu*m.Residual + l.Mu*l.Mu*m.Weight
	return m.TauScore, (misfit/variance - float64(count)) / l.Sigma, (m.Residual - l.Mu*m.Weight) / variance
}

// Total is what some sites contribute together.
type Total struct {
	Objective float64
	Cap       float64 // the part of Objective that is not likelihood
	Moments
}

// LogLikelihood returns the objective without the cap.
func (t Total) LogLikelihood() float64 { return t.Objective - t.Cap }

func (t *Total) add(share float64, other *Total) {
	t.Objective += share * other.Objective
	t.Cap += share * other.Cap
	t.Moments.add(share, other.Moments)
}

// Term is what one site contributes.
type Term struct {
	Total
	Slope     float64 // ∂Objective/∂d
	Precision float64 // E(1/V)/σ², or the curvature of the cap
}

// Likelihood evaluates residuals on a fixed list of areas.
type Likelihood struct {
	areas   []float64
	workers int
	density *density
	window  window
	tabled  bool // the sites of area 1 are many
	table   *table
	blocks  []Total
}

// blockSize is the number of sites that are summed in order, whatever the workers.
const blockSize = 4096

// New returns the likelihood with no window. It retains areas. Sites of area
// exactly 1 share a table, and cost a fifth of the others or less.
func New(areas []float64, workers int) *Likelihood {
	return &Likelihood{
		areas: areas, workers: workers, density: new(density), blocks: make([]Total, (len(areas)+blockSize-1)/blockSize),
		tabled: floats.Count(func(area float64) bool { return area == 1 }, areas) >= minTabled, table: new(table),
	}
}

// Expect is the E-step. It returns the total of the residuals d under the law,
// and stores the Slope and Precision of each.
func (l *Likelihood) Expect(slope, precision []float64, law noise.Law, d []float64) Total {
	l.prepare(law, d)
	parallel.For(l.workers, len(l.blocks), func(_, block int) {
		var total Total
		var term Term
		d := d[:min(len(d), (block+1)*blockSize)]
		for i := block * blockSize; i < len(d); i++ {
			if l.tabled {
				if i = l.sum(&total, slope, precision, d, i); i == len(d) {
					break
				}
			}
			l.Site(&term, i, d[i])
			slope[i], precision[i] = term.Slope, term.Precision
			total.add(1, &term.Total)
		}
		l.blocks[block] = total
	})
	var total Total
	for _, block := range l.blocks {
		total.add(1, &block)
	}
	return total
}

// Scales is like Expect, but stores for each residual its Slope and the derivative of
// its likelihood by the log of a factor on both σ and μ.
func (l *Likelihood) Scales(slope, scale []float64, law noise.Law, d []float64) {
	l.Expect(slope, scale, law, d)
	var term Term
	for i, di := range d {
		scale[i] = -slope[i]*di - 1
		if math.Abs(di) < l.window.widest && l.window.holds(i, di) { // the first test spares most of the calls
			l.Site(&term, i, di)
			scale[i] = (term.Square-law.Mu*term.Residual)/(law.Sigma*law.Sigma) - 1
		}
	}
}

func (l *Likelihood) prepare(law noise.Law, d []float64) {
	l.density.set(law)
	var bits uint64 // those of sizes have their order, with NaN last
	for _, di := range d {
		bits = max(bits, math.Float64bits(math.Abs(di)))
	}
	least, largest := l.window.width/4, math.Float64frombits(bits)
	if l.density.tabulate(least, largest); l.tabled {
		l.table.fit(l.density, least, largest)
	}
	l.window.prepare(l.density, d)
}

// Site stores the term of site i, whose residual in the last Expect was d.
func (l *Likelihood) Site(term *Term, i int, d float64) {
	if !l.window.holds(i, d) {
		l.density.at(term, l.areas[i], d)
		return
	}
	t := d / l.window.widthAt(i)
	c, fall := taper(math.Abs(t))
	inside := l.window.term(i, t)
	if c == 1 {
		*term = inside
		return
	}
	l.density.at(term, l.areas[i], d)
	outside := *term
	*term = Term{
		Slope: c*inside.Slope + (1-c)*outside.Slope -
			math.Copysign(fall, t)/l.window.widthAt(i)*(inside.Objective-outside.Objective),
		Precision: c*inside.Precision + (1-c)*outside.Precision,
	}
	term.add(c, &inside.Total)
	term.add(1-c, &outside.Total)
}

// Censored counts the residuals that lie within the window.
func (l *Likelihood) Censored(d []float64) int {
	count := 0
	for i, di := range d {
		if l.window.holds(i, di) {
			count++
		}
	}
	return count
}
