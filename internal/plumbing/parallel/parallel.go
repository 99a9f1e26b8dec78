// Package parallel runs loops on a bounded number of goroutines.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// maxWorkers bounds the memory that per-worker buffers can take.
const maxWorkers = 256

// Workers turns the Workers option of package pkg into a number of goroutines:
// zero means GOMAXPROCS, and a negative value is an error.
func Workers(pkg string, option int) (int, error) {
	if option < 0 {
		return 0, fault.Invalid("%s: Workers is %d; use a positive number, or 0 for GOMAXPROCS", pkg, option)
	}
	if option == 0 {
		option = runtime.GOMAXPROCS(0)
	}
	return min(option, maxWorkers), nil
}

// For calls f(worker, i) for each i in [0, n), starting them in order, and
// returns when all have ended. Calls with the same worker, which is below
// workers, never overlap; worker 0 is the calling goroutine. A panic in f stops
// the loop and continues in the caller.
func For(workers, n int, f func(worker, i int)) {
	if workers = min(workers, n); workers <= 1 {
		for i := range n {
			f(0, i)
		}
		return
	}
	var (
		next    atomic.Int64
		group   sync.WaitGroup
		repanic atomic.Pointer[func()]
	)
	run := func(worker int) {
		defer next.Store(int64(n))
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			f(worker, int(i))
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					repanic.CompareAndSwap(nil, new(func() { panic(cause) }))
				}
			}()
			run(worker)
		})
	}
	defer group.Wait() // also when worker 0 panics
	run(0)
	group.Wait()
	if again := repanic.Load(); again != nil {
		(*again)()
	}
}

// Chunks is like [For] for light work on each index: it calls f(from, to) with
// stretches that cover [0, n) and do not depend on workers.
func Chunks(workers, n int, f func(from, to int)) {
	parts := n>>13 + 1
	For(workers, parts, func(_, i int) { f(Part(n, i, parts)) })
}

// Part returns the i-th of some nearly equal stretches of [0, n).
func Part(n, i, parts int) (from, to int) {
	size, longer := n/parts, n%parts
	return i*size + min(i, longer), (i+1)*size + min(i+1, longer)
}
