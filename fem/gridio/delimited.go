package gridio

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/table"
)

// delimited reads a matrix of values, or a list of cells.
func (rd *reader) delimited(text string) ([]*Grid, error) {
	pairs, names := slices.Concat(table.PlaneNames, table.GlobeNames), []string(nil)
	for _, pair := range pairs {
		names = append(names, pair[:]...)
	}
	if t, err := table.Find(text, names...); err != nil {
		return nil, err
	} else if t != nil {
		if i := slices.IndexFunc(pairs, func(pair [2]string) bool { return t.Has(pair[0]) && t.Has(pair[1]) }); i >= 0 {
			return rd.listed(t, pairs[i][0], pairs[i][1])
		}
	}
	m, err := table.ParseMatrix(text, rd.format)
	if err != nil {
		return nil, err
	}
	// Three columns are x, y and a value, unless they are too short to be anything but a sample.
	const shortestList = 12
	if m.Columns == 3 && m.Rows >= 4 {
		var columns [3]table.Column
		for i, v := range m.Values {
			columns[i%3].Values = append(columns[i%3].Values, v)
		}
		if grids, err := rd.onLattice(columns[:], m.Notes); err == nil || m.Rows >= shortestList {
			return grids, err
		}
	}
	g := &Grid{X: m.X, Y: m.Y, Values: m.Values, Notes: m.Notes}
	if m.X == nil {
		g.X, g.Y = frame{-0.5, float64(m.Rows) - 0.5, 1, 1}.axes(m.Columns, m.Rows)
	}
	mirror(g.Values, m.Columns, !slices.IsSorted(g.X), !slices.IsSorted(g.Y))
	g.X, g.Y = evened(g.X), evened(g.Y)
	return []*Grid{g}, rd.screen(g)
}

// evened sorts an axis, and takes out a rounding so coarse that no GeoTIFF could hold it.
func evened(x []float64) []float64 {
	slices.Sort(x)
	if _, err := step("", x); err != nil {
		if n, _, _ := fitAxis(x); n == float64(len(x)) {
			return floats.Span(x, x[0], x[len(x)-1])
		}
	}
	return x
}

// screen takes the marks of no data out of a grid.
func (rd *reader) screen(g *Grid) error {
	notes, err := rd.format.Screen(g.Values)
	if g.Notes = slices.Concat(g.Notes, notes); err != nil && g.Name != "" {
		return fmt.Errorf("column %.40q: %w", g.Name, err)
	}
	return err
}

// listed returns a band for each column of numbers in a table, but for its coordinates.
func (rd *reader) listed(t *table.Table, x, y string) ([]*Grid, error) {
	columns := []table.Column{{Name: x, Role: table.Eastward, Literal: true}, {Name: y, Role: table.Northward, Literal: true}}
	others := t.Named(t.Others(x, y))
	wordy := slices.DeleteFunc(t.Wordy(rd.format), func(name string) bool { return !others.Has(name) })
	names := others.Others(wordy...)
	if len(names) == 0 {
		return nil, fault.Invalid("there is no column of numbers beside %s and %s; add one of values", x, y)
	}
	for _, name := range names[:min(len(names), rd.maxBands)] {
		columns = append(columns, table.Column{Name: name, Role: table.Band})
	}
	rows, err := t.Select(columns, rd.format)
	if err != nil {
		return nil, err
	}
	if len(wordy) > 0 {
		rows.Notes = append(rows.Notes, fmt.Sprintf("columns of text left out: %.40q", wordy))
	}
	if lines := rows.Incomplete; len(lines) > 0 {
		rows.Notes = append(rows.Notes, fmt.Sprintf("rows left out for a missing coordinate: %d, the first on line %d", len(lines), lines[0]))
	}
	return rd.onLattice(rows.Columns, rows.Notes)
}

// onLattice returns the columns that follow x and y as bands of the grid that those lie on.
func (rd *reader) onLattice(columns []table.Column, notes []string) (grids []*Grid, err error) {
	x, y, bands := columns[0].Values, columns[1].Values, columns[2:]
	lattice, cells, err := findLattice(x, y)
	if err != nil {
		return nil, err
	}
	size := len(lattice.X) * len(lattice.Y)
	if int64(len(bands))*int64(size) > maxValues {
		return nil, fault.TooLarge("%d columns on %d × %d cells exceed the limit of %d values; drop some", len(bands), len(lattice.X), len(lattice.Y), maxValues)
	}
	for _, c := range bands {
		g := lattice.Band(c.Name, slices.Repeat([]float64{math.NaN()}, size))
		for i, cell := range cells {
			g.Values[cell] = c.Values[i]
		}
		g.Notes = notes
		if err := rd.screen(g); err != nil {
			return nil, err
		}
		grids = append(grids, g)
	}
	return grids, nil
}

// findLattice returns the grid that some points lie on, without values, and the cell of each.
func findLattice(x, y []float64) (g *Grid, cells []int, err error) {
	const sparsest = 10 // cells for each point: scattered ones need a row and a column each
	columns, x0, dx := fitAxis(x)
	rows, y0, dy := fitAxis(y)
	if columns < 2 || rows < 2 || !(columns*rows <= min(sparsest*float64(len(x)), maxValues)) {
		return nil, nil, fault.Invalid("the %d lines of x, y and a value fill no regular grid; map scattered points with estimate.Auto or the command map", len(x))
	}
	if g, err = (frame{x0 - dx/2, y0 + (rows-0.5)*dy, dx, dy}).grid(int(columns), int(rows)); err != nil {
		return nil, nil, err
	}
	isTaken := make([]bool, len(g.X)*len(g.Y))
	for i := range x {
		cell := int(math.Round((y[i]-y0)/dy))*len(g.X) + int(math.Round((x[i]-x0)/dx))
		if isTaken[cell] {
			return nil, nil, fault.Invalid("two lines give the cell at (%v, %v); keep one", x[i], y[i])
		}
		isTaken[cell], cells = true, append(cells, cell)
	}
	return g, cells, nil
}

// fitAxis returns the length, the start and the step of the even axis that the
// values lie on, or a length of zero.
func fitAxis(x []float64) (n, start, step float64) {
	x = slices.Compact(slices.Sorted(slices.Values(x)))
	if len(x) < 2 || math.IsNaN(x[0]) {
		return 0, 0, 0
	}
	least := math.Inf(1)
	for i := range x[1:] {
		least = min(least, x[i+1]-x[i])
	}
	for i := range x[1:] { // gap by gap, so that the error of rounded coordinates does not add up
		n += math.Round((x[i+1] - x[i]) / least)
	}
	step = (x[len(x)-1] - x[0]) / n
	if slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(math.Remainder(v-x[0], step)) <= 2*unevenness*step) }) {
		return 0, 0, 0
	}
	return n + 1, x[0], step
}
