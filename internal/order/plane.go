package order

import (
	"math"
	"slices"
)

// A site is a vertex's position on an integer grid, so that cuts are exact.
type site struct {
	x, y, z int32
	reach   int32 // no neighbour is further away along any axis
}

// gridBits leaves room in an int32 for differences of projections.
const gridBits = 28

// A direction is the normal of a cutting plane.
type direction struct{ x, y, z int32 }

// directions holds the axes and diagonals of a cube, first those in the plane.
var directions = [...]direction{
	{1, 1, 0}, {1, -1, 0}, {1, 0, 0}, {0, 1, 0},
	{1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1},
	{1, 0, 1}, {1, 0, -1}, {0, 1, 1}, {0, 1, -1}, {0, 0, 1},
}

func (d direction) project(s *site) int32 { return d.x*s.x + d.y*s.y + d.z*s.z }

func abs(x int32) int32 { return max(x, -x) }

// newSites puts the points of the core on the grid, or returns nil if there are
// none to use. Each axis is scaled by the typical step of an edge along it, which
// makes a stretched mesh round and a lattice exact.
func newSites(c *core, points [][3]float64) []site {
	if points == nil {
		return nil
	}
	low, high := points[0], points[0]
	for i := range points {
		for k, x := range &points[i] {
			if x < low[k] {
				low[k] = x
			} else if x > high[k] {
				high[k] = x
			}
		}
	}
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
	sites := make([]site, c.size())
	for v := range sites {
		p := &points[c.original[v]]
		sites[v] = site{x: snap(p[0]-low[0], scale[0]), y: snap(p[1]-low[1], scale[1]), z: snap(p[2]-low[2], scale[2])}
	}
	for v := range sites {
		s := &sites[v]
		var reach int32
		for _, u := range c.neighbours(int32(v)) {
			t := &sites[u]
			reach = max(reach, abs(t.x-s.x), abs(t.y-s.y), abs(t.z-s.z))
		}
		s.reach = reach
	}
	return sites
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

// A stride holds, for each direction, how far one edge typically advances.
type stride [len(directions)]float64

func (w *worker) measureStride(vertices []int32) *stride {
	var total stride
	w.sample = spread(w.sample, len(vertices), 64)
	for _, i := range w.sample {
		v := vertices[i]
		for k, d := range directions {
			low := d.project(&w.sites[v])
			high := low
			for _, u := range w.neighbours(v) {
				t := d.project(&w.sites[u])
				low, high = min(low, t), max(high, t)
			}
			total[k] += float64(high - low)
		}
	}
	return &total
}

// cutByPlane halves p across the direction in which it is the most edges long.
// It leaves in w.near the left vertices that may have a neighbour on the right.
func (w *worker) cutByPlane(p *piece) cut {
	n := len(p.vertices)
	if p.stride == nil || n > 4096 {
		p.stride = w.measureStride(p.vertices)
	}
	w.sample = spread(w.sample, n, min(32+n/64, 1024))
	var sum, square [len(directions)]float64
	origin := w.sites[p.vertices[0]]
	for _, i := range w.sample {
		for k, d := range directions {
			t := float64(d.project(&w.sites[p.vertices[i]]) - d.project(&origin))
			sum[k] += t
			square[k] += float64(t * t)
		}
	}
	var best direction
	var longest float64
	for k, d := range directions {
		length := (square[k] - sum[k]*sum[k]/float64(len(w.sample))) / (p.stride[k] * p.stride[k])
		if length > longest {
			best, longest = d, length
		}
	}
	for j, i := range w.sample {
		w.sample[j] = best.project(&w.sites[p.vertices[i]])
	}
	slices.Sort(w.sample)
	median := w.sample[len(w.sample)/2]

	norm := abs(best.x) + abs(best.y) + abs(best.z)
	near := w.near[:0]
	var nRight int
	for _, v := range p.vertices {
		s := &w.sites[v]
		gap := median - best.project(s)
		w.side[v] = side(bit(gap < 0))
		nRight += bit(gap < 0)
		if uint32(gap) < uint32(norm*s.reach) {
			near = append(near, v)
		}
	}
	w.near = near
	return cut{n - nRight, nRight}
}
