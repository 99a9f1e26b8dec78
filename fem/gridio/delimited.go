package gridio

import (
	"math"
	"slices"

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
			return rd.listed(t, pairs[i])
		}
	}
	m, err := table.ParseMatrix(text, rd.format)
	if err != nil {
		return nil, err
	}
	// Three columns are x, y and a value, unless they are too short to be anything but a sample.
	const shortestList = 12
	if m.Columns == 3 && m.Rows >= 4 {
		if g, err := rd.unnamedList(m); err == nil || m.Rows >= shortestList {
			return []*Grid{g}, err
		}
	}
	g := &Grid{X: m.X, Y: m.Y, Values: m.Values, Notes: m.Notes}
	if m.X == nil {
		g.X, g.Y = frame{-0.5, float64(m.Rows) - 0.5, 1, 1}.axes(m.Columns, m.Rows)
	}
	mirror(g.Values, m.Columns, !slices.IsSorted(g.X), !slices.IsSorted(g.Y))
	slices.Sort(g.X)
	slices.Sort(g.Y)
	notes, err := rd.format.Screen(g.Values)
	g.Notes = append(g.Notes, notes...)
	return []*Grid{g}, err
}

// listed returns a band for each column of a table but its coordinates.
func (rd *reader) listed(t *table.Table, pair [2]string) (grids []*Grid, err error) {
	place := []table.Column{{Name: pair[0], Role: table.Eastward, Literal: true}, {Name: pair[1], Role: table.Northward, Literal: true}}
	all, err := t.Select(place, rd.format)
	if err != nil {
		return nil, err
	}
	l, err := newLattice(all.Columns[0].Values, all.Columns[1].Values)
	if err != nil {
		return nil, err
	}
	names := t.Others(pair[:]...)
	if names = names[:min(len(names), rd.maxBands)]; len(names) == 0 {
		return nil, fault.Invalid("there is no column beside %s and %s; add one of values", pair[0], pair[1])
	} else if int64(len(names))*int64(len(l.X)*len(l.Y)) > maxValues {
		return nil, fault.TooLarge("%d columns on %d × %d cells exceed the limit of %d values; drop some", len(names), len(l.X), len(l.Y), maxValues)
	}
	for _, name := range names {
		rows, err := t.Select(append(place, table.Column{Name: name}), rd.format)
		if err != nil {
			return nil, err
		}
		g := l.place(rows.Columns[0].Values, rows.Columns[1].Values, rows.Columns[2].Values)
		g.Name, g.Notes = name, rows.Notes
		grids = append(grids, g)
	}
	return grids, nil
}

func (rd *reader) unnamedList(m *table.Matrix) (*Grid, error) {
	var columns [3][]float64
	for i, v := range m.Values {
		columns[i%3] = append(columns[i%3], v)
	}
	l, err := newLattice(columns[0], columns[1])
	if err != nil {
		return nil, err
	}
	g := l.place(columns[0], columns[1], columns[2])
	notes, err := rd.format.Screen(g.Values)
	g.Notes = append(m.Notes, notes...)
	return g, err
}

// A lattice is the grid that some points lie on.
type lattice struct{ *Grid }

func newLattice(x, y []float64) (lattice, error) {
	const sparsest = 10 // cells for each point: scattered ones need a row and a column each
	columns, x0, dx := fitAxis(x)
	rows, y0, dy := fitAxis(y)
	if columns < 2 || rows < 2 || !(columns*rows <= min(sparsest*float64(len(x)), maxValues)) {
		return lattice{}, fault.Invalid("the %d lines of x, y and a value fill no regular grid; map scattered points with estimate.Auto or the command map", len(x))
	}
	g, err := frame{x0 - dx/2, y0 + (rows-0.5)*dy, dx, dy}.grid(int(columns), int(rows))
	if err != nil {
		return lattice{}, err
	}
	l, isTaken := lattice{g}, make([]bool, len(g.X)*len(g.Y))
	for i := range x {
		cell := l.cell(x[i], y[i])
		if isTaken[cell] {
			return l, fault.Invalid("two lines give the cell at (%v, %v); keep one", x[i], y[i])
		}
		isTaken[cell] = true
	}
	return l, nil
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

func (l lattice) cell(x, y float64) int {
	return int(math.Round((y-l.Y[0])/l.frame.height))*len(l.X) + int(math.Round((x-l.X[0])/l.frame.width))
}

// place returns the band that has the values at points of the lattice.
func (l lattice) place(x, y, values []float64) *Grid {
	g := l.Band("", slices.Repeat([]float64{math.NaN()}, len(l.X)*len(l.Y)))
	for i, v := range values {
		g.Values[l.cell(x[i], y[i])] = v
	}
	return g
}
