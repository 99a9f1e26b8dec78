package variate

import (
	"iter"
	"math/bits"
	"sync"

	"github.com/lapfield/lapfield/internal/stream"
)

// Lanes is the width at which Fill makes several draws side by side.
const Lanes = 16

const (
	slots  = 256 // values in a batch
	bundle = 32  // the kernels take a multiple of this many

	// Offsets from a site to the other site of its attempt, and to the next attempt.
	normalSite  = 1 << 32
	nextAttempt = 2 << 32
)

var workPool = sync.Pool{New: func() any { return new(work) }}

// work is the scratch space of one call of Fill.
type work struct {
	u, x, z, root [slots]float64 // root is √V, and then Λ
	fresh, queue  batch
	place         [slots]int // where the values of the queue belong
	queued        int
	key           roundKeys
}

// batch holds what determines some values, in columns.
type batch struct {
	site, index  [slots]uint64
	shape, boost [slots]float64
	pending      mask
	_            [4]uint64 // keeps the next column on a cache line
}

// roundKeys is a [stream.Key] as the generated kernels declare it.
type roundKeys = [len(stream.Key{})][2]uint32

// mask has a bit for each slot.
type mask = [slots / 64]uint64

// marked yields the slots under n whose bits are set, in increasing order.
func marked(m *mask, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range m {
			for ; word != 0; word &= word - 1 {
				if slot := 64*w + bits.TrailingZeros64(word); slot >= n || !yield(slot) {
					return
				}
			}
		}
	}
}

// padded rounds a number of slots up for the kernels, which compute unused
// values from whatever the extra slots hold.
func padded(n int) int { return (n + bundle - 1) &^ (bundle - 1) }

// Fill sets dst[row*width+lane] to Λ in the draw with index first+lane. The
// width is 1 or [Lanes].
func (n *Noise) Fill(dst []float64, first uint64, width int) {
	w := workPool.Get().(*work)
	w.key = stream.NewKey(n.seed)
	for slot := range w.fresh.index {
		w.fresh.index[slot] = first + uint64(slot&(width-1))
	}
	dst = dst[:len(n.areas)*width]
	for start := 0; start < len(dst); start += slots {
		count := min(slots, len(dst)-start)
		n.load(&w.fresh, start/width, count/width, width)
		n.firstAttempt(w, padded(count))
		copy(dst[start:], w.root[:count])
		for slot := range marked(&w.fresh.pending, count) {
			for w.queued == slots {
				n.retry(dst, w)
			}
			w.enqueue(&w.fresh, slot, start+slot, !n.sparse)
		}
	}
	for w.queued > 0 {
		n.retry(dst, w)
	}
	workPool.Put(w)
}

// load sets the sites and shapes of b to those of some rows.
func (n *Noise) load(b *batch, first, rows, width int) {
	for i, area := range n.areas[first : first+rows] {
		b.site[i], b.shape[i] = n.vertex(first+i), n.law.Tau*area
	}
	if width == Lanes {
		n.kernels.spread(b.site[:rows*Lanes], b.shape[:])
	}
}

// firstAttempt leaves the values of the fresh batch in w.root, except those that
// it marks as pending.
func (n *Noise) firstAttempt(w *work, count int) {
	k, b := n.kernels, &w.fresh
	root, x, z, u, shape := w.root[:count], w.x[:count], w.z[:count], w.u[:count], b.shape[:count]
	b.pending = mask{}
	if n.law.Family != Constant {
		k.uniforms(u, b.boost[:], b.site[:], b.index[:], &w.key, 0)
	}
	if n.sparse {
		k.sieve(&b.pending, b.boost[:count], shape)
		clear(root)
		k.mix(root, root, shape, n.law.Gamma, 0, 0)
		return
	}
	n.normals(x, z, b, &w.key)
	switch n.law.Family {
	case Gamma:
		n.gamma(root, x, u, b)
	case InverseGaussian:
		k.inverseGaussian(root, x, u, shape)
	case Constant:
		k.sqrt(root, shape)
	}
	k.mix(root, z, shape, n.law.Gamma, n.law.Mu, n.law.Sigma)
}

// retry makes one attempt at each gamma value in the queue, and keeps there those
// that are rejected.
func (n *Noise) retry(dst []float64, w *work) {
	k, b, queued, count := n.kernels, &w.queue, w.queued, padded(w.queued)
	root, x, z, u := w.root[:count], w.x[:count], w.z[:count], w.u[:count]
	k.uniforms(u, x, b.site[:], b.index[:], &w.key, 0)
	n.normals(x, z, b, &w.key)
	n.gamma(root, x, u, b)
	k.mix(root, z, b.shape[:], n.law.Gamma, n.law.Mu, n.law.Sigma)
	for slot, place := range w.place[:queued] {
		dst[place] = root[slot]
	}
	w.queued = 0
	for slot := range marked(&b.pending, queued) {
		w.enqueue(b, slot, w.place[slot], true)
	}
}

// enqueue adds a slot of b to the queue, for its next attempt if it was rejected.
func (w *work) enqueue(b *batch, slot, place int, rejected bool) {
	q, i, site := &w.queue, w.queued, b.site[slot]
	if rejected {
		site += nextAttempt
	}
	q.site[i], q.index[i], q.shape[i], q.boost[i], w.place[i] = site, b.index[slot], b.shape[slot], b.boost[slot], place
	w.queued++
}

// normals draws the two normal numbers of each slot.
func (n *Noise) normals(x, z []float64, b *batch, key *roundKeys) {
	n.kernels.uniforms(x, z, b.site[:], b.index[:], key, normalSite)
	n.kernels.boxMuller(x, z)
}

// gamma proposes √V for each slot, and marks the rejected ones as pending.
func (n *Noise) gamma(root, x, u []float64, b *batch) {
	b.pending = mask{}
	n.kernels.propose(&b.pending, root, x, u, b.shape[:])
	if n.boosted {
		n.kernels.boost(root, b.boost[:], b.shape[:])
	}
}
