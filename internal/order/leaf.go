package order

import "math/bits"

// leafSize is the largest piece that is ordered without a cut.
const leafSize = 128

// A row is a set of the vertices of a leaf (two words) and of the separators
// around it (two more). Where those are too many, they share bits.
type row struct{ a, b, c, d uint64 }

func (r row) or(s row) row { return row{r.a | s.a, r.b | s.b, r.c | s.c, r.d | s.d} }

func (r row) count() int {
	return bits.OnesCount64(r.a) + bits.OnesCount64(r.b) + bits.OnesCount64(r.c) + bits.OnesCount64(r.d)
}

// A leaf orders a small piece by minimum degree, on its exact elimination graph.
type leaf struct {
	rows     [leafSize]row
	vertices [leafSize]int32
	degree   [leafSize]int
	halo     [1024]struct{ vertex, bit int32 }
}

func (l *leaf) order(d *dissection, vertices []int32) {
	n := copy(l.vertices[:], vertices)
	for i, v := range vertices {
		d.nodes[v].parent = int32(i)
	}
	clear(l.halo[:])
	var halo int32
	for i, v := range vertices {
		var words [4]uint64
		words[i>>6] = 1 << (i & 63)
		for _, u := range d.neighbours(v) {
			k := d.nodes[u].parent
			if d.side[u] == separator {
				h := &l.halo[uint32(u)*2654435761>>22]
				if h.vertex != u+1 {
					h.vertex, h.bit = u+1, leafSize+halo%128
					halo++
				}
				k = h.bit
			}
			words[k>>6&3] |= 1 << (k & 63)
		}
		l.rows[i] = row{words[0], words[1], words[2], words[3]}
		l.degree[i] = l.rows[i].count()
	}
	for k := range vertices {
		p := 0
		for i, degree := range l.degree[:n] {
			if degree < l.degree[p] {
				p = i
			}
		}
		vertices[k], l.degree[p] = l.vertices[p], 1<<20
		pivot := l.rows[p]
		var keep [2]uint64
		keep[p>>6] = 1 << (p & 63)
		for half, word := range [2]uint64{pivot.a &^ keep[0], pivot.b &^ keep[1]} {
			for ; word != 0; word &= word - 1 {
				i := half<<6 + bits.TrailingZeros64(word)
				r := l.rows[i].or(pivot)
				r.a &^= keep[0]
				r.b &^= keep[1]
				l.rows[i], l.degree[i] = r, r.count()
			}
		}
	}
}
