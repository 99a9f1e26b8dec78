package order

import (
	"math/rand/v2"
	"slices"
)

// fromEdges builds a graph on n vertices, dropping loops and repeated edges.
func fromEdges(n int, edges [][2]int) Graph {
	lists := make([][]int32, n)
	for _, e := range edges {
		if e[0] != e[1] {
			lists[e[0]] = append(lists[e[0]], int32(e[1]))
			lists[e[1]] = append(lists[e[1]], int32(e[0]))
		}
	}
	g := Graph{Start: make([]int32, 1, n+1)}
	for _, list := range lists {
		slices.Sort(list)
		g.Adj = append(g.Adj, slices.Compact(list)...)
		g.Start = append(g.Start, int32(len(g.Adj)))
	}
	return g
}

// A mesh is a graph under construction, with positions.
type mesh struct {
	points [][3]float64
	edges  [][2]int
}

func (m mesh) graph() Graph { return fromEdges(len(m.points), m.edges) }

// lattice joins each point of an nx × ny × nz box to those at the given offsets.
func lattice(nx, ny, nz int, offsets ...[3]int) (m mesh) {
	for v := range nx * ny * nz {
		x, y, z := v%nx, v/nx%ny, v/nx/ny
		m.points = append(m.points, [3]float64{float64(x), float64(y), float64(z)})
		for _, o := range offsets {
			if x, y, z := x+o[0], y+o[1], z+o[2]; min(x, y, z) >= 0 && x < nx && y < ny && z < nz {
				m.edges = append(m.edges, [2]int{v, x + nx*(y+ny*z)})
			}
		}
	}
	return m
}

var axes = [][3]int{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

// shuffled renumbers the vertices at random.
func (m mesh) shuffled() mesh {
	to := rand.New(rand.NewPCG(1, 2)).Perm(len(m.points))
	out := mesh{points: make([][3]float64, len(to))}
	for v, p := range m.points {
		out.points[to[v]] = p
	}
	for _, e := range m.edges {
		out.edges = append(out.edges, [2]int{to[e[0]], to[e[1]]})
	}
	return out
}

// factorSize returns the entries of the Cholesky factor, with its diagonal, and
// the sum of the squares of its column counts, by walking each row's subtree.
func factorSize(g Graph, perm []int32) (entries int, flops float64) {
	n := len(perm)
	position, parent, mark, count := make([]int, n), make([]int, n), make([]int, n), make([]int, n)
	for i, v := range perm {
		position[v] = i
	}
	for i, v := range perm {
		parent[i], mark[i], count[i] = none, i, 1
		for _, u := range g.neighbours(v) {
			for j := position[u]; j < i && mark[j] != i; j = parent[j] {
				mark[j] = i
				count[j]++
				if parent[j] == none {
					parent[j] = i
				}
			}
		}
	}
	for _, c := range count {
		entries += c
		flops += float64(c) * float64(c)
	}
	return entries, flops
}
