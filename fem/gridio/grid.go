package gridio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem/internal/axis"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A Grid is one band of a raster. One that was read also remembers the exact corner
// of its file, and a coordinate system that has no EPSG code. A copy of the struct
// keeps those, as does [Grid.Band], until X, Y or EPSG is changed.
//
// A grid that is nil, or has not one value for each cell, has no data and no gaps.
// [Grid.Mesh] and [WriteGeoTIFF] say what is wrong with it.
type Grid struct {
	X, Y   []float64 // the centres of the cells, ascending
	Values []float64 // Values[j*len(X)+i] is at (X[i], Y[j]); NaN where there are no data
	EPSG   int       // zero: unknown

	Name  string   // of the band; it may be empty
	Notes []string // what the reader left out or assumed

	frame  frame
	system *system
}

// Band returns a grid in the same place as g, with the given name and values. It
// copies no slice. It is nil if g is.
func (g *Grid) Band(name string, values []float64) *Grid {
	if g == nil {
		return nil
	}
	band := *g
	band.Name, band.Values, band.Notes = name, values, nil
	return &band
}

// Data returns the centres of the cells that have data, one a row, and their values.
// Both are nil if there are none.
func (g *Grid) Data() (points *mat.Dense, values []float64) {
	if points = g.centres(false); points == nil {
		return nil, nil
	}
	return points, slices.DeleteFunc(slices.Clone(g.Values), math.IsNaN)
}

// Gaps is as [Grid.Data], for the cells that have none.
func (g *Grid) Gaps() *mat.Dense { return g.centres(true) }

func (g *Grid) centres(ofGaps bool) *mat.Dense {
	if g.checkLength() != nil {
		return nil
	}
	var xy []float64
	for cell, v := range g.Values {
		if math.IsNaN(v) == ofGaps {
			xy = append(xy, g.X[cell%len(g.X)], g.Y[cell/len(g.X)])
		}
	}
	if xy == nil {
		return nil
	}
	return mat.NewDense(len(xy)/2, 2, xy)
}

// Fill returns a [Grid.Band] with the name and the data of g, and with value(i) in the
// cell of row i of [Grid.Gaps]. The Mean method of a prediction at the gaps will do.
// A nil function leaves the gaps.
func (g *Grid) Fill(value func(i int) float64) *Grid {
	if g == nil {
		return nil
	}
	filled, i := slices.Clone(g.Values), 0
	canFill := value != nil && g.checkLength() == nil
	for cell, v := range filled {
		if canFill && math.IsNaN(v) {
			filled[cell] = value(i)
			i++
		}
	}
	return g.Band(g.Name, filled)
}

func (g *Grid) checkLength() error {
	if g == nil {
		return fault.Invalid("the grid is nil; give one")
	}
	if len(g.Values) == 0 || int64(len(g.Values)) != int64(len(g.X))*int64(len(g.Y)) {
		return fault.Invalid("there are %d values for %d × %d cells; give one for each, and at least one cell", len(g.Values), len(g.X), len(g.Y))
	}
	return nil
}

// A frame places evenly spaced cells, as GDAL does.
type frame struct{ west, north, width, height float64 }

// axes returns the centres of so many columns and rows.
func (f frame) axes(columns, rows int) (x, y []float64) {
	x, y = make([]float64, columns), make([]float64, rows)
	for i := range x {
		x[i] = f.west + float64((float64(i)+0.5)*f.width)
	}
	for j := range y {
		y[j] = f.north - float64((float64(rows-j)-0.5)*f.height)
	}
	return x, y
}

// grid returns the grid of the frame, without values.
func (f frame) grid(columns, rows int) (*Grid, error) {
	x, y := f.axes(columns, rows)
	if !(f.width > 0 && f.height > 0) || !ascends(x) || !ascends(y) {
		return nil, fault.Invalid("cells of %v × %v from the corner (%v, %v) have no distinct places; correct the file's georeference", f.width, f.height, f.west, f.north)
	}
	return &Grid{X: x, Y: y, frame: f}, nil
}

func ascends(x []float64) bool {
	if len(x) == 1 {
		return !fault.NotFinite(x[0])
	}
	return axis.Check("", "", x) == nil && x[0] < x[1]
}

// unevenness is how far from its place a centre may be, in cells. It allows for
// coordinates that were printed with few digits, and cannot be seen on a map.
const unevenness = 0.02

// findFrame returns the frame of the file that g came from, if it still holds, and
// otherwise the one that X and Y give. A single row or column gets square cells.
func (g *Grid) findFrame() (frame, error) {
	if x, y := g.frame.axes(len(g.X), len(g.Y)); g.frame.width > 0 && slices.Equal(x, g.X) && slices.Equal(y, g.Y) {
		return g.frame, nil
	}
	width, err := step("X", g.X)
	if err != nil {
		return frame{}, err
	}
	height, err := step("Y", g.Y)
	if err != nil {
		return frame{}, err
	}
	if width == 0 || height == 0 {
		width = cmp.Or(width, height, 1)
		height = width
	}
	return frame{g.X[0] - width/2, g.Y[len(g.Y)-1] + height/2, width, height}, nil
}

// step returns the even step of an axis, or zero if it has one value.
func step(name string, x []float64) (float64, error) {
	if !ascends(x) {
		return 0, fault.Invalid("%s does not ascend through finite values; sort it, and the values with it", name)
	}
	h := (x[len(x)-1] - x[0]) / float64(max(len(x)-1, 1))
	for i, v := range x {
		if even := x[0] + float64(i)*h; !(math.Abs(v-even) <= unevenness*h) {
			return 0, fault.Invalid("%s[%d] is %v where even steps put %v; a GeoTIFF needs those, so resample the values", name, i, v, even)
		}
	}
	return h, nil
}

// mirror reverses the order of the columns of values, of the rows, or of both.
func mirror(values []float64, width int, columns, rows bool) {
	if rows {
		slices.Reverse(values)
	}
	if rows != columns {
		for row := range slices.Chunk(values, width) {
			slices.Reverse(row)
		}
	}
}
