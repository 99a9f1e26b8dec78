package chol

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/james-bowman/sparse"
	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// A Gatherer reads one matrix after another onto a pattern.
type Gatherer struct {
	pattern Pattern
	pairs   [][2]int32 // the places of each entry on or above the diagonal, and of its mirror image
}

// NewGatherer returns the gatherer for p, which must not change afterwards.
func NewGatherer(p Pattern) *Gatherer {
	mirror, pairs := p.mirrors(), huge.Make[[2]int32]((len(p.Index)+len(p.Start))/2+1)
	var count int32
	for k, other := range mirror {
		pairs[count] = [2]int32{int32(k), other}
		count += bit(int32(k) <= other)
	}
	huge.Release(mirror)
	return &Gatherer{p, pairs[:count]}
}

// Gather writes to dst the values of a, which is checked as by [Canonical] and must be
// zero outside the pattern. One worker allocates nothing if a has exactly that pattern.
func (g *Gatherer) Gather(dst []float64, a *sparse.CSR, workers int) error {
	p := g.pattern
	if a != nil && p.sameRows(a.RawMatrix()) {
		raw := a.RawMatrix()
		if g.copyClean(dst, raw, workers) {
			return nil
		}
		if slices.Equal(raw.Ind, p.Index) {
			copy(dst, raw.Data)
			return p.checkValues(dst)
		}
	}
	q, values, err := Canonical(a)
	if err != nil {
		return err
	}
	if q.size() != p.size() {
		return fault.Invalid("the matrix has %d rows, but the factor has %d; make a new factor", q.size(), p.size())
	}
	clear(dst)
	for i := range q.size() {
		for k := q.Start[i]; k < q.Start[i+1]; k++ {
			if at, found := p.find(i, q.Index[k]); found {
				dst[at] = values[k]
			} else if values[k] != 0 {
				return fault.Invalid("entry (%d, %d) is not in the pattern that was analysed; make a new factor", i, q.Index[k])
			}
		}
	}
	return nil
}

func (p Pattern) sameRows(a *blas.SparseMatrix) bool {
	return a.I == p.size() && a.J == a.I && len(a.Data) == len(p.Index) && len(a.Ind) == len(p.Index) && slices.Equal(a.Indptr, p.Start)
}

// copyClean copies the values of a to dst, if it has the pattern's columns and is finite
// and exactly symmetric, as it nearly always is.
func (g *Gatherer) copyClean(dst []float64, a *blas.SparseMatrix, workers int) bool {
	parts := len(dst)/minSharedMoves + 1
	if min(workers, parts) <= 1 {
		return g.copyPart(dst, a, 0, 1)
	}
	var failed atomic.Bool
	parallel.For(workers, parts, func(_, i int) {
		if !g.copyPart(dst, a, i, parts) {
			failed.Store(true)
		}
	})
	return !failed.Load()
}

func (g *Gatherer) copyPart(dst []float64, a *blas.SparseMatrix, part, parts int) bool {
	from, to := parallel.Part(len(dst), part, parts)
	if !slices.Equal(a.Ind[from:to], g.pattern.Index[from:to]) {
		return false
	}
	values := a.Data
	copy(dst[from:to], values[from:to])
	from, to = parallel.Part(len(g.pairs), part, parts)
	var differ uint64 // ∞ − ∞ is not zero
	for _, pair := range g.pairs[from:to] {
		differ |= math.Float64bits(values[uint32(pair[0])] - values[uint32(pair[1])])
	}
	return differ == 0
}
