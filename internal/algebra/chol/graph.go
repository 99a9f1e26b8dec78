package chol

import (
	"github.com/lapfield/lapfield/internal/algebra/order"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

const none = -1

// adjacency returns the off-diagonal part of p.
func adjacency(p Pattern, workers int) order.Graph {
	g := order.Graph{Start: huge.Make[int32](len(p.Start)), Adj: huge.Make[int32](len(p.Index) - p.size())}
	parallel.Chunks(workers, p.size(), func(from, to int) {
		for i := from; i < to; i++ {
			start, end := p.Start[i], p.Start[i+1]
			g.Start[i+1] = int32(end - i - 1)
			row, own := p.Index[start:end], g.Adj[start-i:end-i-1]
			for k := range own {
				own[k] = int32(row[k+int(bit(row[k] >= i))])
			}
		}
	})
	return g
}

// A triangle is the lower one of a permuted pattern, by columns.
type triangle struct {
	columns       []span  // of the other two, with the diagonal first
	rows, sources []int32 // of each entry: its new row, and its place in the pattern
}

type span struct{ from, to int32 }

// newTriangle returns the pattern of g with unknown perm[i] renamed i. Each worker takes
// a stretch of the columns, with room for their whole rows, of which it touches half.
func newTriangle(g order.Graph, perm []int32, workers int) triangle {
	size, name := len(g.Adj)+len(perm)+workers, Positions(perm)
	t := triangle{huge.Make[span](len(perm)), huge.Make[int32](size), huge.Make[int32](size)}
	room := make([]int32, workers)
	for w := range workers - 1 {
		from, to := parallel.Part(len(perm), w, workers)
		room[w+1] = room[w] + 1
		for _, v := range perm[from:to] {
			room[w+1] += g.Start[v+1] - g.Start[v] + 1
		}
	}
	parallel.For(workers, workers, func(_, w int) {
		at := room[w]
		for first, end := parallel.Part(len(perm), w, workers); first < end; first += order.Batch {
			vertices, columns := perm[first:min(first+order.Batch, end)], t.columns[first:]
			g.Fetch(vertices)
			for k, v := range vertices {
				from := g.Start[v]
				count, before := later(t.rows[at+1:], t.sources[at+1:], g.Adj[from:g.Start[v+1]], name, v, from+v)
				t.rows[at], t.sources[at] = int32(first+k), from+v+before
				columns[k], at = span{at, at + 1 + count}, at+1+count
			}
		}
	})
	huge.Release(name)
	return t
}

// later lists the neighbours that are named after v, and may overwrite one more. Their
// entries start at source. It also counts those that the pattern has before the diagonal.
//
//go:noinline
func later(rows, sources, neighbours, name []int32, v, source int32) (count, before int32) {
	sources, own := sources[:len(rows)], name[v]
	var n uint
	for _, u := range neighbours {
		row, beyond := name[u], int32(uint32(v-u)>>31)
		rows[n], sources[n] = row, source+beyond
		n, source, before = n+uint(uint32(own-row)>>31), source+1, before+1-beyond
	}
	return int32(n), before
}

// bit compiles to a flag move, so that loops need no unpredictable branch.
func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// Positions returns the inverse of a permutation.
func Positions(perm []int32) []int32 {
	inv := huge.Make[int32](len(perm))
	for i, v := range perm {
		inv[v] = int32(i)
	}
	return inv
}

func filled(n, value int32) []int32 {
	s := huge.Make[int32](int(n))
	for i := range s {
		s[i] = value
	}
	return s
}
