package parallel

import (
	"slices"
	"sync/atomic"
	"testing"
)

func TestForCallsEachIndexOnce(t *testing.T) {
	for _, workers := range []int{0, 1, 3, 200} {
		calls, perWorker := make([]int, 100), make([]int, max(workers, 1))
		For(workers, len(calls), func(worker, i int) {
			calls[i]++
			perWorker[worker]++ // a race if calls on one worker overlap
		})
		if slices.Min(calls) != 1 || slices.Max(calls) != 1 {
			t.Errorf("%d workers: calls %v", workers, calls)
		}
	}
}

func TestChunksCoverEachIndexOnce(t *testing.T) {
	for _, n := range []int{1, 8191, 8192, 50001} {
		calls := make([]int, n)
		Chunks(3, n, func(from, to int) {
			for i := from; i < to; i++ {
				calls[i]++
			}
		})
		if slices.Min(calls) != 1 || slices.Max(calls) != 1 {
			t.Errorf("%d indices: from %d to %d calls", n, slices.Min(calls), slices.Max(calls))
		}
	}
}

func TestAPanicReachesTheCallerAfterEveryCallHasEnded(t *testing.T) {
	for guilty := range 2 {
		var running atomic.Int32
		func() {
			defer func() {
				if cause := recover(); cause != "broken" || running.Load() != 0 {
					t.Errorf("worker %d: recovered %v with %d calls running", guilty, cause, running.Load())
				}
			}()
			started := make(chan struct{})
			For(2, 2, func(worker, _ int) {
				running.Add(1)
				defer running.Add(-1)
				if worker == guilty {
					close(started)
					panic("broken")
				}
				<-started
			})
		}()
	}
}
