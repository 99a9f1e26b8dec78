package power

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/rational"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

const (
	// budget is the number of bytes that the factors of one operator may take:
	// 4 GiB, or 512 MiB on a 32-bit machine.
	budget int64 = 1 << (29 + 3*(bits.UintSize/64))

	// polesShare is the part of the tolerance that the rational function takes.
	// The rest is left to rounding.
	polesShare = 0.8
)

// poles applies λ^p as λ^whole, by solves or products with K, and then a
// rational function, by a solve with K + shift·C for each of its steps.
type poles struct {
	sys      *system // nil once nothing more will be factored
	whole    int
	fraction rational.Product
	areas    []float64 // in the operator's numbering
	matrix   func() *matrix

	// factors belong to shifts: 0 if whole is negative, then those of the
	// steps. Those beyond the budget are not kept, but take turns in spare.
	shifts  []float64
	factors []*chol.Factor
	spare   *Factored
	ready   atomic.Bool
	mu      sync.Mutex // guards the building of factors, and spare
}

func newPoles(sys *system, order []int32, matrix func() *matrix, p, tol float64) (*poles, error) {
	whole, fraction, err := split(p, sys.Lower, sys.upper, polesShare*tol)
	if err != nil {
		return nil, err
	}
	r := &poles{sys: sys, whole: whole, fraction: fraction}
	if whole > 0 {
		r.matrix = matrix
	}
	if whole < 0 {
		r.shifts = []float64{0}
	}
	for _, step := range fraction.Steps {
		r.shifts = append(r.shifts, step.Shift)
	}
	kept := int64(len(r.shifts))
	if kept > 1 {
		if room := budget / (8 * int64(sys.Analysis.Entries())); room < kept {
			kept = max(0, room-1)
		}
	}
	r.factors = make([]*chol.Factor, kept)
	if p != -1 {
		r.areas = huge.Make[float64](len(order))
		for i, old := range order {
			r.areas[i] = sys.Areas[old]
		}
	}
	return r, nil
}

// split writes λ^p as λ^whole times a rational function, with few solves.
func split(p, lower, upper, tol float64) (whole int, fraction rational.Product, err error) {
	if p == math.Round(p) {
		return int(p), rational.Product{Scale: 1}, nil
	}
	whole = int(math.Ceil(p))
	if p > 0 { // a product cancels digits, so take none that is not needed
		whole = int(math.Round(p))
	}
	fraction, err = rational.Power(p-float64(whole), lower, upper, tol)
	if err == nil && whole < 0 {
		// A power below −1 seldom needs more poles, and then saves a solve.
		folded, failed := rational.Power(p-float64(whole+1), lower, upper, tol)
		if failed == nil && len(folded.Steps) <= len(fraction.Steps) {
			return whole + 1, folded, nil
		}
	}
	return whole, fraction, err
}

// solves returns the number of solves in one application.
func (r *poles) solves() int { return max(0, -r.whole) + len(r.fraction.Steps) }

// prepare computes the factors that are kept. After an error it can be resumed.
func (r *poles) prepare(ctx context.Context) error {
	if r.ready.Load() {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ready.Load() {
		return nil
	}
	errs, solvers := make([]error, len(r.factors)), r.sys.solvers(min(r.sys.workers, len(r.factors)))
	parallel.For(len(solvers), len(r.factors), func(worker, i int) {
		if errs[i] = ctx.Err(); errs[i] != nil || r.factors[i] != nil {
			return
		}
		s := solvers[worker]
		if errs[i] = s.Shift(r.shifts[i], nil); errs[i] == nil {
			r.factors[i], s.Factor = s.Factor, nil
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	if len(r.factors) == len(r.shifts) {
		r.sys = nil
	}
	r.ready.Store(true)
	return nil
}

func (r *poles) apply(ctx context.Context, x []float64, width int, work *Work) error {
	if err := r.prepare(ctx); err != nil {
		return err
	}
	if err := r.applyWhole(ctx, x, width, work); err != nil {
		return err
	}
	if r.fraction.Scale == 1 && len(r.fraction.Steps) == 0 {
		return nil
	}
	t := work.take(len(x))
	copy(t, x)
	blend(x, t, r.areas, width, 0, r.fraction.Scale)
	first := len(r.shifts) - len(r.fraction.Steps)
	for i, step := range r.fraction.Steps {
		if err := r.solve(ctx, first+i, t, width); err != nil {
			return err
		}
		blend(x, t, r.areas, width, step.A, step.B)
	}
	return nil
}

// applyWhole replaces x by (C⁻¹K)^whole C⁻¹x.
func (r *poles) applyWhole(ctx context.Context, x []float64, width int, work *Work) error {
	if r.whole >= 0 {
		for i, a := range r.areas {
			for k := i * width; k < (i+1)*width; k++ {
				x[k] /= a
			}
		}
		for range r.whole {
			r.matrix().multiply(x, work.take(len(x)), width)
		}
	}
	for done := range -r.whole {
		if done > 0 {
			weigh(x, r.areas, width)
		}
		if err := r.solve(ctx, 0, x, width); err != nil {
			return err
		}
	}
	return nil
}

// solve replaces x by (K + shifts[i]·C)⁻¹x.
func (r *poles) solve(ctx context.Context, i int, x []float64, width int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if i < len(r.factors) {
		r.factors[i].Solve(x, width)
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.spare == nil {
		r.spare = r.sys.solver(r.sys.workers)
	}
	if err := r.spare.Shift(r.shifts[i], nil); err != nil {
		return err
	}
	r.spare.Solve(x, width)
	return nil
}

// weigh replaces x by Cx.
func weigh(x, areas []float64, width int) {
	for i, area := range areas {
		row := x[i*width:][:width]
		for lane := range row {
			row[lane] *= area
		}
	}
}

// blend ends one step and begins the next: x ← ax + bt, and then t ← Cx.
func blend(x, t, areas []float64, width int, a, b float64) {
	for i, area := range areas {
		xs, ts := x[i*width:][:width], t[i*width:][:width]
		for lane := range xs {
			xs[lane] = a*xs[lane] + b*ts[lane]
			ts[lane] = area * xs[lane]
		}
	}
}
