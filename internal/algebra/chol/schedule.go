package chol

import (
	"cmp"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// A schedule splits the tree for a number of workers. Each task goes to one worker.
// The fronts above the tasks are taken one by one by the first worker, with all
// sharing the work within each.
type schedule struct {
	analysis *Analysis
	workers  int
	tasks    []task
	top      []int

	unfinished atomic.Int32 // tasks
}

// A task is a run of whole subtrees.
type task struct {
	from, to int
	cost     float64
}

// Costs are times, in flops.
const (
	frontCost   = 3000 // of any front
	entryCost   = 30   // of each entry in an update or in L
	minTaskCost = 2e6
	serialShare = 0.25 // of the cost of the top
)

func (a *Analysis) newSchedule(workers int) *schedule {
	s := &schedule{analysis: a, workers: workers, tasks: []task{{to: len(a.fronts)}}}
	if workers > 1 {
		s.plan(a)
	}
	return s
}

// team returns how many workers have anything to do.
func (s *schedule) team() int { return max(1, min(s.workers, len(s.tasks))) }

// isPlain reports whether one task holds every front. Running it needs no allocation.
func (s *schedule) isPlain() bool { return len(s.tasks) == 1 && s.top == nil }

// eachTask shares out the tasks.
func (s *schedule) eachTask(do func(worker, task int)) {
	s.unfinished.Store(int32(len(s.tasks)))
	parallel.For(s.workers, len(s.tasks), func(worker, i int) {
		do(worker, i)
		s.unfinished.Add(-1)
	})
}

// share returns how many workers a front may use just now. Those that have run out of
// tasks help with the others, whose last fronts are their largest.
func (s *schedule) share() int {
	if n := int(s.unfinished.Load()); n > 0 {
		return max(1, s.workers/n)
	}
	return s.workers
}

// newStacks returns the stacks of each worker that has anything to do, if a matrix
// of size(i) passes between front i and its parent.
func (s *schedule) newStacks(size func(i int) int) []stacks {
	a, held := s.analysis, map[int][]float64{}
	var room int
	for _, t := range s.tasks {
		for i := t.to - 1; i >= t.from; i -= int(a.fronts[i].descendants) + 1 {
			if a.fronts[i].parent != none {
				held[i] = huge.Make[float64](size(i))
			}
		}
		if s.team() > 1 {
			room = max(room, a.stackPeak(t.from, t.to, size))
		}
	}
	team := make([]stacks, s.team())
	team[0] = stacks{data: huge.Make[float64](a.stackPeak(0, len(a.fronts), size)), held: held}
	for i := 1; i < len(team); i++ {
		team[i] = stacks{data: huge.Make[float64](room), held: held}
	}
	return team
}

// largest returns the greatest size(i) among the fronts that a worker may take.
func (s *schedule) largest(worker int, size func(i int) int) (most int) {
	tasks := s.tasks
	if worker == 0 {
		tasks = []task{{to: len(s.analysis.fronts)}}
	}
	for _, t := range tasks {
		for i := t.from; i < t.to; i++ {
			most = max(most, size(i))
		}
	}
	return most
}

// plan splits the tree in several ways, and keeps the one that should end first.
func (s *schedule) plan(a *Analysis) {
	before := make([]float64, len(a.fronts)+1)
	for i := range a.fronts {
		f := &a.fronts[i]
		before[i+1] = before[i] + frontCost + f.flops() + entryCost*float64(f.updateSize()+f.valueCount())
	}
	total, workers := before[len(a.fronts)], float64(s.workers)
	best := total
	for grain := total / workers; grain >= max(minTaskCost, total/(8*workers)); grain *= 0.7 {
		tasks, top := a.split(before, grain)
		rest, loads := total, make([]float64, s.workers)
		for _, t := range tasks {
			loads[floats.MinIdx(loads)] += t.cost
			rest -= t.cost
		}
		if time := floats.Max(loads) + rest*(serialShare+(1-serialShare)/workers); time < best {
			best, s.tasks, s.top = time, tasks, top
		}
	}
}

// split returns the largest runs of subtrees that cost at most grain, the dearest
// first, and the fronts above them. before[i] is the cost of all fronts before i.
func (a *Analysis) split(before []float64, grain float64) (tasks []task, top []int) {
	for i := len(a.fronts) - 1; i >= 0; i-- {
		from := i - int(a.fronts[i].descendants)
		cost := before[i+1] - before[from]
		if cost > grain {
			top = append(top, i)
			continue
		}
		if last := len(tasks) - 1; last >= 0 && tasks[last].from == i+1 && tasks[last].cost+cost <= grain {
			tasks[last].from, tasks[last].cost = from, tasks[last].cost+cost
		} else {
			tasks = append(tasks, task{from: from, to: i + 1, cost: cost})
		}
		i = from
	}
	slices.Reverse(top)
	slices.SortStableFunc(tasks, func(s, t task) int { return cmp.Compare(t.cost, s.cost) })
	return tasks, top
}
