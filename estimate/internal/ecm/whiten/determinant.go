package whiten

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/power"
)

// A Level is ℓ with its derivatives.
type Level struct {
	Value, ByShift float64
	ByTerm         []float64
}

// LogDet returns a smooth stand-in for ℓ.
func (w *Whitener) LogDet(ctx context.Context, k float64, terms []float64) (Level, error) {
	if w.anchor == nil {
		return w.interpolate(ctx, k)
	}
	return w.anchor.level(k, w.stepTo(terms)), nil
}

// interpolate returns ℓ(k) to within about 1e-7, and the derivative of what it returns.
func (w *Whitener) interpolate(ctx context.Context, k float64) (_ Level, err error) {
	const stencil = 8 // the rungs that it passes through
	at := math.Log(k) / power.RungStep
	first := int(math.Floor(at)) - stencil/2 + 1
	var table [stencil]float64
	for j := range table {
		if table[j], err = w.excess(ctx, first+j); err != nil {
			return Level{}, err
		}
	}
	// Newton's divided differences, then Horner's rule with its derivative.
	for order := 1; order < stencil; order++ {
		for j := stencil - 1; j >= order; j-- {
			table[j] = (table[j] - table[j-1]) / float64(order)
		}
	}
	var level, slope float64
	for j := stencil - 1; j >= 0; j-- {
		offset := at - float64(first+j)
		level, slope = level*offset+table[j], slope*offset+level
	}
	return Level{Value: level + math.Log1p(k), ByShift: slope/(power.RungStep*k) + 1/(1+k)}, nil
}

// excess returns ℓ(k) − log(1 + k) at a rung.
func (w *Whitener) excess(ctx context.Context, rung int) (float64, error) {
	if _, known := w.excesses[rung]; !known {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		k := power.RungShift(rung)
		coupling, err := w.coupling(k, func(pinned []bool) (float64, error) {
			if pinned == nil {
				return w.ladder.LogDet(ctx, rung)
			}
			return logDet(w.solver, k, pinned)
		})
		if err != nil {
			return 0, err
		}
		w.excesses[rung] = w.perSite(k, coupling) - math.Log1p(k)
	}
	return w.excesses[rung], nil
}

// ExactLogDet returns ℓ.
func (w *Whitener) ExactLogDet(k float64, terms []float64) (float64, error) {
	w, err := w.at(terms)
	if err != nil {
		return 0, err
	}
	pieces, err := w.pieces(k, terms)
	if err != nil {
		return 0, err
	}
	sum := 0.0
	for _, p := range pieces {
		coupling, err := p.coupling(k, func(pinned []bool) (float64, error) { return logDet(p.solver, k, pinned) })
		if err != nil {
			return 0, err
		}
		sum += p.weight * coupling
	}
	return w.perSite(k, sum), nil
}

// perSite returns ℓ(k), given the coupling.
//
// If some vertices are not sites, ℓ is the share of the sites: their own diagonal
// entries, and the coupling in proportion to their area.
func (w *Whitener) perSite(k, coupling float64) float64 {
	own := power.DiagonalLogDet(len(w.Sites), nil, func(s int) float64 { return w.diagonal(w.Sites[s], k) / w.areas[w.Sites[s]] })
	return (own + coupling*w.share()) / float64(len(w.Sites))
}

// coupling returns log det K less the logs of its diagonal, which no mask affects, given
// the source of that determinant.
//
// A cropped mesh has the sum for a free and a pinned boundary, whose edge effects
// cancel, so that it stands for a piece of an endless one.
func (w *Whitener) coupling(k float64, logDet func(pinned []bool) (float64, error)) (sum float64, _ error) {
	for _, pinned := range w.boundaries() {
		full, err := logDet(pinned)
		if err != nil {
			return 0, err
		}
		sum += full - power.DiagonalLogDet(len(w.areas), pinned, func(i int) float64 { return w.diagonal(i, k) })
	}
	return sum, nil
}

// logDet returns log det K, and leaves the solver at that matrix.
func logDet(solver power.Solver, k float64, pinned []bool) (float64, error) {
	if err := solver.Shift(k, pinned); err != nil {
		return 0, err
	}
	return solver.LogDet(), nil
}

// boundaries lists the vertices that each determinant pins.
func (w *Whitener) boundaries() [][]bool {
	if w.rim == nil {
		return [][]bool{nil}
	}
	return [][]bool{w.rim, nil}
}

// share returns the weight of the coupling among the sites.
func (w *Whitener) share() float64 {
	if len(w.Sites) == len(w.areas) {
		return 1 / float64(len(w.boundaries()))
	}
	return floats.Sum(w.Areas) / floats.Sum(w.areas) / float64(len(w.boundaries()))
}

// diagonal returns Kᵢᵢ.
func (w *Whitener) diagonal(i int, k float64) float64 {
	return w.diagonals[i] + k*w.areas[i]
}
