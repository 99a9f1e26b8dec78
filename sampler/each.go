package sampler

import (
	"context"
	"math"
	"math/bits"
	"sync"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/sampler/internal/lanes"
)

const (
	// blockBudget is the number of bytes beyond which Each gives no further
	// worker a block: 1 GiB, or 128 MiB on a 32-bit machine.
	blockBudget int64 = 1 << (27 + 3*(bits.UintSize/64))

	// singlesPerBlock single draws cost less than one block.
	singlesPerBlock = 3

	// minShared is the number of values in a block that repays its passage from
	// one goroutine to another.
	minShared = 4096
)

// Each calls f with the draws first, first+1, …, first+count−1, in order and on
// the calling goroutine. f may change x, which is valid only during the call.
//
// Draws are made 16 at a time on each of [Options.Workers] goroutines, none of
// which outlives the call. Whatever the count, a worker holds 128 bytes a vertex
// (twice that if α/2 is not whole) and 64 bytes a reported value.
// With cosine transforms they are made in pairs, in 16 bytes a vertex and 16 a value.
// Workers whose blocks would take more than 1 GiB in all stay idle.
//
// Each stops at the first error of f or of the context, and returns it as it is.
// Its own errors are those of [Sampler.Draw], and an [ErrInvalid] if an argument
// is nil or negative or the last index overflows.
func (s *Sampler) Each(ctx context.Context, first, count int, f func(index int, x []float64) error) error {
	switch err := s.checkIndex(first); {
	case err != nil:
		return err
	case count < 0:
		return fault.Invalid("sampler: the count is %d; use 0 or more", count)
	case count-1 > math.MaxInt-first:
		return fault.Invalid("sampler: %d draws from index %d pass the largest int; ask for fewer", count, first)
	case ctx == nil:
		return errNilContext
	case f == nil:
		return fault.Invalid("sampler: f is nil; pass the function that takes the draws")
	case count == 0 || ctx.Err() != nil:
		return ctx.Err()
	}
	if s.progress != nil {
		f = s.withProgress(first, count, f)
	}
	if s.plan.isLone(first) {
		if err := s.each(ctx, first, 1, f); err != nil || count == 1 {
			return err
		}
		first, count = first+1, count-1
	}
	return s.each(ctx, first, count, f)
}

// each is Each for draws that have one solver.
func (s *Sampler) each(ctx context.Context, first, count int, f func(int, []float64) error) error {
	by, err := s.plan.solver(ctx, first)
	if err != nil {
		return operatorError(ctx, err)
	}
	return s.newEnsemble(by, first, count, f).run(ctx)
}

func (s *Sampler) withProgress(first, count int, f func(int, []float64) error) func(int, []float64) error {
	return func(index int, x []float64) error {
		err := f(index, x)
		if err == nil {
			s.progress(index-first+1, count)
		}
		return err
	}
}

// An ensemble is a range of draws of one solver, cut into blocks. Worker w makes
// the blocks w, w + workers, … in turn, and the caller delivers them. Delivery takes
// the place of the waiting worker, so no more goroutines run than were allowed.
type ensemble struct {
	*Sampler
	solver       solver
	f            func(index int, x []float64) error
	first, count int
	start        int // the index in the first lane of block 0
	width        int
	numBlocks    int
	numWorkers   int
	stride       int // between the draws that a block delivers
}

func (s *Sampler) newEnsemble(by solver, first, count int, f func(index int, x []float64) error) *ensemble {
	e := &ensemble{Sampler: s, solver: by, f: f, first: first, count: count, start: first, width: 1, numWorkers: s.workers}
	if width := by.lanes(); width > 1 {
		if s.vertices*width < minShared {
			e.numWorkers = 1
		}
		if count > singlesPerBlock*e.numWorkers {
			e.start, e.width = first&^1, width // the noise comes in pairs of draws
		}
	}
	e.numBlocks = (first+(count-1)-e.start)/e.width + 1
	affordable := blockBudget / (8 * (int64(s.vertices)*int64(e.width) + int64(s.Len())*int64(min(e.width, lanes.Line))))
	e.numWorkers = max(1, min(e.numWorkers, e.numBlocks, int(affordable)))
	e.stride = (s.Len() + lanes.Line - 1) &^ (lanes.Line - 1)
	return e
}

func (e *ensemble) run(ctx context.Context) error {
	if e.numWorkers > 1 {
		return e.runShared(ctx)
	}
	b := e.takeBlock(e.width)
	defer e.blocks.Put(b)
	for i := range e.numBlocks {
		if err := e.fill(ctx, b, i); err != nil {
			return err
		}
		if err := e.deliver(ctx, b, i); err != nil {
			return err
		}
	}
	return nil
}

// A worker owns its block from a signal on next until its answer on made.
type worker struct {
	*block
	next chan int
	made chan error
}

func (e *ensemble) runShared(ctx context.Context) error {
	var group sync.WaitGroup
	defer group.Wait()
	working, stop := context.WithCancel(ctx)
	defer stop()
	workers := make([]worker, e.numWorkers)
	for i := range workers {
		w := worker{e.takeBlock(e.width), make(chan int, 1), make(chan error, 1)}
		workers[i] = w
		defer close(w.next)
		w.next <- i
		group.Go(func() {
			defer e.blocks.Put(w.block)
			for i := range w.next {
				w.made <- e.fill(working, w.block, i)
			}
		})
	}
	for i := range e.numBlocks {
		w := workers[i%len(workers)]
		if err := <-w.made; err != nil {
			return err
		}
		if err := e.deliver(ctx, w.block, i); err != nil {
			return err
		}
		if i < e.numBlocks-len(workers) {
			w.next <- i + len(workers)
		}
	}
	return nil
}

// fill makes block i in b.
func (e *ensemble) fill(ctx context.Context, b *block, i int) error {
	return operatorError(ctx, e.solver.solve(ctx, b, e.start+i*e.width))
}

// deliver passes f those draws of block i that were asked for.
func (e *ensemble) deliver(ctx context.Context, b *block, i int) error {
	base, n := e.start+i*e.width, e.Len()
	from, last := max(0, e.first-base), min(e.width-1, e.first+(e.count-1)-base)
	finite := true
	b.out = huge.Resize(b.out, e.stride*min(e.width, lanes.Line))
	for lane := from; lane <= last; lane++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		k := lane % lanes.Line
		if k == 0 || lane == from {
			finite = e.solver.report(b.out, e.stride, b, lane-k, e.readout)
		}
		index, x := base+lane, b.out[k*e.stride:][:n:n]
		if !finite && !lanes.Finite(x) {
			return errOverflow(index)
		}
		if err := e.f(index, x); err != nil {
			return err
		}
	}
	return nil
}
