package censor

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// The leading bits of a residual pick one of 32 pieces of an octave. A term is
	// analytic but on the imaginary axis, so six nodes give it to about 1e-12.
	pieceBits = 5
	tailBits  = 52 - pieceBits
	nodes     = 6

	// octaves is the reach of a table below the largest residual.
	octaves = 16

	// minTabled sites of area 1 repay a table several times over.
	minTabled = 1 << 15
)

// A table gives the terms of sites of area 1 as polynomials in the residual, with no
// logarithm and no Bessel function. The zero table holds no residual.
type table struct {
	first  uint64  // the leading bits of the least size that it holds
	pieces []piece // for each size, above zero and then below
}

// A piece has the coefficients of a polynomial on [−1, 1] for each tabled quantity.
type piece struct{ objective, precision, weight, tauScore polynomial }

type polynomial [nodes]float64

func (p *polynomial) at(t, tt float64) float64 {
	return p[0] + t*p[1] + tt*(p[2]+t*p[3]+tt*(p[4]+t*p[5]))
}

// chebyshev holds the nodes, and the map from values there to coefficients.
var chebyshev = func() (c struct {
	nodes   polynomial
	inverse mat.Dense
}) {
	powers := mat.NewDense(nodes, nodes, nil)
	for j := range c.nodes {
		c.nodes[j] = math.Cos(math.Pi * (float64(j) + 0.5) / nodes)
	}
	powers.Apply(func(j, k int, _ float64) float64 { return math.Pow(c.nodes[j], float64(k)) }, powers)
	if err := c.inverse.Inverse(powers); err != nil {
		panic(err)
	}
	return c
}()

// interpolate replaces values at the nodes by coefficients. Differences from one
// value round less than the values do.
func (p *polynomial) interpolate() {
	values := *p
	for k := range p {
		p[k] = 0
		for j, weight := range chebyshev.inverse.RawRowView(k) {
			p[k] += weight * (values[j] - values[0])
		}
	}
	p[0] += values[0]
}

// fit fills the table for sizes from lo to hi, or for the top octaves of those.
func (t *table) fit(f *density, lo, hi float64) {
	t.pieces = t.pieces[:0]
	if !(0x1p-500 < hi && hi < 0x1p500) {
		return
	}
	t.first = math.Float64bits(max(lo, math.Ldexp(hi, -octaves))) >> tailBits
	for lead := t.first; lead <= math.Float64bits(hi)>>tailBits; lead++ {
		from, to := math.Float64frombits(lead<<tailBits), math.Float64frombits((lead+1)<<tailBits)
		for _, sign := range [...]float64{1, -1} {
			var p piece
			var term Term
			for j, node := range chebyshev.nodes {
				f.at(&term, 1, sign*(from+(to-from)*(1+node)/2))
				p.objective[j], p.precision[j], p.weight[j], p.tauScore[j] = term.Objective, term.Precision, term.Weight, term.TauScore
			}
			for _, q := range [...]*polynomial{&p.objective, &p.precision, &p.weight, &p.tauScore} {
				q.interpolate()
			}
			t.pieces = append(t.pieces, p)
		}
	}
}

// sum does the sites of the E-step from first on, as long as the table holds them
// and no window does. It returns the first site that it leaves.
func (l *Likelihood) sum(total *Total, slope, precision, d []float64, first int) int {
	const one, sign = 0x3ff << 52, 1 << 63
	var objective, square, residual, weight, tauScore float64
	pieces, least, widest := l.table.pieces, l.table.first, l.window.widest
	areas, slope, precision := l.areas[:len(d)], slope[:len(d)], precision[:len(d)]
	variance := l.density.Sigma * l.density.Sigma
	drift, i := l.density.Mu/variance, first
	for ; i < len(d); i++ {
		di := d[i]
		bits := math.Float64bits(di)
		place := 2*(bits&^sign>>tailBits-least) + bits>>63
		if place >= uint64(len(pieces)) || areas[i] != 1 || math.Abs(di) < widest && l.window.holds(i, di) {
			break
		}
		p, t := &pieces[place], 2*math.Float64frombits(one|bits<<(64-tailBits)>>12)-3
		tt := t * t
		precision[i] = p.precision.at(t, tt)
		slope[i] = drift - di*precision[i]
		objective, square, residual = objective+p.objective.at(t, tt), square+di*di*precision[i], residual+di
		weight, tauScore = weight+p.weight.at(t, tt), tauScore+p.tauScore.at(t, tt)
	}
	if i > first {
		total.add(1, &Total{Objective: objective, Moments: Moments{Square: square * variance, Residual: residual, Weight: weight, TauScore: tauScore}})
	}
	return i
}
