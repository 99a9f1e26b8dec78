package order

import (
	"bytes"
	"math"
	"math/bits"
)

// leafSize is the largest piece that is ordered without a cut.
const leafSize = 128

// A row is a set of the vertices of a leaf (a and b) and of the separators around
// it (c and d). Where the latter are too many, they share bits.
type row struct{ a, b, c, d uint64 }

// degree leaves out the row's own vertex. It is at most 254, as the last bit is not used.
func (r row) degree() uint8 {
	return uint8(bits.OnesCount64(r.a) + bits.OnesCount64(r.b) + bits.OnesCount64(r.c) + bits.OnesCount64(r.d) - 1)
}

// A leaf orders a small piece by minimum degree on its exact elimination graph.
// Degrees count the surrounding separators, which keeps the rim for last.
type leaf struct {
	vertices [leafSize]int32
	rows     [leafSize]row   // each vertex with its neighbours
	degree   [leafSize]uint8 // its neighbours, while it remains
	halo     [512]struct{ vertex, bit int32 }
}

// gone is the degree of a vertex that has been eliminated.
const gone = math.MaxUint8

// order sorts vertices into the order of their elimination.
func (l *leaf) order(d *dissection, vertices []int32) {
	l.load(d, vertices)
	var lowest uint8
	for done, degree := 0, l.degree[:len(vertices)]; done < len(vertices); {
		pivot := bytes.IndexByte(degree, lowest)
		if pivot < 0 {
			lowest++
			continue
		}
		vertices[done], degree[pivot] = l.vertices[pivot], gone
		done++
		for half, twins := range l.eliminate(pivot, lowest-1) {
			for ; twins != 0; twins &= twins - 1 {
				i := half<<6 + bits.TrailingZeros64(twins)
				vertices[done], degree[i] = l.vertices[i], gone
				done, lowest = done+1, lowest-1
			}
		}
	}
}

func (l *leaf) load(d *dissection, vertices []int32) {
	copy(l.vertices[:], vertices)
	slot := d.slot
	for i, v := range vertices {
		slot[v] = int32(i)
	}
	clear(l.halo[:])
	var halo int32
	for i, v := range vertices {
		var words [4]uint64
		words[i>>6&1] = 1 << (i & 63)
		for _, u := range d.neighbours(v) {
			k := slot[u]
			if k == finished {
				// A collision in this hash table only makes u count twice.
				h := &l.halo[uint32(u)*2654435761>>23]
				if h.vertex != u+1 {
					h.vertex, h.bit = u+1, leafSize+halo%127
					halo++
				}
				k = h.bit
			}
			words[k>>6&3] |= 1 << (k & 63)
		}
		l.rows[i] = row{words[0], words[1], words[2], words[3]}
		l.degree[i] = l.rows[i].degree()
	}
}

// eliminate removes pivot and joins its neighbours into a clique. Those that are left
// with the given degree have no others, and would be next, so it removes and returns them too.
func (l *leaf) eliminate(pivot int, least uint8) (twins [2]uint64) {
	var own [2]uint64
	own[pivot>>6&1] = 1 << (pivot & 63)
	p := l.rows[pivot]
	p.a, p.b = p.a&^own[0], p.b&^own[1]
	for half, word := range [2]uint64{p.a, p.b} {
		for ; word != 0; word &= word - 1 {
			i := (half<<6 + bits.TrailingZeros64(word)) & (leafSize - 1)
			r := &l.rows[i]
			joined := row{r.a&^own[0] | p.a, r.b&^own[1] | p.b, r.c | p.c, r.d | p.d}
			degree := joined.degree()
			*r, l.degree[i] = joined, degree
			twins[half] |= uint64(bit(degree == least)) << (i & 63)
		}
	}
	if twins == [2]uint64{} {
		return twins
	}
	count := uint8(bits.OnesCount64(twins[0]) + bits.OnesCount64(twins[1]))
	for half, word := range [2]uint64{p.a &^ twins[0], p.b &^ twins[1]} {
		for ; word != 0; word &= word - 1 {
			i := (half<<6 + bits.TrailingZeros64(word)) & (leafSize - 1)
			r := &l.rows[i]
			r.a, r.b, l.degree[i] = r.a&^twins[0], r.b&^twins[1], l.degree[i]-count
		}
	}
	return twins
}
