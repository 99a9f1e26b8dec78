package sampler

import (
	"context"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/random/variate"
)

// window is the number of vertices whose noise is drawn at a time: enough to fill
// the queues of rejected values, and few enough for the second-level cache.
const window = 4096

// transformed is the solver for a lattice, by cosine transforms. Its blocks hold
// one draw after the other, each in the order of the vertices. It stores no areas.
type transformed struct {
	input
	lattice *lattice.Lattice
	power   *cosine.Power
	noise   variate.Noise // of a sample of the vertices
	mean    float64       // of the noise on a unit area
}

// latticeWork is the scratch space of a block.
type latticeWork struct {
	areas, noise []float64 // of a window
	team         [1]cosine.Work
}

func newTransformed(l *lattice.Lattice, m *cosine.Power, in input) (*transformed, error) {
	vertices := l.Sample()
	areas := make([]float64, len(vertices))
	for i, v := range vertices {
		l.Areas(areas[i:i+1], int(v))
	}
	noise, err := variate.New(in.law, areas, vertices, in.seed)
	return &transformed{in, l, m, noise, in.law.Cumulant(1)}, err
}

// lanes is 2, because the noise comes in pairs of draws.
func (*transformed) lanes() int { return 2 }

func (t *transformed) solve(ctx context.Context, b *block, first int) error {
	n := t.lattice.Len()
	for start := 0; start < n; start += window {
		if err := ctx.Err(); err != nil {
			return err
		}
		t.draw(b, first, start, min(window, n-start))
	}
	for lane := range b.width {
		t.power.Apply(b.x[lane*n:][:n], b.lattice.team[:])
	}
	return nil
}

// draw stores in b the noise of count vertices from start on.
func (t *transformed) draw(b *block, first, start, count int) {
	w, n := &b.lattice, t.lattice.Len()
	w.areas = t.lattice.Areas(huge.Resize(w.areas, count), start)
	noise := t.noise.Window(start, w.areas)
	if even := b.x[start:][:count]; b.width == 1 {
		noise.Fill(even, uint64(first), 1)
	} else {
		w.noise = huge.Resize(w.noise, 2*count)
		noise.Fill(w.noise, uint64(first), 2)
		odd, both := b.x[n+start:][:count], w.noise
		for i := range even {
			even[i], odd[i] = both[2*i], both[2*i+1]
		}
	}
	for i := 0; i < count && t.amplitude != nil; i++ {
		f := t.affine(start+i, t.mean, w.areas[i])
		for at := start + i; at < len(b.x); at += n {
			b.x[at] = f.of(b.x[at])
		}
	}
}

func (t *transformed) report(dst []float64, stride int, b *block, first int, readout *blas.SparseMatrix) bool {
	n, sum := t.lattice.Len(), 0.0
	for k := range b.width - first {
		x, out := b.x[(first+k)*n:][:n], dst[k*stride:]
		if readout == nil {
			out = out[:copy(out, x)]
		} else {
			out = out[:readout.I]
			clear(out)
			blas.Dusmv(false, 1, readout, x, 1, out, 1)
		}
		sum += floats.Sum(out)
	}
	return !fault.NotFinite(sum)
}
