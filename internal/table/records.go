package table

import (
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A body is some rows of text, and the way to cut them into cells.
type body struct {
	text      string
	line      int   // of the text's start, from 1
	separator byte  // a space stands for any run of spaces and tabs
	starts    []int // of fixed columns, in characters; nil if there are none
}

// A record is one row. Its cells are trimmed, and valid until the next is read.
type record struct {
	cells []string
	line  int
	raw   string // trimmed
	err   error  // of the last record, which then has no cells
}

// records yields the rows that are not blank.
func (b body) records() iter.Seq[record] {
	return func(yield func(record) bool) {
		var cells []string
		for text, line := b.text, b.line; text != ""; {
			var size int
			var isClosed bool
			cells, size, isClosed = b.split(cells[:0], text[:min(len(text), maxRowBytes)])
			r := record{cells: cells, line: line, raw: strings.TrimSpace(text[:size])}
			switch {
			case !isClosed, size == maxRowBytes:
				r = record{err: unending(line)}
			case b.starts != nil && isTabular(r.raw):
				r.cells = b.cut(cells[:0], text[:size])
			}
			isBlank := r.err == nil && r.raw == "" && (b.separator != '\t' || len(cells) < 2)
			if !isBlank && !yield(r) || r.err != nil {
				return
			}
			text, line = text[size:], line+strings.Count(text[:size], "\n")
		}
	}
}

func unending(line int) error {
	return fault.Invalid("line %d: the row does not end; close or remove its quotation mark", line)
}

// split appends the cells of the first row of text, and returns its length. A
// quotation mark that is never closed is taken as it stands, and reported if more
// lines follow.
func (b body) split(cells []string, text string) (_ []string, size int, isClosed bool) {
	isOpen := false // a mark was never closed, so the search for another would be in vain
	for rest := text; ; rest = rest[1:] {
		rest = b.skipPadding(rest)
		end, isQuoted := 0, false
		if !isOpen && strings.HasPrefix(rest, `"`) {
			end, isQuoted = b.closingQuote(rest)
			if isOpen = !isQuoted; isOpen && strings.Contains(strings.TrimSpace(rest), "\n") {
				return cells, len(text), false
			}
		}
		if isQuoted {
			cells, rest = append(cells, trim(strings.ReplaceAll(rest[1:end], `""`, `"`))), rest[end+1:]
			rest = rest[b.cellEnd(rest):]
		} else if end = b.cellEnd(rest); end > 0 || b.separator != ' ' {
			cells, rest = append(cells, trim(rest[:end])), rest[end:]
		}
		if rest == "" || rest[0] == '\n' {
			return cells, len(text) - max(len(rest)-1, 0), true
		}
	}
}

func (b body) skipPadding(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' && b.separator != '\t') {
		text = text[1:]
	}
	return text
}

func (b body) endsCell(c byte) bool {
	return c == b.separator || c == '\n' || c == '\t' && b.separator == ' '
}

func (b body) cellEnd(text string) (end int) {
	for end < len(text) && !b.endsCell(text[end]) {
		end++
	}
	return end
}

// closingQuote returns the place of the mark that matches the one at the start of text.
func (b body) closingQuote(text string) (int, bool) {
	for i := 1; i < len(text); i++ {
		switch rest := text[i+1:]; {
		case text[i] != '"' && text[i] != '\\':
		case strings.HasPrefix(rest, `"`) && (text[i] == '"' || b.separator == ' '): // R writes \" between spaces
			i++
		case text[i] == '"':
			if b.separator != ' ' {
				rest = b.skipPadding(rest)
			}
			if rest == "" || b.endsCell(rest[0]) {
				return i, true
			}
		}
	}
	return 0, false
}

func trim(cell string) string {
	if isASCII(cell) {
		return strings.TrimSpace(cell)
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' })
}

// isTabular reports whether a trimmed line may be a row of data.
func isTabular(line string) bool {
	return !strings.HasPrefix(line, "#") && strings.ContainsAny(line, "0123456789")
}

// columnStarts returns where the columns begin that the heading and all the rows leave
// blank places between, or nil if the rows do not stand in fixed columns.
func (b body) columnStarts(heading string) (starts []int) {
	if b.separator != ' ' || strings.ContainsAny(heading, "\t\"") || strings.Contains(b.text, "\t") || strings.Contains(b.text, `"`) {
		return nil
	}
	var isUsed []bool
	mark := func(line string) {
		i := 0
		for _, r := range line {
			if i == len(isUsed) {
				isUsed = append(isUsed, false)
			}
			isUsed[i] = isUsed[i] || r > ' '
			i++
		}
	}
	mark(heading)
	for line := range strings.Lines(b.text) {
		if isTabular(strings.TrimSpace(line)) {
			mark(line)
		}
	}
	for i := range isUsed {
		if isUsed[i] && (i == 0 || !isUsed[i-1]) {
			starts = append(starts, i)
		}
	}
	if int64(len(starts))*int64(strings.Count(b.text, "\n")) > int64(len(b.text))+maxHeaderBytes { // most cells would be beyond their lines
		return nil
	}
	var cells []string
	for line := range strings.Lines(b.text) {
		if isTabular(strings.TrimSpace(line)) {
			if cells = (body{starts: starts}).cut(cells[:0], line); slices.ContainsFunc(cells, joinsNumbers) {
				return nil
			}
		}
	}
	return starts
}

// joinsNumbers reports whether a cell has several, which shows that its column is none.
func joinsNumbers(cell string) bool {
	first, rest, hasSpace := strings.Cut(cell, " ")
	second, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
	return hasSpace && (isNumber(first) || isBlank(first)) && (isNumber(second) || isBlank(second))
}

// cut appends the cells of a line of fixed columns.
func (b body) cut(cells []string, line string) []string {
	characters := []rune(line)
	for k, start := range b.starts {
		end := len(characters)
		if k+1 < len(b.starts) {
			end = min(end, b.starts[k+1])
		}
		cells = append(cells, trim(string(characters[min(start, end):end])))
	}
	return cells
}

// isComment reports whether a record is one, or the fence of a block of Markdown.
func (r record) isComment() bool {
	return len(r.cells) > 0 && (strings.HasPrefix(r.cells[0], "```") || strings.HasPrefix(r.cells[0], "#") && !isBlank(r.cells[0]))
}

func withoutEmptyEnd(row []string) []string {
	for len(row) > 0 && row[len(row)-1] == "" {
		row = row[:len(row)-1]
	}
	return row
}

func (r record) clone() record {
	r.cells = slices.Clone(r.cells)
	return r
}
