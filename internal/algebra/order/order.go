// Package order finds elimination orders that keep a Cholesky factor sparse.
//
// The method is nested dissection. A piece of the graph is cut in two by a
// plane, or by multilevel bisection where planes serve badly; without
// coordinates, distances in the graph stand in for them. A maximum flow then
// finds the smallest separator near that cut, which is numbered after both
// halves. Small pieces are ordered by minimum degree on bit sets.
package order

import (
	"slices"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// Graph is an undirected graph in which the neighbours of v are
// Adj[Start[v]:Start[v+1]]. Each edge is listed once at each of its two ends,
// and there are no self loops.
type Graph struct{ Start, Adj []int32 }

func (g *Graph) size() int                  { return max(len(g.Start)-1, 0) }
func (g *Graph) degree(v int32) int32       { return g.Start[v+1] - g.Start[v] }
func (g *Graph) neighbours(v int32) []int32 { return g.Adj[g.Start[v]:g.Start[v+1]] }

// Batch is the most vertices that [Graph.Fetch] takes.
const Batch = 256

// Fetch brings the neighbours of some vertices into the cache. Its loops are so short
// that many misses overlap. The result only keeps the reads from being dropped.
//
//go:noinline
func (g *Graph) Fetch(vertices []int32) (sum int32) {
	var ends [Batch][2]int32
	start, adj := g.Start, g.Adj
	for i, v := range vertices {
		ends[uint8(i)] = [2]int32(start[v:])
	}
	for _, e := range ends[:len(vertices)] {
		if e[0] < e[1] {
			sum += adj[e[0]] + adj[e[1]-1]
		}
	}
	return sum
}

// Dissect returns an elimination order for g, as perm[new] = old.
//
// points is nil or holds a position for each vertex. It is only a hint: useless
// positions cost some time and little fill. Forests, chains among them, get no
// fill and take linear time; a mesh takes O(n log n). The result is the same for
// any number of workers and on every architecture.
func Dissect(g Graph, points [][3]float64, workers int) []int32 {
	perm := huge.Make[int32](g.size())
	core := extractCore(&g, perm)
	if core.size() == 0 {
		return perm
	}
	sites, planeLoad := sitesFromPoints(core, points, workers), float64(planarLoad)
	if sites == nil {
		sites, planeLoad = sitesFromGraph(core), 0
	}
	d := newDissection(core.Graph, sites, core.spare)
	order := core.order
	pieces := make([]piece, len(core.components))
	for i, c := range core.components {
		pieces[i] = piece{vertices: order[c.from:c.to], planeLoad: planeLoad}
	}
	d.run(pieces, len(order), max(workers, 1))
	for i, v := range order {
		order[i] = core.original[v]
	}
	huge.Release(core.Start, core.Adj, core.original, d.slot, d.number)
	huge.Release(sites)
	return perm
}

const none = -1

// A side tells where a vertex stands in the cut of its piece.
type side uint8

const (
	left side = iota
	right
	separator
)

// A dissection holds the state of every vertex. The neighbours of a piece all
// lie in finished separators, which are only read, so pieces can be worked on at
// the same time.
type dissection struct {
	Graph
	sites  []site
	side   []side
	number []int32 // in the band of its piece, outside, or walled
	slot   []int32 // finished in a separator, and scratch space within a piece
}

func newDissection(g Graph, sites []site, slot []int32) *dissection {
	n := g.size()
	return &dissection{Graph: g, sites: sites, side: make([]side, n), number: huge.Make[int32](n), slot: slot}
}

// A piece is a stretch of the order that is still to be arranged.
type piece struct {
	vertices  []int32
	planeLoad float64 // up to which a plane is taken without trying the graph
	bestLoad  float64 // of the last enclosing cut for which both were tried
}

// A worker holds the buffers of one goroutine.
type worker struct {
	*dissection
	band     band
	leaf     leaf
	bisector bisector

	sample  []int32 // of the piece's vertices
	border  []int32 // of the plane's cut
	near    []int32 // vertices close to a cut
	crossed []side  // for each of them, the planes that its edges cross
	saved   []side  // the sides under the other method
	spare   []int32
}

// run orders the pieces, which have total vertices between them. It splits them
// in rounds until they are small enough to be shared out evenly.
func (d *dissection) run(pieces []piece, total, workers int) {
	grain := total
	if workers > 1 {
		grain = max(total/(4*workers), 16*leafSize)
	}
	team := make([]*worker, workers)
	for len(pieces) > 0 {
		halves := make([]piece, 2*len(pieces))
		parallel.For(workers, len(pieces), func(id, i int) {
			if team[id] == nil {
				team[id] = &worker{dissection: d}
			}
			if p := pieces[i]; len(p.vertices) > grain {
				halves[2*i], halves[2*i+1] = team[id].split(p)
			} else {
				team[id].dissect(p)
			}
		})
		pieces = slices.DeleteFunc(halves, func(p piece) bool { return len(p.vertices) == 0 })
	}
}

// dissect orders a piece completely.
func (w *worker) dissect(p piece) {
	if len(p.vertices) <= leafSize {
		w.leaf.order(w.dissection, p.vertices)
		return
	}
	a, b := w.split(p)
	w.dissect(a)
	w.dissect(b)
}

// split moves a separator to the end of p, and returns the two halves.
func (w *worker) split(p piece) (a, b piece) {
	c := w.separate(&p)
	w.spare = resize(w.spare, c[right]+1)
	vertices, sides, onRight := p.vertices, w.side, w.spare
	var nLeft, nRight int
	w.border = w.border[:0]
	for _, v := range vertices {
		s := int(sides[v])
		if s == int(separator) {
			w.border = append(w.border, v)
			continue
		}
		vertices[nLeft], onRight[nRight] = v, v
		nLeft, nRight = nLeft+1-s, nRight+s
	}
	copy(vertices[nLeft:], onRight[:nRight])
	copy(vertices[nLeft+nRight:], w.border)
	for _, v := range w.border {
		w.slot[v], w.number[v] = finished, walled
	}
	a, b = p, p
	a.vertices, b.vertices = vertices[:nLeft], vertices[nLeft:nLeft+nRight]
	return a, b
}

// resize returns a slice of length n with arbitrary contents, reusing s if it can.
func resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, n+n/8)
}

// bit compiles to a flag move, which lets hot loops go without branches.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
