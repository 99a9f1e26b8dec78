package whiten

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/algebra/power"
)

// An anchor is ℓ to second order about one point. Its variables are those in which K
// is linear: k, and then the weight of each part of the operator.
type anchor struct {
	k       float64
	weights []float64
	value   float64
	slope   []float64     // tr(K⁻¹Kₐ) per site: exact
	traces  *mat.SymDense // tr(K⁻¹KₐK⁻¹K_b) per site, which is −∂²ℓ: to a few per cent
}

// traceError is the relative error of the traces that a fit allows for.
const traceError = 0.05

// About returns the whitener that is exact at k and the terms. Both stay usable, but
// they share the memory of their images.
func (w *Whitener) About(ctx context.Context, k float64, terms []float64) (*Whitener, error) {
	if len(terms) == 0 {
		return w, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var traces *mat.SymDense
	if w.anchor != nil {
		if _, relative := w.anchor.distance(k, w.stepTo(terms)); relative < traceError {
			traces = w.anchor.traces
		}
	}
	out, err := w.at(terms)
	if err != nil {
		return nil, err
	}
	if out.anchor, err = out.differentiate(ctx, k, terms, traces); err != nil {
		return nil, err
	}
	out.anchor.weights = w.op.Weights(terms)
	return out, nil
}

// at returns a whitener with the entries of K at the terms, and no anchor yet.
func (w *Whitener) at(terms []float64) (_ *Whitener, err error) {
	if len(terms) == 0 {
		return w, nil
	}
	out := new(*w)
	if out.stiffness, err = w.op.Stabilised(terms); err != nil {
		return nil, err
	}
	floats.Scale(w.entryUnit(), out.stiffness)
	out.diagonals, out.spread = out.measure()
	if solver, ok := w.solver.(*power.Factored); ok {
		solver = new(*solver)
		solver.Pencil.K, out.solver = out.stiffness, solver
	}
	out.ladder, out.anchor = out.newLadder(), nil
	return out, nil
}

// Strain returns by about how many standard errors a Gaussian fit of one field is off,
// if it ends at k and the terms rather than where the whitener is exact.
func (w *Whitener) Strain(k float64, terms []float64) float64 {
	switch {
	case len(terms) == 0:
		return 0
	case w.anchor == nil:
		return math.Inf(1)
	}
	perSite, relative := w.anchor.distance(k, w.stepTo(terms))
	return (traceError + relative) * perSite * math.Sqrt(float64(len(w.Sites)))
}

// A step leads from the anchor to some terms.
type step struct {
	weights []float64   // the change in that of each part
	by      [][]float64 // their derivatives by each term
}

func (w *Whitener) stepTo(terms []float64) (s step) {
	if w.anchor == nil {
		return s
	}
	s.weights = w.op.Weights(terms)
	floats.Sub(s.weights, w.anchor.weights)
	for j := range terms {
		s.by = append(s.by, w.op.WeightsBy(terms, j))
	}
	return s
}

// entries returns those of K at κ = 0 after a step.
func (w *Whitener) entries(s step) []float64 {
	if floats.Norm(s.weights, 1) == 0 {
		return w.stiffness
	}
	entries := w.stiffness
	for e, weight := range s.weights {
		entries = floats.AddScaledTo(w.work.entries, entries, weight*w.entryUnit(), w.op.Parts[e])
	}
	return entries
}

// root returns v = √(k/(1 + k)) and the derivative of k by it. The excess of ℓ over
// log(1 + k) is nearly quadratic in v: it goes as √k on a line and as k in the plane,
// and vanishes as 1/k² towards white noise.
func root(k float64) (v, slope float64) {
	v = math.Sqrt(k / (1 + k))
	return v, 2 * v * (1 + k) * (1 + k)
}

// distance returns the change in K on the way to k and along a step: in the root mean
// square over its modes, and at most.
func (a *anchor) distance(k float64, s step) (perSite, relative float64) {
	from, kBy := root(a.k)
	to, _ := root(k)
	for e, change := range append([]float64{(to - from) * kBy}, s.weights...) {
		perSite = math.Hypot(perSite, change*math.Sqrt(math.Abs(a.traces.At(e, e))))
	}
	return perSite, max(perSite, 2*math.Abs(to/from-1))
}

// pull returns the traces times a change in the variables.
func (a *anchor) pull(k float64, weights []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a.traces, mat.NewVecDense(len(a.slope), append([]float64{k}, weights...)))
	return product.RawVector().Data
}

// bend returns by how much ℓ falls below its tangent along a step, and the derivative
// of that by each term.
func (a *anchor) bend(s step) (fall float64, by []float64) {
	if a == nil {
		return 0, nil
	}
	pull := a.pull(0, s.weights)[1:]
	for _, weights := range s.by {
		by = append(by, floats.Dot(weights, pull))
	}
	return floats.Dot(s.weights, pull) / 2, by
}

// level returns the expansion at k, after a step.
func (a *anchor) level(k float64, s step) Level {
	const nearlyWhite = 3 // beyond this k the traces lose the excess among their errors
	from, kBy := root(a.k)
	to, kByNow := root(k)
	dv, one := to-from, 1/(1+a.k)
	excess, slope := a.value-math.Log1p(a.k), (a.slope[0]-one)*kBy
	curvature := (one*one-a.traces.At(0, 0))*kBy*kBy + slope*(1+4*a.k)/from
	if a.k > nearlyWhite {
		curvature = -2 * (excess + slope*(1-from)) / ((1 - from) * (1 - from))
	}
	cross := -a.pull(0, s.weights)[0] * kBy
	fall, _ := a.bend(s)
	l := Level{
		Value:   math.Log1p(k) + excess + dv*(slope+cross+dv*curvature/2) + floats.Dot(a.slope[1:], s.weights) - fall,
		ByShift: 1/(1+k) + (slope+cross+dv*curvature)/kByNow,
	}
	byWeight := slices.Clone(a.slope)
	floats.Sub(byWeight, a.pull(dv*kBy, s.weights))
	for _, weights := range s.by {
		l.ByTerm = append(l.ByTerm, floats.Dot(weights, byWeight[1:]))
	}
	return l
}

// Traces returns tr(MₐM_b) per site, where an image at p = 1 changes by Mₐ times
// itself with k and with each term.
func (w *Whitener) Traces(terms []float64) *mat.SymDense {
	a := w.anchor
	chain := mat.NewDense(1+len(terms), len(a.slope), nil)
	chain.Set(0, 0, 1)
	for j, weights := range w.stepTo(terms).by {
		copy(chain.RawRowView(1 + j)[1:], weights)
	}
	var centred mat.SymDense
	var product mat.Dense
	centred.SymRankOne(a.traces, -1, mat.NewVecDense(len(a.slope), a.slope))
	product.Product(chain, &centred, chain.T())
	return mat.NewSymDense(1+len(terms), product.RawMatrix().Data)
}
