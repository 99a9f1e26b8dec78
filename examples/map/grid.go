package main

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/kdtree"
)

// A grid holds the cells of a map that are near enough to the data to be shown.
type grid struct {
	places
	x, y     []float64
	cells    []int      // the index of each place among all len(x)·len(y)
	stations *mat.Dense // the data, in the coordinates of the map
}

func newGrid(s *survey, size int) (*grid, error) {
	lo, hi := bounds(s.Points)
	reach := floats.Distance(lo, hi, 2) * min(max(1/math.Sqrt(float64(len(s.Values))), 0.05), 0.15)
	g := new(grid)
	g.stations, lo, hi = s.space.window(s.xy, reach)
	step := max(hi[0]-lo[0], hi[1]-lo[1]) / float64(size)
	g.x, g.y = centres(lo[0], hi[0], step), centres(lo[1], hi[1], step)
	all := mat.NewDense(len(g.x)*len(g.y), 2, nil)
	for cell := range len(g.x) * len(g.y) {
		all.SetRow(cell, []float64{g.x[cell%len(g.x)], g.y[cell/len(g.x)]})
	}
	points, err := s.space.embed(all)
	if err != nil {
		return nil, err
	}
	tree := kdtree.New(thinned(s.Points, reach/16), false)
	var xy []float64
	for cell := range len(g.x) * len(g.y) {
		if _, squared := tree.Nearest(kdtree.Point(points.RawRowView(cell))); squared <= reach*reach {
			g.cells, xy = append(g.cells, cell), append(xy, all.RawRowView(cell)...)
		}
	}
	if len(g.cells) == 0 {
		return nil, errors.New("no cell of the map is near the data; raise -size")
	}
	g.xy = mat.NewDense(len(g.cells), 2, xy)
	g.points, err = s.space.embed(g.xy)
	return g, err
}

// centres returns the middles of at least two cells, about a step wide, that fill [lo, hi].
func centres(lo, hi, step float64) []float64 {
	n := max(2, math.Round((hi-lo)/step))
	half := (hi - lo) / n / 2
	return floats.Span(make([]float64, int(n)), lo+half, hi-half)
}

// thinned keeps one point in each cube of the given side, since a k-d tree of
// repeated points is slow.
func thinned(points mat.Matrix, side float64) (kept kdtree.Points) {
	n, _ := points.Dims()
	seen := make(map[[3]float64]bool)
	for i := range n {
		p := mat.Row(nil, i, points)
		var cube [3]float64
		for k := range p {
			cube[k] = math.Floor(p[k] / side)
		}
		if !seen[cube] {
			seen[cube], kept = true, append(kept, p)
		}
	}
	return kept
}

// spread returns the values of the places on all cells, with NaN in between.
func (g *grid) spread(values []float64) []float64 {
	all := slices.Repeat([]float64{math.NaN()}, len(g.x)*len(g.y))
	for i, cell := range g.cells {
		all[cell] = values[i]
	}
	return all
}
