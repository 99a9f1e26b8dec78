package ecm

import (
	"github.com/lapfield/lapfield/estimate/internal/garbage"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// checkCopies refuses data that are too many for a fractional power, which keeps so many
// vectors for each of their columns at each of some thirty shifts.
func (p *Problem) checkCopies(vectors int) error {
	const most = 1 << 24 // values at each shift, and about 4 GB in all
	if size := len(p.Fields[0]) * (len(p.Fields) + len(p.Covariates)); size > most/vectors {
		return fault.TooLarge("the data and covariates have %d values; unless α is even and given, use at most %d", size, most/vectors)
	}
	return nil
}

// stageWork returns the operations of a stage: some thirty E-steps, of as many a site.
func (s *sample) stageWork() float64 { return 1024 * float64(len(s.areas)) }

// collect frees what the last stage left behind. A fit without terms leaves little.
func (s *sample) collect() {
	if s.op.Len() > 0 || s.Amplitude {
		garbage.Collect(s.stageWork())
	}
}

// withRoom runs a job that factors K at y. Factors of much of the mesh take turns with
// that of the amplitude, since neither is needed while the other is.
func (c chart) withRoom(y []float64, job func() error) error {
	if c.op.Len() == 0 || 2*c.white.Factored(shift(y), c.terms(y)) < c.Mesh.NumVertices() || !garbage.Cheap(c.stageWork()) {
		defer c.collect()
		return job()
	}
	if c.smoother != nil {
		c.smoother.Rest()
	}
	garbage.Release()
	defer garbage.Release()
	return job()
}
