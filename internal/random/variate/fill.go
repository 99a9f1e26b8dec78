package variate

import (
	"iter"
	"math/bits"
	"sync"

	"github.com/lapfield/lapfield/internal/random/stream"
)

// Lanes is the width at which Fill makes several draws side by side.
const Lanes = 16

const (
	slots    = 128       // in a batch; each serves one vertex in a pair of draws
	bundle   = 32        // the kernels take a multiple of this many slots
	rowSlots = Lanes / 2 // the slots of one vertex at full width
)

// The offsets from a vertex to the sites of its first attempt, and from one
// attempt to the next.
const (
	uSite = iota << 32
	bSite
	xSite
	zSite
	nextAttempt
)

var workPool = sync.Pool{New: func() any { return new(work) }}

// A column has a number for each slot, and a pair one for each of its draws.
type (
	column = [slots]float64
	pair   = [2]column
)

// work is the scratch space of one call of Fill.
type work struct {
	u, b, x, z pair
	root       pair // √V, and then Λ
	fresh      batch
	queues     [2]queue // for even and for odd draws
	pending    [2]mask
	key        roundKeys
}

// A batch holds what determines some values.
type batch struct {
	site, pair   [slots]uint64 // pair is half the index of the draw
	shape        column
	count        int
	small, large bool     // some shapes are below largeShape; some are not
	_            [48]byte // keeps the next column on a cache line
}

// A queue is a batch of values that wait for an attempt.
type queue struct {
	batch
	place [slots]int // where each belongs
}

// roundKeys is a [stream.Key] as the generated kernels declare it.
type roundKeys = [len(stream.Key{})][2]uint32

// mask has a bit for each slot.
type mask = [slots / 64]uint64

// marked yields the slots under n whose bits are set, in increasing order.
func marked(m mask, n int) iter.Seq[int] {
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

// padded rounds the count up for the kernels, which compute unused values from
// whatever the extra slots hold.
func (b *batch) padded() int { return (b.count + bundle - 1) &^ (bundle - 1) }

func (b *batch) reset() { b.count, b.small, b.large = 0, false, false }

// add appends a slot, whose pair the caller sets.
func (b *batch) add(site uint64, shape float64) {
	b.site[b.count], b.shape[b.count] = site, shape
	b.count++
	if shape < largeShape {
		b.small = true
	} else {
		b.large = true
	}
}

// Fill sets dst[row*width+lane] to Λ in the draw with index first+lane. The
// width is 1, or else 2 or [Lanes] and first is even.
func (n *Noise) Fill(dst []float64, first uint64, width int) {
	w := workPool.Get().(*work)
	w.key = stream.NewKey(n.seed)
	draws := min(width, 2) // of each slot
	perRow := width / draws
	for slot := range w.fresh.pair {
		w.fresh.pair[slot] = first/2 + uint64(slot&(perRow-1))
	}
	for row := 0; row < len(n.areas); row += min(slots/perRow, len(n.areas)-row) {
		n.load(&w.fresh, row, perRow)
		n.fillBatch(dst, row*width, w, int(first%2), draws)
	}
	for parity := range w.queues {
		for w.queues[parity].count > 0 {
			n.retry(dst, w, parity)
		}
	}
	workPool.Put(w)
}

// load makes b the batch that begins at a row.
func (n *Noise) load(b *batch, first, perRow int) {
	areas := n.areas[first:]
	areas = areas[:min(slots/perRow, len(areas))]
	sites, shapes, tau, small := b.site[:len(areas)], b.shape[:len(areas)], n.tau, 0
	start := uint64(n.first + first)
	for i, area := range areas {
		if sites[i], shapes[i] = start+uint64(i), tau*area; tau*area < largeShape {
			small++
		}
	}
	if n.vertices != nil {
		for i, vertex := range n.vertices[first:][:len(sites)] {
			sites[i] = uint64(vertex)
		}
	}
	b.count, b.small, b.large = len(areas), small > 0, small < len(areas)
	if perRow > 1 {
		b.count *= rowSlots
		n.kernels.spread(b.site[:b.count], b.shape[:])
	}
}

// fillBatch stores the fresh batch from dst[start] on, for both draws of each
// pair or for the one of a parity, and queues the values that are not settled.
func (n *Noise) fillBatch(dst []float64, start int, w *work, parity, draws int) {
	b, attempt, advance := &w.fresh, n.attempt, uint64(nextAttempt)
	if n.sparse {
		attempt, advance = n.sift, 0
	}
	attempt(w, b, parity, parity+draws)
	if draws == 1 {
		copy(dst[start:], w.root[parity][:b.count])
	} else {
		out, whole := dst[start:][:2*b.count], b.count&^(rowSlots-1) // at a width of 2, some slots may be left over
		if whole > 0 {
			n.kernels.weave(out[:2*whole], w.root[0][:], w.root[1][:])
		}
		weaveGo(out[2*whole:], w.root[0][whole:], w.root[1][whole:])
	}
	pending := w.pending // a retry overwrites it
	for k := range draws {
		q := &w.queues[parity+k]
		for slot := range marked(pending[parity+k], b.count) {
			for q.count == slots {
				n.retry(dst, w, parity+k)
			}
			q.push(b, slot, advance, start+slot*draws+k)
		}
	}
}

// retry makes one attempt at each value in a queue, and keeps there those that
// are rejected.
func (n *Noise) retry(dst []float64, w *work, parity int) {
	q := &w.queues[parity]
	n.attempt(w, &q.batch, parity, parity+1)
	count := q.count
	for slot, place := range q.place[:count] {
		dst[place] = w.root[parity][slot]
	}
	q.reset()
	for slot := range marked(w.pending[parity], count) {
		q.push(&q.batch, slot, nextAttempt, q.place[slot])
	}
}

// push appends a slot of b, with its site advanced.
func (q *queue) push(b *batch, slot int, advance uint64, place int) {
	q.pair[q.count], q.place[q.count] = b.pair[slot], place
	q.add(b.site[slot]+advance, b.shape[slot])
}
