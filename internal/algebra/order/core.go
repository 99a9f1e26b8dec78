package order

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A core is the part of a graph that is worth dissecting. It is numbered breadth
// first, so that neighbours lie close in memory whatever the caller's numbering.
type core struct {
	Graph
	original   []int32 // the caller's number of each vertex
	order      []int32 // the core's stretch of the permutation, in its own numbers
	spare      []int32 // the number of each of the caller's vertices, or removed; then scratch space
	components []span  // those that are still to be ordered
}

type span struct{ from, to int32 }

// Values of a vertex's number in the core before it has one.
const (
	unvisited = -1
	removed   = -2
)

// narrow is the largest breadth-first front of a component that is ordered as a
// band. The search may start in the middle, so the band is about half as wide.
const narrow = 8

// extractCore fills perm with the trees that hang off g, then the core, then the
// vertices of very high degree.
func extractCore(g *Graph, perm []int32) *core {
	number := huge.Make[int32](len(perm))
	hubs := removeHubs(g, number)
	copy(perm[len(perm)-len(hubs):], hubs)
	spare := huge.Make[int32](len(perm) + 1)
	trees := peelTrees(g, number, hubs, spare[:len(perm)], perm[:0])

	c := &core{original: spare, spare: number, order: perm[len(trees) : len(perm)-len(hubs)]}
	if len(c.order) == 0 {
		return c
	}
	for v := range c.order {
		c.order[v] = int32(v)
	}
	c.Start = huge.Make[int32](len(c.order) + 1)
	c.Adj = huge.Make[int32](len(g.Adj) + 1)
	var next int32
	for root := range number {
		if number[root] != unvisited {
			continue
		}
		end, width := c.search(g, number, int32(root), next)
		if width > narrow || end-next <= leafSize {
			c.components = append(c.components, span{next, end})
		} else {
			for _, v := range c.original[next:end] {
				number[v] = unvisited
			}
			c.search(g, number, c.original[end-1], next)
			slices.Reverse(c.order[next:end])
		}
		next = end
	}
	return c
}

// removeHubs marks each vertex as unvisited or, if it has so many neighbours that
// it would join nearly every separator, as removed. It returns the latter.
func removeHubs(g *Graph, number []int32) (hubs []int32) {
	limit := int32(max(64, 10*math.Sqrt(float64(len(number)))))
	for v := range int32(len(number)) {
		number[v] = unvisited
		if g.degree(v) > limit {
			number[v] = removed
			hubs = append(hubs, v)
		}
	}
	return hubs
}

// peelTrees removes vertices with at most one neighbour left, for as long as
// there are any, and appends them to order. Eliminating them causes no fill.
// degree is scratch space.
func peelTrees(g *Graph, number, hubs, degree, order []int32) []int32 {
	for v := range degree {
		degree[v] = g.degree(int32(v))
	}
	for _, hub := range hubs {
		for _, v := range g.neighbours(hub) {
			degree[v]--
		}
	}
	for tip := range int32(len(number)) {
		for v := tip; degree[v] <= 1 && number[v] != removed; {
			number[v] = removed
			order = append(order, v)
			for _, u := range g.neighbours(v) {
				if number[u] != removed {
					degree[u]--
					v = u
				}
			}
		}
	}
	return order
}

// search numbers the component of root breadth first from first on, and copies
// its edges. It returns the next free number and the largest front that it met.
func (c *core) search(g *Graph, number []int32, root, first int32) (end, width int32) {
	queue, adj, edges := c.original, c.Adj, c.Start[first]
	queue[first], number[root] = root, first
	end = first + 1
	for head := first; head < end; {
		width = max(width, end-head)
		batch, from := queue[head:min(end, head+Batch)], edges
		g.Fetch(batch)
		for i, v := range batch {
			row := adj[edges:][:g.degree(v)]
			if copy(row, g.neighbours(v)); len(c.order) < len(number) {
				row = slices.DeleteFunc(row, func(u int32) bool { return number[u] == removed })
			}
			edges += int32(len(row))
			c.Start[int(head)+1+i] = edges
		}
		end = rename(adj[from:edges], number, queue, end)
		head += int32(len(batch))
	}
	return end, width
}

// rename replaces vertices by their numbers. Those without one get the next from end on,
// and join the queue. It returns the next free number.
//
//go:noinline
func rename(vertices, number, queue []int32, end int32) int32 {
	for e, u := range vertices {
		k := number[u]
		fresh := k >> 31 // all ones if unvisited
		k &= end | ^fresh
		vertices[e], number[u], queue[end] = k, k, u
		end -= fresh
	}
	return end
}
