package whiten

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/algebra/power"
)

const (
	// probedValues is the length that the probes of a trace have together, for an error
	// of a few per cent. A small mesh gets at most maxProbes: its standard errors
	// are large, and rough in any case.
	probedValues = 1 << 15
	maxProbes    = 32

	// fewModes is the k times the vertices below which the constant has over a tenth
	// of the trace for k. A drift leaves it that share at any k.
	fewModes = 100
)

// differentiate returns ℓ and its derivatives at k, where the whitener has the entries of
// the terms. It finds the traces unless they are given.
func (w *Whitener) differentiate(ctx context.Context, k float64, terms []float64, traces *mat.SymDense) (*anchor, error) {
	pieces, err := w.pieces(k, terms)
	if err != nil {
		return nil, err
	}
	variables, perSite := 1+len(w.op.Parts), 1/float64(len(w.Sites))
	a := &anchor{k: k, slope: make([]float64, variables), traces: traces}
	var sought *mat.SymDense
	if traces == nil {
		sought = mat.NewSymDense(variables, nil)
		a.traces = sought
	}
	share, sum := w.share()*perSite, 0.0
	for i, p := range pieces {
		// The traces need no care for the edges, and are those of the largest piece.
		part := derivatives{slope: make([]float64, variables)}
		if i == len(pieces)-1 {
			part.traces = sought
		}
		coupling, err := p.addCoupling(ctx, part, k, terms)
		if err != nil {
			return nil, err
		}
		sum += p.weight * coupling
		if floats.AddScaled(a.slope, share*p.weight, part.slope); part.traces != nil {
			sought.ScaleSym(share*floats.Sum(w.areas)/floats.Sum(p.areas), sought)
		}
	}
	own := w.work.scratch[0]
	clear(own)
	for _, i := range w.Sites {
		own[i] = perSite
	}
	w.addDiagonal(derivatives{a.slope, sought}, k, own)
	a.value = w.perSite(k, sum)
	return a, nil
}

// derivatives are sums for those of an anchor. The traces are nil if they are not sought.
type derivatives struct {
	slope  []float64
	traces *mat.SymDense
}

// addCoupling returns the coupling, and adds its derivatives.
func (w *Whitener) addCoupling(ctx context.Context, d derivatives, k float64, terms []float64) (float64, error) {
	p, diagonal := w.newProber(terms), make([]float64, len(w.areas))
	coupling, err := w.coupling(k, func(pinned []bool) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		full, err := logDet(p.solver, k, pinned)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		for i := range diagonal {
			if pinned == nil || !pinned[i] {
				diagonal[i]--
			}
		}
		if p.addSlopes(d.slope, pinned); d.traces != nil {
			p.addTraces(d.traces, pinned, pinned == nil && (p.potential != nil || k*float64(len(w.areas)) < fewModes))
		}
		return full, nil
	})
	w.addDiagonal(d, k, diagonal)
	return coupling, err
}

// addDiagonal adds the derivatives of Σ weights[i]·log Kᵢᵢ.
func (w *Whitener) addDiagonal(d derivatives, k float64, weights []float64) {
	by := mat.NewVecDense(len(d.slope), nil)
	for run := range w.runs() {
		weight, diagonal := floats.Sum(weights[run.First:run.End]), w.diagonal(run.First, k)
		by.SetVec(0, w.areas[run.First]/diagonal)
		for e, part := range w.op.Parts {
			by.SetVec(1+e, w.entryUnit()*part[w.op.Diagonal[run.Row]]/diagonal)
		}
		if floats.AddScaled(d.slope, weight, by.RawVector().Data); d.traces != nil {
			d.traces.SymRankOne(d.traces, weight, by)
		}
	}
}

// A prober finds traces from the last factor of its solver.
//
// With a drift, that is the factor of the similar matrix Kᵢⱼ·exp(φⱼ − φᵢ). Its inverse has no
// long plumes, which would drown the probes.
type prober struct {
	w                  *Whitener
	solver             *power.Factored
	potential, balance []float64 // φ, and the multiple of each entry; nil without a drift
}

func (w *Whitener) newProber(terms []float64) prober {
	p := prober{w: w, solver: w.borrow(), potential: w.op.Potential(terms)}
	if p.potential == nil {
		return p
	}
	p.balance = make([]float64, 0, len(w.stiffness))
	for i, own := range p.potential {
		for _, j := range w.op.Row(i) {
			p.balance = append(p.balance, math.Exp(p.potential[j]-own))
		}
	}
	p.solver = new(*p.solver)
	p.solver.Pencil.K = floats.MulTo(make([]float64, len(p.balance)), w.stiffness, p.balance)
	return p
}

// balanced returns entries times their balance, in the solver's scratch space.
func (p prober) balanced(entries []float64) []float64 {
	if p.balance == nil {
		return entries
	}
	return floats.MulTo(p.solver.Scratch, entries, p.balance)
}

// addSlopes adds tr(K⁻¹Kₐ), from the selected inverse.
func (p prober) addSlopes(slopes []float64, pinned []bool) {
	w, inverse := p.w, p.solver.Selected()
	for i, at := range w.op.Diagonal {
		if pinned != nil && pinned[i] {
			inverse[at] = 0
		}
		slopes[0] += inverse[at] * w.areas[i]
	}
	inverse = p.balanced(inverse)
	for e, part := range w.op.Parts {
		slopes[1+e] += w.entryUnit() * floats.Dot(inverse, part)
	}
}

// addTraces adds tr(K⁻¹KₐK⁻¹K_b), as the mean of its form over fixed
// vectors of signs (Hutchinson, 1989). The constant may be taken out of them,
// and have a probe of its own.
func (p prober) addTraces(traces *mat.SymDense, pinned []bool, apart bool) {
	n, variables := len(p.w.areas), traces.SymmetricDim()
	probes, rng := min(1+probedValues/n, maxProbes), rand.New(rand.NewPCG(0, 0))
	z, right, left := make([]float64, n), make([]float64, n), vectors(variables, n)
	pin := func(x []float64) []float64 {
		for i, fixed := range pinned {
			if fixed {
				x[i] = 0
			}
		}
		return x
	}
	probe := func() {
		p.solver.Transposed().SolveVec(right, pin(z))
		for a := range left {
			p.multiplyPart(left[a], a, right, true)
		}
		for b := range left {
			p.multiplyPart(right, b, z, false)
			p.solver.SolveVec(right, pin(right))
			for a := range left {
				form := floats.Dot(left[a], right)
				if a != b {
					form /= 2
				}
				traces.SetSym(a, b, traces.At(a, b)+form)
			}
		}
	}
	var constant []float64 // as the balanced matrix has it
	if apart {
		constant = slices.Repeat([]float64{1}, n)
		for i, phi := range p.potential {
			constant[i] = math.Exp(-min(phi, 100)) // well short of subnormal numbers
		}
		floats.Scale(1/floats.Norm(constant, 2), constant)
		copy(z, constant)
		probe()
	}
	for range probes {
		for i := range z {
			z[i] = float64(2*rng.IntN(2)-1) / math.Sqrt(float64(probes))
		}
		if apart {
			floats.AddScaled(z, -floats.Dot(z, constant), constant)
		}
		probe()
	}
}

// multiplyPart sets dst to Kₐx, or to Kₐᵀx.
func (p prober) multiplyPart(dst []float64, a int, x []float64, transposed bool) {
	w := p.w
	if a == 0 {
		floats.MulTo(dst, w.areas, x)
		return
	}
	clear(dst)
	start, index, part := w.op.Start, w.op.Index, p.balanced(w.op.Parts[a-1])
	for i, xi := range x {
		row, sum := part[start[i]:start[i+1]], 0.0
		columns := index[start[i]:][:len(row)]
		if transposed {
			for e, j := range columns {
				dst[j] += row[e] * xi
			}
			continue
		}
		for e, j := range columns {
			sum += row[e] * x[j]
		}
		dst[i] = sum
	}
	floats.Scale(w.entryUnit(), dst)
}
