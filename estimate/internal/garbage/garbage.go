// Package garbage runs the collector between the steps of a large fit. Each step leaves
// vectors behind, which would otherwise double the memory of the fit. No result depends
// on it.
//
// A collection costs as much as the program has pointers to follow, and vectors have
// none. So it pays only if those are few beside the work of a step: not in a small fit,
// nor in a program with a large heap of its own.
package garbage

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Cheap tells whether a collection costs little beside a step of so many operations.
func Cheap(operations float64) bool {
	const perByte = 32 // the collector spends one or two
	scannable := []metrics.Sample{{Name: "/gc/scan/total:bytes"}}
	metrics.Read(scannable)
	return perByte*float64(scannable[0].Value.Uint64()) < operations
}

// Collect frees what the last step left behind, if that is [Cheap].
func Collect(operations float64) {
	if Cheap(operations) {
		runtime.GC()
	}
}

// Release also gives the memory back to the system, for a step whose arrays would not
// fit its holes. The caller has asked whether that is [Cheap].
func Release() {
	runtime.GC() // what a pool holds outlasts one collection
	debug.FreeOSMemory()
}
