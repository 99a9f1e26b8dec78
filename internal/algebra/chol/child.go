package chol

import (
	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// A child is a finished front whose update is still to be added to its parent.
type child struct {
	index  int
	update []float64 // a lower triangle for each half
}

// minSharedMoves is the number of entries whose moving is worth waking other workers for.
const minSharedMoves = 1 << 16

// addChildren adds the children's updates to one half of their parent: to its pivot
// columns if firstStrip is zero, and else to its update, which starts at that strip.
func (e *eliminator) addChildren(a *Analysis, dst []float64, stride, firstStrip, half, workers int) {
	for _, c := range e.children {
		f := &a.fronts[c.index]
		src, runs, columns := c.update[half*f.updateSize():], a.runs[f.runs.chunk][f.runs.from:f.runs.to], a.relative[f.rows+f.pivots:][:f.rest]
		var first, growth int
		if firstStrip == 0 {
			columns = columns[:f.split]
		} else {
			runs, first, growth = runs[f.splitRuns:], int(f.split), dense.Tile
		}
		switch {
		case first == len(columns):
		case workers > 1 && int(f.rest)*(len(columns)-first) >= minSharedMoves:
			shareRuns(runs, workers, func(runs []dense.Run) { a.kernels.Expand(dst, stride, growth, firstStrip, src, runs, columns, first) })
		default:
			a.kernels.Expand(dst, stride, growth, firstStrip, src, runs, columns, first)
		}
	}
}

// shareRuns cuts the runs between strips of the parent, so that no two pieces touch one.
func shareRuns(runs []dense.Run, workers int, add func([]dense.Run)) {
	pieces := 8 * workers
	cut := func(piece int) int {
		k := len(runs) * piece / pieces
		for k > 0 && k < len(runs) && runs[k].Strip == runs[k-1].Strip {
			k++
		}
		return k
	}
	parallel.For(workers, pieces, func(_, i int) {
		if piece := runs[cut(pieces-i-1):cut(pieces-i)]; len(piece) > 0 {
			add(piece)
		}
	})
}
