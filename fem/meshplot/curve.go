package meshplot

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A curve is a function of x in unbroken pieces. Unlike [plotter.Line], it
// strokes no more points than the page can show.
type curve struct {
	pieces []plotter.XYs
	style  draw.LineStyle
}

func (cv curve) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	far := 1e6 * c.Size().Y // clipping needs finite points
	for _, piece := range cv.pieces {
		points := make([]vg.Point, len(piece))
		for i, q := range piece {
			points[i] = vg.Point{X: x(q.X), Y: min(max(y(q.Y), -far), far)}
		}
		// The time to rasterise a jagged path grows as the square of its length.
		const run = 64
		for rest := thin(points); len(rest) > 1; rest = rest[min(run-2, len(rest)):] {
			c.StrokeLines(cv.style, c.ClipLinesXY(rest[:min(run, len(rest))])...)
		}
	}
}

// thin keeps the first, lowest, highest and last of the points in each column a
// quarter of a point wide, in their order. It overwrites its argument.
func thin(points []vg.Point) []vg.Point {
	column := func(i int) float64 { return math.Floor(4 * points[i].X.Points()) }
	kept := points[:0]
	for first, end := 0, 1; first < len(points); first, end = end, end+1 {
		low, high := first, first
		for ; end < len(points) && column(end) == column(first); end++ {
			if points[end].Y < points[low].Y {
				low = end
			}
			if points[end].Y > points[high].Y {
				high = end
			}
		}
		last := -1
		for _, i := range [...]int{first, min(low, high), max(low, high), end - 1} {
			if i != last {
				kept, last = append(kept, points[i]), i
			}
		}
	}
	return kept
}
