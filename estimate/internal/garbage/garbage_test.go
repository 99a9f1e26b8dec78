package garbage

import (
	"runtime"
	"testing"
)

func TestCollectSparesAProgramWithManyPointers(t *testing.T) {
	const operations = 1e8 // a step beside which 3 MB of pointers are few
	collects := func() bool {
		var before, after runtime.MemStats
		runtime.GC() // which measures the heap
		runtime.ReadMemStats(&before)
		Collect(operations)
		runtime.ReadMemStats(&after)
		return after.NumForcedGC > before.NumForcedGC
	}
	if !collects() {
		t.Error("no collection in a small heap")
	}
	pointers := make([]*int, 4<<20)
	if collects() {
		t.Error("a collection in a heap of four million pointers")
	}
	runtime.KeepAlive(pointers)
}
