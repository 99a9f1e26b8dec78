package krige

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/chol"
)

// A Block is an independent part of x with a sparse precision,
//
//	D₀F₁D₁ ⋯ F_m D_m,    m the degree.
//
// Each F is K, and each D is C⁻¹ between two of them and I at the ends. The
// outer factors on either side turn x into its noise Λ. Between them lies a core
// of up to two factors, the last of which is shifted in the block of a pole. The
// D on each side of the core is multiplied by √(a/Var Λ). So for α = 2 the
// precision is K·diag(Var Λ)⁻¹·K.
type Block struct {
	*Field
	Term   int // the index of the field
	First  int // the index of the field's first block, which holds K itself
	Offset int // of its unknowns in x

	degree, outer int
	analysis      *chol.Analysis // of K
	rings         []chol.Pattern // of each power of K
	inQ           []int32        // where each entry of the precision lies in Q
}

// Of returns the block's part of a slice with an entry for each unknown, or nil for nil.
func (b *Block) Of(x []float64) []float64 {
	if x == nil {
		return nil
	}
	return x[b.Offset:][:len(b.Areas)]
}

// A product is the precision of a block under one prior.
type product struct {
	*Block
	index   int         // of the block
	d, f    [][]float64 // f[0] is unused
	partial [][]float64 // D₀F₁ ⋯ F_t D_t, on rings[t]
	scratch [2][]float64
}

func newProduct(b *Block, index int) *product {
	n := len(b.Areas)
	p := &product{Block: b, index: index, f: make([][]float64, b.degree+1), scratch: [2][]float64{make([]float64, n), make([]float64, n)}}
	for _, ring := range b.rings[:b.degree+1] {
		p.d, p.partial = append(p.d, make([]float64, n)), append(p.partial, make([]float64, len(ring.Index)))
	}
	return p
}

// source returns the block whose matrix is F_t.
func (p *product) source(t int) int {
	if t == p.degree-p.outer {
		return p.index
	}
	return p.First
}

// wraps returns how many times D_t borders on the core.
func (p *product) wraps(t int) (times float64) {
	for _, border := range [2]int{p.outer, p.degree - p.outer} {
		if t == border {
			times++
		}
	}
	return times
}

// set takes the factors from a prior, and multiplies them.
func (p *product) set(prior Prior) {
	variance := p.Of(prior.Var)
	for t, d := range p.d {
		p.f[t] = prior.K[p.source(t)]
		copy(d, p.Areas)
		for range min(t, 1) + min(p.degree-t, 1) { // once for each F beside it
			floats.Div(d, p.Areas)
		}
		for range int(p.wraps(t)) {
			for i, a := range p.Areas {
				d[i] *= math.Sqrt(a / variance[i])
			}
		}
	}
	copy(p.partial[0], p.d[0])
	for t := 1; t <= p.degree; t++ {
		p.extend(p.partial[t], p.partial[t-1], t, p.d[t])
	}
}

// extend sets dst, on rings[t], to left·F_t·diag(d).
func (p *product) extend(dst, left []float64, t int, d []float64) {
	start, index, f := p.Start, p.Index, p.f[t]
	if t == 1 { // left is diagonal
		for i, scale := range left {
			for e := start[i]; e < start[i+1]; e++ {
				dst[e] = scale * f[e] * d[index[e]]
			}
		}
		return
	}
	from, to, row := p.rings[t-1], p.rings[t], p.scratch[0]
	clear(row)
	for i := range row {
		scales := left[from.Start[i]:from.Start[i+1]]
		for at, k := range from.Row(i)[:len(scales)] {
			addEntries(row, scales[at], f[start[k]:start[k+1]], index[start[k]:])
		}
		out := dst[to.Start[i]:to.Start[i+1]]
		for at, j := range to.Row(i)[:len(out)] {
			out[at], row[j] = row[j]*d[j], 0
		}
	}
}

// addEntries adds a multiple of some entries to their columns of a row. Kept apart, its loop
// has the registers to itself.
//
//go:noinline
func addEntries(row []float64, scale float64, entries []float64, columns []int) {
	for e, j := range columns[:len(entries)] {
		row[j] += scale * entries[e]
	}
}

// times sets dst to F·(d ⊙ v), for entries f on the pattern of K. They may overlap.
func (p *product) times(dst, f, d, v []float64) {
	scaled := floats.MulTo(p.scratch[0], d, v)
	for i := range dst {
		entries, sum := f[p.Start[i]:p.Start[i+1]], 0.0
		for e, j := range p.Row(i)[:len(entries)] {
			sum += entries[e] * scaled[j]
		}
		dst[i] = sum
	}
}

// leftwards takes v, in place, from the right of D_from to the right of D_to.
func (p *product) leftwards(v []float64, from, to int) {
	for t := from; t > to; t-- {
		p.times(v, p.f[t], p.d[t], v)
	}
}

// residual sets residual to the mean of Λ less the noise of x, and pull to that
// times the core. Their product is x's sum of squares. A nil mean is zero.
func (p *product) residual(residual, pull, x, mean []float64) {
	floats.ScaleTo(residual, -1, x)
	p.leftwards(residual, p.degree, p.degree-p.outer)
	if mean != nil {
		floats.Add(residual, mean)
	}
	copy(pull, residual)
	p.leftwards(pull, p.degree-p.outer, p.outer)
	floats.Mul(pull, p.d[p.outer])
}

// addPull adds to dst the precision times the x whose noise is mean.
func (p *product) addPull(dst, mean []float64) {
	v := p.scratch[1]
	copy(v, mean)
	p.leftwards(v, p.degree-p.outer, 0)
	for i, d := range p.d[0] {
		dst[i] += d * v[i]
	}
}

// logDiagonals returns the log-determinant of all the D.
func (p *product) logDiagonals() (sum float64) {
	for t, d := range p.d {
		if end := t == 0 || t == p.degree; !end || p.wraps(t) > 0 {
			for _, entry := range d {
				sum += math.Log(entry)
			}
		}
	}
	return sum
}
