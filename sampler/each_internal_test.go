package sampler

import (
	"math/bits"
	"testing"
)

func TestAnEnsembleTakesNoMoreMemoryThanItNeeds(t *testing.T) {
	const full = 1 << (20 + 3*(bits.UintSize/64)) // the vertices whose block fills the budget; its reports take half as much
	for _, c := range []struct{ vertices, allowed, count, workers, width int }{
		{10, 64, 1000, 1, 16},
		{1000, 64, 10000, 64, 16},
		{1000, 64, 320, 20, 16},
		{1000, 4, 12, 4, 1},
		{1000, 4, 1, 1, 1},
		{full / 6, 64, 10000, 4, 16},
		{2 * full, 64, 10000, 1, 16},
	} {
		s := &Sampler{vertices: c.vertices, workers: c.allowed}
		if e := s.newEnsemble(new(factored), 0, c.count, nil); e.numWorkers != c.workers || e.width != c.width {
			t.Errorf("%+v: got %d workers of width %d", c, e.numWorkers, e.width)
		}
	}
}
