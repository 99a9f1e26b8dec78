package sampler

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A block holds consecutive draws, and the scratch space that makes them.
type block struct {
	out   []float64 // draws being delivered; its own, so that they stay in its core's cache
	width int       // the number of draws
	x     []float64 // as the solver lays them out
	own   []float64 // the memory of x, unless that is a caller's

	work    power.Work
	lattice latticeWork
}

// takeBlock returns a block that the caller puts back in s.blocks.
func (s *Sampler) takeBlock(width int) *block {
	b := s.anyBlock()
	b.width, b.own = width, huge.Resize(b.own, s.vertices*width)
	b.x = b.own
	return b
}

// takeSingle is takeBlock for one draw. A solver that would only copy it to dst makes it there.
func (s *Sampler) takeSingle(by solver, dst []float64) *block {
	if _, inOrder := by.(*transformed); !inOrder || s.readout != nil {
		return s.takeBlock(1)
	}
	b := s.anyBlock()
	b.width, b.x = 1, dst
	return b
}

func (s *Sampler) anyBlock() *block {
	if b, ok := s.blocks.Get().(*block); ok {
		return b
	}
	return new(block)
}

// operatorError prefixes err, unless it is nil or the context has ended.
func operatorError(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("sampler: %w", err))
}
