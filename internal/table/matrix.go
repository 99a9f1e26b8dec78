package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A Matrix is a text that holds nothing but rows of numbers.
type Matrix struct {
	Rows, Columns int
	Values        []float64 // row after row; NaN where a cell is missing
	X, Y          []float64 // the coordinates that head the columns and the rows, or nil
	Notes         []string
}

// ParseMatrix reads the result of [Text] as a matrix. It leaves out titles,
// comments, and the names of the rows and the columns. It does not screen the values.
func ParseMatrix(text string, opts Options) (*Matrix, error) {
	if err := checkLines(text); err != nil {
		return nil, err
	}
	b := sniff(text)
	title := b.skipTitles()
	o, err := b.outline()
	if err == nil && o.isRagged {
		b.align(o.width)
		o, err = b.outline()
	}
	if err != nil {
		return nil, err
	}
	if len(o.side)*o.width > 2*len(text) { // too ragged to hold what it would take
		return nil, fault.Invalid("line %d has %d fields, and most have far fewer; write one row of cells a line", o.widest, o.width)
	}
	m := new(Matrix)
	if title.line > 0 {
		m.Notes = append(m.Notes, titleNote(title))
	}
	hasHeader, hasNames := o.margins(title)
	if hasHeader {
		m.Notes = append(m.Notes, "the first row was taken for the names of the columns")
	}
	if hasNames {
		m.Notes = append(m.Notes, "the first column was taken for the names of the rows")
	}
	if hasHeader && hasNames && (!counts(o.top()) || !counts(o.side[1:])) {
		if x, y := progression(o.top()), progression(o.side[1:]); x != nil && y != nil {
			m.X, m.Y = x, y
		}
	}
	styles := []style{o.style}
	opts.settle(styles, b.separator)
	m.Values = make([]float64, 0, len(o.side)*o.width)
	for r := range b.records() {
		if r.isComment() || hasHeader && r.line == o.first.line {
			continue
		}
		if len(r.cells) != o.width {
			return nil, fault.Invalid("line %d has %d fields, but line %d has %d; write NA in each empty cell", r.line, len(r.cells), o.widest, o.width)
		}
		if err := m.add(r, hasNames, styles[0], opts); err != nil {
			return nil, err
		}
	}
	if len(m.Values) == 0 {
		return nil, fault.Invalid("there are no rows of numbers; write one row of cells a line")
	}
	m.Columns = len(m.Values) / m.Rows
	m.Notes = append(m.Notes, o.doubts()...)
	return m, nil
}

func (m *Matrix) add(r record, hasName bool, st style, opts Options) (err error) {
	for j, cell := range r.cells {
		v := math.NaN()
		if j == 0 && hasName {
			continue
		} else if !opts.isMissing(cell) {
			if v, err = st.read(cell); err != nil {
				return fault.Invalid("line %d, column %d: %.40q %w", r.line, j+1, cell, err)
			}
		} else if mark, ok := Number(cell); ok { // left to Screen, since it may be a coordinate
			v = mark
		}
		m.Values = append(m.Values, v)
	}
	m.Rows++
	return nil
}

// An outline is what a first pass learns of a matrix.
type outline struct {
	first, second record
	emptyRows     int
	hasLast       bool // some row has something in its last cell
	isRagged      bool
	side, inner   []string // the first and the second cell of each row
	width, widest int      // the most cells, and their line
	quoted        bool     // below the first row, the first cells are quoted and the last are not
	style         style
}

func (b body) outline() (*outline, error) {
	o := &outline{quoted: true}
	for r := range b.records() {
		if r.err != nil {
			return nil, r.err
		}
		if r.isComment() {
			continue
		}
		switch len(o.side) {
		case 0:
			o.first = r.clone()
		case 1:
			o.second = r.clone()
			fallthrough
		default:
			o.quoted = o.quoted && r.raw != "" && r.raw[0] == '"' && r.raw[len(r.raw)-1] != '"'
		}
		if o.hasLast = o.hasLast || r.cells[len(r.cells)-1] != ""; len(withoutEmptyEnd(r.cells)) == 0 {
			o.emptyRows++
		}
		o.isRagged = o.isRagged || o.width > 0 && len(r.cells) != o.width
		if len(r.cells) > o.width {
			o.width, o.widest = len(r.cells), r.line
		}
		o.side, o.inner = append(o.side, r.cells[0]), append(o.inner, r.cells[min(1, len(r.cells)-1)])
		if int64(len(o.side))*int64(o.width) > MaxCells {
			return nil, fault.TooLarge("line %d: the grid exceeds the limit of %d cells; cut out a part", r.line, MaxCells)
		}
		for _, cell := range r.cells {
			o.style.learn(cell)
		}
	}
	return o, nil
}

// doubts tells of gaps that may be no more than stray separators.
func (o *outline) doubts() (notes []string) {
	if !o.hasLast {
		notes = append(notes, "each line ends in a separator, which was taken for a last column without data")
	}
	if o.emptyRows > 0 {
		notes = append(notes, fmt.Sprintf("lines of nothing but separators were taken for rows without data: %d", o.emptyRows))
	}
	return notes
}

// top returns the cells of the first row that stand above the second cell and beyond.
func (o *outline) top() []string { return o.first.cells[len(o.first.cells)-o.width+1:] }

// margins tells whether the first row and the first column hold names, given the title
// above them. Numbers are names only if they advance evenly where the data do not.
func (o *outline) margins(title record) (hasHeader, hasNames bool) {
	const sure, likely = 8, 4 // cells in even steps that are no accident, alone and on both margins
	if len(o.side) < 2 || o.width < 2 || len(o.first.cells) < o.width-1 {
		return false, false
	}
	isWord := func(cell string) bool { return !isBlank(cell) && !startsAsNumber(cell) }
	below, corner := o.side[1:], o.side[0]
	areNames := o.quoted || !slices.ContainsFunc(below, func(cell string) bool { return !isWord(cell) })
	isRamp := progression(o.second.cells[1:]) != nil && progression(o.inner[1:]) != nil && min(o.width, len(o.side)) > likely
	switch {
	case len(o.first.cells) == o.width-1:
		ok := areNames || counts(below)
		return ok, ok
	case len(title.cells) == o.width && title.cells[0] == "":
		return false, true
	case len(title.cells) == o.width-1 && counts(o.side):
		return false, true
	case isRamp && !areNames:
		return false, false
	case !isNumber(corner) && counts(o.top()) && (areNames || counts(below)),
		!isNumber(corner) && min(len(below), o.width-1) >= likely && progression(o.top()) != nil && progression(below) != nil:
		return true, true
	}
	return o.width >= sure && counts(o.first.cells), areNames && len(below) > 1 || len(o.side) >= sure && counts(o.side)
}

// counts reports whether the cells count up from 0 or 1.
func counts(cells []string) bool {
	var names labels
	for i := range cells {
		names.add(record{cells: cells[i:]})
	}
	return names.counting
}

// progression returns the numbers in the cells if they advance in even steps, up to
// their rounding, and otherwise nil.
func progression(cells []string) []float64 {
	const slack = 0.05 // of a step
	values := make([]float64, len(cells))
	for i, cell := range cells {
		var ok bool
		if values[i], ok = Number(cell); !ok {
			return nil
		}
	}
	if len(values) < 2 {
		return nil
	}
	step := (values[len(values)-1] - values[0]) / float64(len(values)-1)
	for i := 1; i < len(values); i++ {
		if !(math.Abs((values[i]-values[i-1])/step-1) <= slack) {
			return nil
		}
	}
	return values
}
