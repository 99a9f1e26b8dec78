package whiten

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/power"
)

// An Image has a value at each site, and its derivatives in k, in p and in each
// term. ByPower is nil if the power is known.
type Image struct {
	Value, ByShift, ByPower []float64
	ByTerm                  [][]float64
}

// A workspace is shared by the whiteners of one fit.
type workspace struct {
	images []Image
	owner  *Whitener // of the images
	at     []float64 // their k, p and terms

	scratch [2][]float64 // of the size of a column
	tangent []float64    // likewise, if the operator has terms
	entries []float64    // of K after a step
}

func vectors(count, length int) (all [][]float64) {
	for range count {
		all = append(all, make([]float64, length))
	}
	return all
}

func (w *Whitener) newWorkspace(columns int) *workspace {
	n, sites := len(w.areas), len(w.Sites)
	work := &workspace{scratch: [2][]float64(vectors(2, n))}
	if w.op.Len() > 0 {
		work.tangent = make([]float64, n)
	}
	if solver, ok := w.solver.(*power.Factored); ok {
		work.entries = solver.Scratch
	} else {
		work.entries = make([]float64, len(w.stiffness))
	}
	for range columns {
		image := Image{Value: make([]float64, sites), ByShift: make([]float64, sites), ByTerm: vectors(w.op.Len(), sites)}
		if w.opts.Power == 0 {
			image.ByPower = make([]float64, sites)
		}
		work.images = append(work.images, image)
	}
	return work
}

// Apply returns the images of the columns, which are valid until the next call.
func (w *Whitener) Apply(ctx context.Context, k, p float64, terms []float64) ([]Image, error) {
	work, at := w.work, append([]float64{k, p}, terms...)
	if work.owner == w && slices.Equal(work.at, at) {
		return work.images, nil
	}
	level, err := w.LogDet(ctx, k, terms)
	if err != nil {
		return nil, err
	}
	step, q := w.stepTo(terms), p-math.Ceil(p)
	powers, err := w.powers(ctx, k, p, step)
	if err != nil {
		return nil, err
	}

	// The fraction is linear in the step. What that costs the determinant is made up
	// by a factor, so that the objective has the curvature of a likelihood.
	bend, bendBy := w.anchor.bend(step)
	gain := math.Exp(q*(q-1)*bend - p*level.Value)
	for c, image := range work.images {
		last, next := powers.of(c)
		for s, i := range w.Sites {
			image.Value[s] = gain * w.areas[i] * next[i]
			image.ByShift[s] = p * (gain*w.areas[i]*last[i] - level.ByShift*image.Value[s])
		}
		for j, by := range image.ByTerm {
			floats.ScaleTo(by, q*(q-1)*bendBy[j]-p*level.ByTerm[j], image.Value)
			w.addAtSites(by, gain, powers.(raiser).byTerm(c, step.by[j]))
		}
		if image.ByPower != nil {
			floats.ScaleTo(image.ByPower, (2*q-1)*bend-level.Value, image.Value)
			w.addAtSites(image.ByPower, gain, powers.byPower(c))
		}
	}
	work.owner, work.at = w, at
	return work.images, nil
}

// addAtSites adds factor·Cx, at the sites.
func (w *Whitener) addAtSites(dst []float64, factor float64, x []float64) {
	for s, i := range w.Sites {
		dst[s] += factor * w.areas[i] * x[i]
	}
}

// powers are those of A + k at one k and p. Their results lie in the workspace.
type powers interface {
	// of returns the powers p − 1 and p of a column.
	of(column int) (last, next []float64)

	// byPower returns the derivative of the second by p.
	byPower(column int) []float64
}

func (w *Whitener) powers(ctx context.Context, k, p float64, s step) (powers, error) {
	if w.spectral != nil {
		w.spectral.Set(k, p)
		return spectralPowers{w.spectral, w.work.scratch}, nil
	}
	fraction, byQ, err := w.ladder.At(ctx, k, p-math.Ceil(p))
	return raiser{w, k, int(math.Ceil(p)), fraction, byQ, s, w.entries(s)}, err
}

// spectralPowers take one transform each.
type spectralPowers struct {
	*cosine.Columns
	scratch [2][]float64
}

func (s spectralPowers) of(column int) (last, next []float64) {
	s.Lower(s.scratch[1], column)
	s.Power(s.scratch[0], column)
	return s.scratch[1], s.scratch[0]
}

func (s spectralPowers) byPower(column int) []float64 {
	s.Derivative(s.scratch[0], column)
	return s.scratch[0]
}

// A raiser applies (A + k)^whole after a fraction, (A + k)^q with −1 < q ≤ 0.
type raiser struct {
	*Whitener
	k             float64
	whole         int
	fraction, byQ power.Blend
	step          step
	entries       []float64 // of K at κ = 0, after the step
}

func (r raiser) of(column int) (last, next []float64) { return r.raise(r.fraction, column) }

func (r raiser) byPower(column int) []float64 {
	_, next := r.raise(r.byQ, column)
	return next
}

// begin returns what f makes of a column after the step, and the other scratch vector.
func (r raiser) begin(f power.Blend, column int) (x, spare []float64) {
	x, spare = r.work.scratch[0], r.work.scratch[1]
	f.Apply(x, column)
	f.AddChange(x, column, r.step.weights)
	return x, spare
}

// raise returns (A + k)^(whole−1) and (A + k)^whole of that beginning.
func (r raiser) raise(f power.Blend, column int) (last, next []float64) {
	next, last = r.begin(f, column)
	for range r.whole {
		r.multiply(last, r.entries, next, r.k)
		last, next = next, last
	}
	return last, next
}

// byTerm returns the derivative of the power p of a column, by the product rule, given
// that of the weight of each part.
func (r raiser) byTerm(column int, weights []float64) []float64 {
	x, spare := r.begin(r.fraction, column)
	tangent := r.work.tangent
	clear(tangent)
	r.fraction.AddChange(tangent, column, weights)
	for done := range r.whole {
		if done > 0 {
			r.multiply(spare, r.entries, x, r.k)
			x, spare = spare, x
		}
		if done > 0 || r.Fractional() {
			r.multiply(spare, r.entries, tangent, r.k)
			copy(tangent, spare)
		}
		for e, weight := range weights {
			if weight != 0 {
				r.multiply(spare, r.op.Parts[e], x, 0)
				floats.AddScaled(tangent, weight*r.entryUnit(), spare)
			}
		}
	}
	return tangent
}
