package delaunay

import "math"

// A triangle is remembered by an edge and its vertices, which tell whether it still exists.
type triangle struct {
	edge    Edge
	a, b, c int32
}

// A rank says how soon a bad triangle is mended.
type rank int

const (
	open  rank = iota // too large, and perhaps with room for a node of the lattice
	large             // too large; the ranks above it are thin
	ranks = 512
)

// thin ranks a triangle by the square of its shortest edge, which is below 8.
func thin(shortest2 float64) rank {
	const shift = 50 // four ranks to each binary exponent
	return max(ranks-1-rank(math.Float64bits(8)>>shift-math.Float64bits(shortest2)>>shift), large+1)
}

// A queue yields the lowest rank first, and within a rank the oldest.
type queue struct {
	waiting [ranks][]triangle
	lowest  rank // no rank below it holds a triangle
}

func (q *queue) push(t triangle, at rank) {
	q.waiting[at] = append(q.waiting[at], t)
	q.lowest = min(q.lowest, at)
}

func (q *queue) pop() (t triangle, at rank, ok bool) {
	for ; q.lowest < ranks; q.lowest++ {
		if line := q.waiting[q.lowest]; len(line) > 0 {
			q.waiting[q.lowest] = line[1:]
			return line[0], q.lowest, true
		}
	}
	return triangle{}, 0, false
}
