package censor

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/noise"
)

const (
	// areaStep spaces the nodes in log a at which the window is worked out. A site
	// blends the two about it, so an irregular mesh costs a hundred or so integrals.
	areaStep = 0.05

	// joint is where the cap meets the log density, in widths. It is also ∫c/2.
	joint = 0.75
)

// taper returns the window c at t ≥ 0 widths from zero, and −c′.
func taper(t float64) (c, fall float64) {
	u := min(max(2*t-1, 0), 1)
	return 1 - u*u*(3-2*u), 12 * u * (1 - u)
}

// window holds the width at each site, and what the sites inside contribute.
type window struct {
	width  float64
	widest float64 // at any site
	places []place
	first  int     // the node of cells[0]
	nodes  int     // of each doubling
	cells  []cell  // by doubling, then by node
	capped density // the law that shaped the caps
	round  int     // counts the calls of prepare
}

// place locates a site among the cells.
type place struct {
	node, doublings int16
	spared          bool
	blend           float32 // the share of the next node
}

// cell is the window at one area and one width.
type cell struct {
	cap     [6]float64 // a polynomial in d/width
	level   float64    // log(P/∫c)
	moments Moments
	round   int // of level and moments; 0 if there is no cap yet
}

// Censor returns the likelihood with a window, whose cap is shaped after the given
// law. A site whose floor exceeds the width has it doubled as often as it takes, and
// one where the law is smooth across the window is spared. A width of zero censors
// nothing. The result shares scratch space with l.
func (l *Likelihood) Censor(law noise.Law, width float64, floors []float64) *Likelihood {
	const slack = 1.25 // of a floor over the width
	out := new(*l)
	out.window = window{width: width}
	if width == 0 {
		return out
	}
	w := &out.window
	w.locate(l.areas)
	w.capped.set(law)
	most := int16(0)
	for i, floor := range floors {
		p := &w.places[i]
		if floor > width*slack {
			p.doublings = int16(math.Ceil(math.Log2(floor / (width * slack))))
		}
		p.spared = w.capped.smooth(l.areas[i], w.widthAt(i))
		most = max(most, p.doublings)
	}
	w.widest = math.Ldexp(width, int(most))
	w.cells = make([]cell, int(most+1)*w.nodes)
	return out
}

func (w *window) locate(areas []float64) {
	position := func(area float64) float64 { return math.Log(area) / areaStep }
	w.first = int(math.Floor(position(slices.Min(areas))))
	w.nodes = int(math.Floor(position(slices.Max(areas)))) - w.first + 2
	w.places = make([]place, len(areas))
	for i, area := range areas {
		if area == 1 { // as nearly all of a lattice
			w.places[i].node = int16(-w.first)
			continue
		}
		at := position(area)
		node := math.Floor(at)
		w.places[i] = place{node: int16(int(node) - w.first), blend: float32(at - node)}
	}
}

func (w *window) widthAt(i int) float64 {
	if doublings := w.places[i].doublings; doublings > 0 {
		return math.Ldexp(w.width, int(doublings))
	}
	return w.width
}

func (w *window) holds(i int, d float64) bool {
	return math.Abs(d) < w.widest && !w.places[i].spared && math.Abs(d) < w.widthAt(i)
}

// Spares tells whether site i has no window.
func (l *Likelihood) Spares(i int) bool { return l.window.width == 0 || l.window.places[i].spared }

// Smooth tells whether a site of area 1 and the common width would be spared.
func (l *Likelihood) Smooth() bool { return l.window.capped.smooth(1, l.window.width) }

// Peak returns the width over which the law of [Likelihood.Censor] is smooth
// about zero on the area 1, which for Laplace noise is none.
func (l *Likelihood) Peak() float64 { return l.window.capped.core(1) }

func (w *window) cell(p place, node int16) *cell { return &w.cells[int(p.doublings)*w.nodes+int(node)] }

// prepare works out the cells that the residuals d need.
func (w *window) prepare(f *density, d []float64) {
	w.round++
	for i, di := range d {
		if math.Abs(di) >= w.widest || !w.holds(i, di) { // the first test spares most of the calls
			continue
		}
		p := w.places[i]
		w.refresh(f, i, p.node)
		if p.blend > 0 {
			w.refresh(f, i, p.node+1)
		}
	}
}

func (w *window) refresh(f *density, i int, node int16) {
	c := w.cell(w.places[i], node)
	if c.round == w.round {
		return
	}
	area, width := math.Exp(float64(int(node)+w.first)*areaStep), w.widthAt(i)
	if c.round == 0 {
		c.cap = w.capped.cap(area, width)
	}
	c.level, c.moments = f.average(area, width)
	c.round = w.round
}

// term returns the term of site i, wholly censored, at t widths from zero.
func (w *window) term(i int, t float64) Term {
	p, width := w.places[i], w.widthAt(i)
	c := *w.cell(p, p.node)
	if blend := float64(p.blend); blend > 0 {
		next := w.cell(p, p.node+1)
		for j := range c.cap {
			c.cap[j] += blend * (next.cap[j] - c.cap[j])
		}
		c.level += blend * (next.level - c.level)
		c.moments.add(-blend, c.moments)
		c.moments.add(blend, next.moments)
	}
	var lift, slope float64
	for j := len(c.cap) - 1; j >= 0; j-- {
		lift, slope = lift*t+c.cap[j], slope*t+lift
	}
	return Term{Total{c.level + lift, lift, c.moments}, slope / width, 2 * math.Abs(c.cap[2]) / (width * width)}
}

// cap returns the polynomial in d/width that, added to the level of the window, meets
// the log density in value and slope at ±joint. A window is as wide as the data are
// blurred, so a side of the density that is steeper than that is first eased.
func (f *density) cap(area, width float64) [6]float64 {
	if eased := math.Sqrt(math.Abs(f.Mu) * width); eased > f.Sigma {
		law := f.Law
		law.Sigma, f = eased, new(density)
		f.set(law)
	}
	var above, below Term
	f.at(&above, area, joint*width)
	f.at(&below, area, -joint*width)
	level, _ := f.average(area, width)
	even, odd := (above.Objective+below.Objective)/2-level, (above.Objective-below.Objective)/2
	evenSlope, oddSlope := width*(above.Slope-below.Slope)/2, width*(above.Slope+below.Slope)/2
	const square = joint * joint
	tilt := (3*odd/joint - oddSlope) / 2

	// The more of the window's mass lies in a spike at zero, the less the skewness may
	// tilt the cap there. A multiple of t(1 − t²/joint²)² takes the rest of the tilt out.
	excess := tilt * max(0, -math.Expm1(even))
	return [6]float64{
		0: even - evenSlope*joint/2,
		1: tilt - excess,
		2: evenSlope / (2 * joint),
		3: ((oddSlope-odd/joint)/2 + 2*excess) / square,
		5: -excess / (square * square),
	}
}
