package delaunay

import "math"

// A triangle is remembered by an edge and its vertices, which tell whether it still exists.
type triangle struct {
	edge    Edge
	a, b, c int32
}

// A queue holds bad triangles in ranks: first the large ones, then the thin
// ones by the length of their shortest edge. Each rank is first in, first out.
type queue struct {
	ranks  [512][]triangle
	lowest int // no rank below it holds a triangle
}

func (q *queue) pushLarge(t triangle) { q.push(t, 0) }

// pushThin takes the square of the shortest edge, which is below 8.
func (q *queue) pushThin(t triangle, shortest2 float64) {
	const shift = 50 // four ranks to each binary exponent
	below8 := int(math.Float64bits(8)>>shift - math.Float64bits(shortest2)>>shift)
	q.push(t, max(len(q.ranks)-1-below8, 1))
}

func (q *queue) push(t triangle, rank int) {
	q.ranks[rank] = append(q.ranks[rank], t)
	q.lowest = min(q.lowest, rank)
}

func (q *queue) pop() (t triangle, large, ok bool) {
	for ; q.lowest < len(q.ranks); q.lowest++ {
		if rank := q.ranks[q.lowest]; len(rank) > 0 {
			q.ranks[q.lowest] = rank[1:]
			return rank[0], q.lowest == 0, true
		}
	}
	return triangle{}, false, false
}
