package order

import (
	"math"

	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// A site is a vertex's position on an integer grid, so that cuts are exact.
type site struct {
	at    [3]int32
	reach int32 // no neighbour is further away in the 1-norm
}

// gridBits leaves room in an int64 for the variance of a sample.
const gridBits = 25

// sitesFromPoints puts the points of the core on the grid, or returns nil if
// there are none to use. The unit of each axis is the typical step of an edge
// along it, which makes a stretched mesh round and a lattice exact.
func sitesFromPoints(c *core, points [][3]float64, workers int) []site {
	if points == nil {
		return nil
	}
	low, high := bounds(points)
	step := typicalStep(c, points)
	var steps float64 // across the longest axis
	for k := range step {
		if step[k] == 0 {
			step[k] = math.Inf(1)
		}
		steps = max(steps, (high[k]-low[k])/step[k])
	}
	if !(steps > 0 && steps <= math.MaxFloat64) {
		return nil
	}
	_, exponent := math.Frexp(steps)
	var scale [3]float64
	for k := range scale {
		scale[k] = math.Ldexp(1/step[k], gridBits-exponent)
	}
	sites := huge.Make[site](c.size())
	parallel.Chunks(workers, len(points), func(from, to int) {
		for i, v := range c.spare[from:to] {
			if v != removed {
				p, at := &points[from+i], &sites[v].at
				at[0], at[1], at[2] = snap(p[0]-low[0], scale[0]), snap(p[1]-low[1], scale[1]), snap(p[2]-low[2], scale[2])
			}
		}
	})
	parallel.Chunks(workers, len(sites), func(from, to int) {
		for v := from; v < to; v++ {
			at := &sites[v].at
			var reach int32
			for _, u := range c.neighbours(int32(v)) {
				other := &sites[u].at
				reach = max(reach, abs(other[0]-at[0])+abs(other[1]-at[1])+abs(other[2]-at[2]))
			}
			sites[v].reach = reach
		}
	})
	return sites
}

func abs(x int32) int32 { return (x ^ x>>31) - x>>31 }

func bounds(points [][3]float64) (low, high [3]float64) {
	low, high = points[0], points[0]
	for i := range points {
		for k, x := range &points[i] {
			if x < low[k] {
				low[k] = x
			} else if x > high[k] {
				high[k] = x
			}
		}
	}
	return low, high
}

// snap rounds x·scale to the grid. Anything off the grid, NaN too, becomes zero.
func snap(x, scale float64) int32 {
	if y := float64(x*scale) + 0.5; y >= 0 && y <= 1<<gridBits+1 {
		return int32(y)
	}
	return 0
}

// typicalStep returns, for each axis, the mean over a sample of vertices of the
// longest step to a neighbour.
func typicalStep(c *core, points [][3]float64) (step [3]float64) {
	sample := spread(nil, c.size(), 512)
	for _, v := range sample {
		p := points[c.original[v]]
		var longest [3]float64
		for _, u := range c.neighbours(v) {
			for k, x := range points[c.original[u]] {
				longest[k] = max(longest[k], math.Abs(x-p[k]))
			}
		}
		for k := range step {
			step[k] += float64(longest[k] / float64(len(sample)))
		}
	}
	return step
}

// spread returns min(n, count) indices below n, one from each of as many equal
// stretches, at offsets that follow no period of a lattice.
func spread(dst []int32, n, count int) []int32 {
	dst = resize(dst, min(n, count))
	length := uint64(n) << 16 / uint64(len(dst))
	for i := range dst {
		offset := uint64(uint16(i * 40503)) // 2¹⁶ over the golden ratio
		dst[i] = int32((uint64(i)<<16 + offset) * length >> 32)
	}
	return dst
}

// sitesFromGraph gives the vertices positions where the caller has none. Each
// coordinate is the number of edges to a landmark on the rim of the component.
func sitesFromGraph(c *core) []site {
	const hop = 16 // grid units, so that a mean can fall between two layers
	sites := huge.Make[site](c.size())
	queue, hops, nearest := make([]int32, c.size()+1), make([]int32, c.size()), make([]int32, c.size())
	for _, part := range c.components {
		if part.to-part.from <= leafSize {
			continue
		}
		for v := part.from; v < part.to; v++ {
			nearest[v], sites[v].reach = math.MaxInt32, 3*hop
		}
		remote := part.to - 1
		for axis := range 3 {
			landmark := c.measure(hops, nearest, queue, part, remote)
			c.measure(hops, nearest, queue, part, landmark)
			for v := part.from; v < part.to; v++ {
				sites[v].at[axis] = min(hops[v], 1<<gridBits/hop) * hop
				if nearest[v] > nearest[remote] {
					remote = v
				}
			}
		}
	}
	return sites
}

// measure sets hops to the distances from root within its component, lowers
// nearest to them, and returns a furthest vertex.
func (c *core) measure(hops, nearest, queue []int32, part span, root int32) int32 {
	for v := part.from; v < part.to; v++ {
		hops[v] = math.MaxInt32
	}
	queue[0], hops[root] = root, 0
	end := 1
	for head := 0; head < end; head++ {
		v := queue[head]
		nearest[v] = min(nearest[v], hops[v])
		next := hops[v] + 1
		for _, u := range c.neighbours(v) {
			h := hops[u]
			queue[end], hops[u] = u, next+(h-next)&((h-next)>>31) // the lesser, without a branch
			end += bit(h > next)
		}
	}
	return queue[end-1]
}
