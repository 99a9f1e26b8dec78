package chol

import (
	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// An eliminator factors one front after another.
type eliminator struct {
	stacks
	block
	room     []float64 // for the pivot columns of a front
	children []child
}

// An elimination is the plan and the memory of [Factor.Compute].
type elimination struct {
	*schedule
	team     []eliminator
	failures []*PivotError // of each task
}

func (f *Factor) newElimination(workers int) *elimination {
	s := f.newSchedule(workers)
	e := &elimination{schedule: s, failures: make([]*PivotError, len(s.tasks))}
	pivotSize := func(i int) int { return f.halves * f.fronts[i].pivotSize() }
	for worker, stacks := range s.newStacks(func(i int) int { return f.halves * f.fronts[i].updateSize() }) {
		e.team = append(e.team, eliminator{stacks: stacks, room: huge.Make[float64](s.largest(worker, pivotSize))})
	}
	return e
}

// run factors every front. Of several failures it reports the one that a single
// worker would meet first.
func (e *elimination) run(f *Factor, values []float64) *PivotError {
	defer func() {
		for i := range e.team {
			e.team[i].Factor = nil // which a pool must not keep alive
		}
	}()
	if e.isPlain() {
		return e.team[0].subtrees(f, values, e.schedule, 0, len(f.fronts))
	}
	e.eachTask(func(worker, i int) {
		e.failures[i] = e.team[worker].subtrees(f, values, e.schedule, e.tasks[i].from, e.tasks[i].to)
	})
	var first *PivotError
	for _, err := range e.failures {
		if err != nil && (first == nil || err.front < first.front) {
			first = err
		}
	}
	leader := &e.team[0]
	leader.begin(len(f.fronts), true)
	for _, i := range e.top {
		if first != nil && i > first.front {
			break
		}
		if err := leader.eliminate(f, values, i, e.workers); err != nil {
			return err
		}
	}
	return first
}

// subtrees factors the whole subtrees in [from, to).
func (e *eliminator) subtrees(f *Factor, values []float64, s *schedule, from, to int) *PivotError {
	e.begin(to, false)
	for i := from; i < to; i++ {
		if err := e.eliminate(f, values, i, s.share()); err != nil {
			return err
		}
	}
	return nil
}

// eliminate factors front i. With F its matrix, it stores L₁₁·M₁₁ᵀ = F₁₁,
// L₂₁ = F₂₁·M₁₁⁻ᵀ and M₂₁ = F₁₂ᵀ·L₁₁⁻ᵀ, and leaves F₂₂ − L₂₁·M₂₁ᵀ to its parent.
func (e *eliminator) eliminate(f *Factor, values []float64, i, workers int) *PivotError {
	fr, next := &f.fronts[i], f.after(i)
	update := e.push(i, fr, f.halves*fr.updateSize())
	e.children = e.children[:0]
	f.children(i, func(c int) {
		e.children = append(e.children, child{c, e.pop(c, &f.fronts[c], f.halves*f.fronts[c].updateSize())})
	})
	b := &e.block
	b.Factor, b.front, b.workers, b.stride, b.written = f, fr, workers, fr.stride(), int(fr.values)
	size := fr.pivotSize()
	for h := range f.halves {
		if b.columns[h] = e.room[h*size:][:size]; workers > 1 && size >= minSharedMoves {
			touch(b.columns[h], workers)
			touch(f.values[h][fr.values:next.values], workers)
		}
		f.kernels.Load(b.columns[h], values, f.entries[h], int(fr.entries), int(next.entries))
		e.addChildren(f.Analysis, b.columns[h], b.stride, 0, h, workers)
	}
	for j, en := range f.upper[fr.entries:][:fr.pivots] {
		f.diagonal[int(fr.first)+j] = values[en.Source]
	}
	if !b.factor(0, strips(fr.pivots)) {
		return &PivotError{Index: int(f.order[int(fr.first)+b.done]), Pivot: b.pivot, front: i}
	}
	for h := 0; h < f.halves && fr.rest > 0; h++ {
		own := update[h*fr.updateSize():]
		b.update(own, h)
		e.addChildren(f.Analysis, own, dense.Tile, strips(fr.pivots), h, workers)
	}
	return nil
}

// touch shares the page faults of memory that one worker is about to fill.
func touch(memory []float64, workers int) {
	const page, hugePage = 1 << 9, 1 << 18 // numbers
	parallel.For(workers, (len(memory)-1)/hugePage+1, func(_, i int) {
		for k := i * hugePage; k < min((i+1)*hugePage, len(memory)); k += page {
			memory[k] = 0
		}
	})
}
