package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A Selection holds the complete rows of some columns.
type Selection struct {
	Columns    []Column
	Lines      []int    // of each row, from 1
	Incomplete []int    // the lines left out for a missing value
	Notes      []string // on whatever else was left out, or looks wrong
}

// Select returns the columns with the given names and roles. They must differ, but a
// coordinate may be a covariate too.
func (t *Table) Select(columns []Column, opts Options) (*Selection, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	s := &selector{Table: t, Options: opts, named: len(withoutEmptyEnd(t.header)), filled: make([]int, len(columns))}
	s.Notes = slices.Clone(t.notes)
	if slices.ContainsFunc(columns, func(c Column) bool { return c.Role == Covariate }) {
		s.wordy = t.Wordy(opts)
	}
	for _, c := range columns {
		if err := s.choose(c); err != nil {
			return nil, err
		}
	}
	for _, step := range []func() error{s.readRows, s.checkRows, s.convert, s.checkRows} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return &s.Selection, nil
}

// Wordy returns the names of the columns in which most cells are neither missing nor like numbers.
func (t *Table) Wordy(opts Options) (names []string) {
	balance := make([]int, len(t.header))
	for r := range t.records() {
		for j, cell := range r.cells[:min(len(r.cells), len(balance))] {
			switch {
			case opts.isMissing(cell):
			case startsAsNumber(cell):
				balance[j]--
			default:
				balance[j]++
			}
		}
	}
	for j, name := range t.header {
		if balance[j] > 0 && name != "" {
			names = append(names, name)
		}
	}
	return names
}

// A selector gathers the cells of the chosen columns.
type selector struct {
	*Table
	Options
	Selection
	wordy  []string
	named  int   // the columns up to the last with a name
	chosen []int // their places in a row
	filled []int // how many cells of each are not missing

	rows      int    // so far, but for empty ones
	summary   string // the word that marks the last complete row as one
	summaries int    // rows so marked; if there are several, the word is a mere label
	width     int    // of the complete rows
}

func (s *selector) choose(c Column) error {
	j, err := s.column(c.Name)
	if err != nil {
		return err
	}
	for k, other := range s.Columns {
		if s.chosen[k] == j && (c.Role != Covariate || other.Role > Northward) {
			return fault.Invalid("column %q is asked for twice; give each column one role", c.Name)
		}
	}
	if k := slices.Index(s.chosen, j); k >= 0 {
		c.Role = s.Columns[k].Role
	} else if c.Role == Covariate && slices.Contains(s.wordy, s.header[j]) {
		c.Role = Class
	}
	s.chosen, s.Columns = append(s.chosen, j), append(s.Columns, Column{Name: s.header[j], Role: c.Role, Literal: c.Literal})
	return nil
}

func (s *selector) readRows() error {
	// If most rows begin with #, it marks no comment.
	isHashed := 2*strings.Count("\n"+s.text, "\n#") > 1+strings.Count(s.text, "\n") && !slices.Contains(s.chosen, 0)
	var comments []int
	for r := range s.records() {
		switch used := withoutEmptyEnd(r.cells); {
		case r.err != nil:
			return r.err
		case s.holdsRows(r):
			return unending(r.line)
		case len(used) == 0 || s.HasHeader() && slices.Equal(used, s.header[:s.named]):
		case r.isComment() && (!isHashed || r.cells[0][0] != '#'):
			comments = append(comments, r.line)
		default:
			if err := s.add(r.cells, r.line); err != nil {
				return err
			}
		}
	}
	if len(comments) > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("comments left out: %d, the first on line %d", len(comments), comments[0]))
	}
	return nil
}

// holdsRows reports whether stray quotation marks have joined rows: two lines of the
// record would each do as one.
func (s *selector) holdsRows(r record) bool {
	if !strings.Contains(r.raw, "\n") {
		return false
	}
	rows := 0
	for line := range strings.Lines(strings.ReplaceAll(r.raw, `"`, "")) {
		cells, _, _ := s.split(nil, line)
		balance := 0 // of numbers over other cells, where numbers belong
		for k, j := range s.chosen {
			if j < len(cells) && startsAsNumber(cells[j]) {
				balance++
			} else if s.Columns[k].Role != Class {
				balance--
			}
		}
		if len(cells) >= s.named-1 && balance > 0 {
			rows++
		}
	}
	return rows > 1
}

// lacks reports whether a row has no value for chosen column k. "None" can be a class.
func (s *selector) lacks(row []string, k int) bool {
	j, c := s.chosen[k], &s.Columns[k]
	if j >= len(row) {
		return true
	}
	return s.isMissing(row[j]) && (c.Role != Class || !strings.EqualFold(row[j], "none")) && (!c.Literal || !isNumber(row[j]))
}

func (s *selector) add(row []string, line int) error {
	s.rows++
	isComplete, hasNumber, hasText := true, false, false
	for k, j := range s.chosen {
		if s.lacks(row, k) {
			isComplete = isComplete && s.Columns[k].Role == Band
			continue
		}
		s.filled[k]++
		if s.rows == 1 {
			hasNumber, hasText = hasNumber || startsAsNumber(row[j]) || angle.MatchString(row[j]), true
		}
	}
	switch {
	case len(withoutEmptyEnd(row)) > s.named && len(row) > len(s.header):
		return s.tooWide(line, len(row))
	case hasText && !hasNumber:
		s.Notes = append(s.Notes, fmt.Sprintf("line %d has no numbers, and was taken for units", line))
		clear(s.filled)
	case !isComplete:
		s.Incomplete = append(s.Incomplete, line)
	case len(row) < s.named:
		return fault.Invalid("line %d has %d fields, but the table has %d columns; write NA in each empty cell", line, len(row), s.named)
	default:
		return s.keep(row, line)
	}
	return nil
}

func (s *selector) tooWide(line, fields int) error {
	return fault.Invalid("line %d has %d fields, but the header has %d; name every column, and put quotation marks around a field that holds %q",
		line, fields, len(s.header), s.separator)
}

var summaryWords = []string{"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt"}

func (s *selector) keep(row []string, line int) error {
	// Empty fields past the header are harmless if all rows have them. In only
	// some, they may have been pushed there by a decimal comma.
	switch width := max(len(row), len(s.header)); {
	case len(s.Lines) == 0 || s.separator != ',':
		s.width = width
	case width > s.width:
		return s.tooWide(line, width)
	case width < s.width:
		return s.tooWide(s.Lines[0], s.width)
	}
	for k, j := range s.chosen {
		c, cell := &s.Columns[k], row[j]
		if c.Role == Band && s.isMissing(cell) {
			cell = ""
		}
		c.cells = append(c.cells, cell)
	}
	s.Lines, s.summary = append(s.Lines, line), ""
	for _, cell := range row {
		if !startsAsNumber(cell) && isOneOf(strings.TrimSuffix(cell, ":"), summaryWords) {
			s.summary = cell
			s.summaries++
			break
		}
	}
	return nil
}

func (s *selector) checkRows() error {
	switch empty := slices.Index(s.filled, 0); {
	case s.summary != "" && s.summaries == 1:
		return fault.Invalid("line %d is marked %q, so it is no measurement; remove it", s.Lines[len(s.Lines)-1], s.summary)
	case len(s.Lines) > 0:
		return nil
	case len(s.Incomplete) == 0:
		return fault.Invalid("there are no rows below the header on line %d; save the whole table", s.headerLine)
	case empty >= 0:
		return fault.Invalid("column %q has no values; choose another", s.Columns[empty].Name)
	}
	return fault.Invalid("each of the %d rows lacks a value; use fewer columns", len(s.Incomplete))
}

// convert turns the cells into values, and leaves out the rows that have a mark.
func (s *selector) convert() error {
	styles := make([]style, len(s.Columns))
	for k := range styles {
		styles[k] = s.Columns[k].style()
	}
	s.settle(styles, s.separator)
	isMarked := make([]bool, len(s.Lines))
	for k := range s.Columns {
		c := &s.Columns[k]
		if err := c.convert(styles[k], s.Lines); err != nil {
			return err
		}
		if c.cells = nil; c.Role == Class || c.Role == Band || c.Literal {
			continue
		}
		notes, err := s.Screen(c.Values)
		if err != nil {
			return fmt.Errorf("column %.40q: %w", c.Name, err)
		}
		for _, note := range notes {
			s.Notes = append(s.Notes, fmt.Sprintf("column %.40q: %s", c.Name, note))
		}
		for i, v := range c.Values {
			isMarked[i] = isMarked[i] || math.IsNaN(v)
		}
	}
	s.leaveOut(isMarked)
	return nil
}

func (s *selector) leaveOut(isMarked []bool) {
	for i, line := range s.Lines {
		if isMarked[i] {
			s.Incomplete = append(s.Incomplete, line)
		}
	}
	slices.Sort(s.Incomplete)
	s.Lines = without(s.Lines, isMarked)
	for k := range s.Columns {
		c := &s.Columns[k]
		c.Values, c.Below = without(c.Values, isMarked), without(c.Below, isMarked)
		c.dropEmptyClasses()
	}
}

func without[T any](s []T, isMarked []bool) []T {
	kept := s[:0]
	for i, v := range s {
		if !isMarked[i] {
			kept = append(kept, v)
		}
	}
	return kept
}
