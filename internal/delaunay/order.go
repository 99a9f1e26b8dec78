package delaunay

import (
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"
)

// A sort key holds a round above a position on the Hilbert curve.
const (
	hilbertLevels = 30
	lastRound     = 15
)

type keyed struct {
	key   uint64
	index int32
}

// insertionOrder deals the points at random into rounds that grow eightfold,
// and follows a Hilbert curve within each round. Chance bounds the expected
// number of flips on any input, and the curve keeps each walk short.
func insertionOrder(points []r2.Vec) []int32 {
	box := Bounds(points)
	scale := 0.0
	if side := max(box.Size().X, box.Size().Y); side > 0 {
		scale = (1<<hilbertLevels - 1) / side
	}
	random := rand.NewPCG(1, 2)
	items := make([]keyed, len(points))
	for i, p := range points {
		round := lastRound - min(bits.TrailingZeros64(random.Uint64())/3, lastRound)
		cell := r2.Scale(scale, r2.Sub(p, box.Min))
		items[i] = keyed{uint64(round)<<(2*hilbertLevels) | hilbert(uint32(cell.X), uint32(cell.Y)), int32(i)}
	}
	sortByKey(items, make([]keyed, len(items)), 56)
	order := make([]int32, len(points))
	for i, item := range items {
		order[i] = item.index
	}
	return order
}

// hilbert returns the position of the cell (x, y) along the Hilbert curve.
func hilbert(x, y uint32) (position uint64) {
	for level := hilbertLevels - 1; level >= 0; level-- {
		right, up := x>>level&1, y>>level&1
		position = position<<2 | uint64(3*right^up)
		// The two lower quadrants hold the curve reflected in a diagonal.
		lower := up - 1
		change := lower & (x ^ y ^ -right)
		x, y = x^change, y^change
	}
	return position
}

// sortByKey is a stable radix sort, from the byte at shift downwards, of items
// that agree above that byte. It is several times as fast as a comparison sort.
func sortByKey(items, scratch []keyed, shift int) {
	if len(items) <= 48 {
		for i := range items {
			for j := i; j > 0 && items[j].key < items[j-1].key; j-- {
				items[j], items[j-1] = items[j-1], items[j]
			}
		}
		return
	}
	var next [256]int
	for _, item := range items {
		next[byte(item.key>>shift)]++
	}
	start := 0
	for digit, count := range next {
		next[digit], start = start, start+count
	}
	for _, item := range items {
		digit := byte(item.key >> shift)
		scratch[next[digit]] = item
		next[digit]++
	}
	copy(items, scratch)
	if shift == 0 {
		return
	}
	start = 0
	for _, end := range next {
		sortByKey(items[start:end], scratch, shift-8)
		start = end
	}
}
