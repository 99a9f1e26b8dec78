package chol

import (
	"cmp"
	"slices"

	"github.com/lapfield/lapfield/internal/huge"
	"github.com/lapfield/lapfield/internal/parallel"
)

// A schedule splits the tree for a number of workers, and holds their memory.
// Each task goes to one worker. The fronts above the tasks are then taken in
// order, with all workers sharing the products within each.
type schedule struct {
	workers int
	tasks   []task
	top     []int
	held    map[int][]float64 // the updates that tasks leave to the top
	team    []eliminator
}

// A task is a run of whole subtrees.
type task struct {
	from, to int
	cost     float64
	err      *PivotError
}

const (
	frontCost      = 3000 // the time that any front takes, in flops
	entryCost      = 12   // and that each entry of its update takes
	minTaskCost    = 2e6
	tasksPerWorker = 3
)

func (a *Analysis) newSchedule(workers int) *schedule {
	s := &schedule{workers: workers}
	if workers > 1 {
		s.split(a)
	}
	s.team = make([]eliminator, max(1, min(workers, len(s.tasks))))
	var stack, pivots int
	size := func(i int) int { return a.fronts[i].updateSize() }
	for _, t := range s.tasks {
		stack = max(stack, a.stackPeak(t.from, t.to, size))
		pivots = max(pivots, a.pivotPeak(t.from, t.to))
	}
	for i := range s.team {
		if i == len(s.team)-1 { // the last also takes the top
			stack, pivots = a.stackPeak(0, len(a.fronts), size), a.pivotPeak(0, len(a.fronts))
		}
		s.team[i] = eliminator{stacks: stacks{data: huge.Make[float64](stack)}, room: huge.Make[float64](pivots), held: s.held}
	}
	return s
}

func (a *Analysis) pivotPeak(from, to int) (peak int) {
	for i := from; i < to; i++ {
		peak = max(peak, a.fronts[i].pivotSize())
	}
	return peak
}

// split finds the largest subtrees that are small enough to be shared out evenly.
func (s *schedule) split(a *Analysis) {
	before := make([]float64, len(a.fronts)+1)
	for i := range a.fronts {
		f := &a.fronts[i]
		before[i+1] = before[i] + frontCost + f.flops() + entryCost*float64(f.updateSize())
	}
	total := before[len(a.fronts)]
	if total < 2*minTaskCost {
		return
	}
	grain := max(minTaskCost, total/float64(tasksPerWorker*s.workers))
	s.held = map[int][]float64{}
	for i := len(a.fronts) - 1; i >= 0; i-- {
		f := &a.fronts[i]
		from := i - int(f.descendants)
		cost := before[i+1] - before[from]
		if cost > grain {
			s.top = append(s.top, i)
			continue
		}
		if last := len(s.tasks) - 1; last >= 0 && s.tasks[last].from == i+1 && s.tasks[last].cost+cost <= grain {
			s.tasks[last].from, s.tasks[last].cost = from, s.tasks[last].cost+cost
		} else {
			s.tasks = append(s.tasks, task{from: from, to: i + 1, cost: cost})
		}
		if f.parent != none {
			s.held[i] = huge.Make[float64](f.updateSize())
		}
		i = from
	}
	slices.Reverse(s.top)
	slices.SortStableFunc(s.tasks, func(s, t task) int { return cmp.Compare(t.cost, s.cost) })
}

// run factors every front. Of several failures it reports the one that a single
// worker would meet first.
func (s *schedule) run(f *Factor, values []float64) *PivotError {
	last := &s.team[len(s.team)-1]
	if s.held == nil {
		return last.subtrees(f, values, 0, len(f.fronts))
	}
	parallel.For(len(s.team), len(s.tasks), func(worker, i int) {
		t := &s.tasks[i]
		t.err = s.team[worker].subtrees(f, values, t.from, t.to)
	})
	var first *PivotError
	for _, t := range s.tasks {
		if t.err != nil && (first == nil || t.err.front < first.front) {
			first = t.err
		}
	}
	last.reset()
	for _, i := range s.top {
		if first != nil && i > first.front {
			break
		}
		if err := last.eliminate(f, values, i, last.push(f.fronts[i].side, f.fronts[i].updateSize()), s.workers, true); err != nil {
			return err
		}
	}
	return first
}
