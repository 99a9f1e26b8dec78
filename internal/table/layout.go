package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// geoEAS returns the table in GSLIB's layout: a title, the number of columns, a line
// for the name of each, and the rows. It returns nil for any other text.
func geoEAS(text string) *Table {
	t := &Table{body: body{separator: ' '}, headerLine: 3}
	next := func() (line string) {
		line, text, _ = strings.Cut(text, "\n")
		return trim(line)
	}
	next()
	count, _, _ := strings.Cut(strings.ReplaceAll(next(), "\t", " "), " ") // the size of a grid may follow
	n, err := strconv.Atoi(count)
	if err != nil || n < 2 || n > maxTitleLines {
		return nil
	}
	for range n {
		name := next()
		if !t.isText(name) {
			return nil
		}
		t.header = append(t.header, name)
	}
	t.text, t.line = text, n+3
	for r := range t.records() {
		if numbers, words := r.census(); numbers == n && words == 0 {
			return t
		}
		break
	}
	return nil
}

// isText reports whether a line has a word.
func (b body) isText(line string) bool {
	cells, _, _ := b.split(nil, line[:min(len(line), maxHeaderBytes)])
	_, words := record{cells: cells}.census()
	return words > 0
}

// census counts the cells that are numbers or stand for missing ones, and the others
// that are not empty.
func (r record) census() (numbers, words int) {
	for _, cell := range r.cells {
		switch {
		case cell == "":
		case isBlank(cell) || isNumber(cell):
			numbers++
		default:
			words++
		}
	}
	return numbers, words
}

// isTitle reports whether a record that stands above all data is none itself.
func (r record) isTitle() bool {
	numbers, words := r.census()
	return r.isComment() || words > numbers || words > 0 && words == numbers && !isNumber(r.cells[0])
}

// sniff returns the text with the separator that parts the most of its first rows
// into numbers. Spaces and commas come last, and must win clearly, as they may stand
// within a number.
func sniff(text string) body {
	const mostParts = 4 // of a number such as 1 234 567,8
	hasOuterComma := func(cell string) bool { return strings.Trim(cell, ",") != cell }
	best, most := body{text: text, line: 1, separator: ','}, 0
	for _, separator := range []byte(";\t| ,") {
		b, score := body{text: text[:min(len(text), 2*maxRowBytes)], line: 1, separator: separator}, 0
		for r := range b.records() {
			if r.line > 2*maxTitleLines {
				break
			}
			if numbers, words := r.census(); len(r.cells) > 1 && numbers > words && !slices.ContainsFunc(r.cells, hasOuterComma) {
				score += numbers
			}
		}
		if score > mostParts*most {
			best.separator, most = separator, score
		}
	}
	return best
}

// skipTitles moves past the lines above the data, and returns the last of them.
func (b *body) skipTitles() (last record) {
	first := b.line
	for r := range b.records() {
		isEmpty := len(withoutEmptyEnd(r.cells)) == 0
		if r.err != nil || r.line > maxTitleLines+1 || !r.isTitle() && (!isEmpty || last.line == 0) {
			first = max(r.line, first)
			break
		}
		if first = r.line + 1 + strings.Count(r.raw, "\n"); !isEmpty {
			last = r.clone()
		}
	}
	for ; b.line < first; b.line++ {
		_, b.text, _ = strings.Cut(b.text, "\n")
	}
	return last
}

// width returns the most cells in a row.
func (b body) width() (most int) {
	for r := range b.records() {
		if !r.isComment() {
			most = max(most, len(r.cells))
		}
	}
	return most
}

// align takes the rows as fixed columns if they form just the given number of them.
func (b *body) align(width int) {
	if starts := b.columnStarts(""); len(starts) == width {
		b.starts = starts
	}
}

// headless returns the table of a text without any wanted name. It has a header if the
// line above its numbers is as wide as they are, or if it has no numbers.
func headless(text string) *Table {
	t := &Table{body: sniff(text)}
	title, width := t.skipTitles(), t.width()
	if n := len(title.cells); width == 0 || title.line > maxTitleLines || n > 1 && (n == width || n == width-1 && !title.isComment() || n == width+1 && title.cells[0] == "#") {
		t.header, t.headerLine = title.cells, max(title.line, 1)
		return t
	}
	t.align(width)
	for j := range width {
		t.header = append(t.header, strconv.Itoa(j+1))
	}
	if title.line > 0 {
		t.notes = append(t.notes, titleNote(title))
	}
	return t
}

func titleNote(last record) string {
	return fmt.Sprintf("the text down to line %d was taken for a heading", last.line)
}

// dropCommentMark removes the # that NumPy and gnuplot put before a header, unless
// it names a column. Then it looks for fixed columns under the heading.
func (t *Table) dropCommentMark(heading string) {
	first := t.header[0]
	if name := strings.TrimLeft(first, "# "); name != "" && name != "%" {
		t.header[0], heading = name, strings.Replace(heading, first, strings.Repeat(" ", len(first)-len(name))+name, 1)
	} else if t.separator == ' ' && first != "" && t.width() < len(t.header) {
		t.header, heading = t.header[1:], strings.Replace(heading, first, strings.Repeat(" ", len(first)), 1)
	}
	fixed := body{starts: t.columnStarts(heading)}
	switch names := fixed.cut(nil, heading); {
	case slices.Equal(names, t.header):
		t.starts = fixed.starts
	case len(names) > 0 && names[0] == "" && slices.Equal(names[1:], t.header): // as R and pandas print
		t.starts, t.header = fixed.starts, names
	}
}

// labels tells whether the first cells of some rows are their names.
type labels struct {
	rows             int
	first            int
	quoted, counting bool // all are quoted; they count up from 0 or 1
}

func (l *labels) add(r record) {
	n, err := strconv.Atoi(r.cells[0])
	if l.rows == 0 {
		l.first, l.quoted, l.counting = n, true, n == 0 || n == 1
	}
	l.quoted = l.quoted && strings.HasPrefix(r.raw, `"`)
	l.counting = l.counting && err == nil && n == l.first+l.rows
	l.rows++
}

// findRowNames gives the header an empty first name if it lacks one for the names of
// the rows, as R writes it. Each row then has one cell too many, as it also has with
// a separator at its end, or with a decimal comma between commas.
func (t *Table) findRowNames(wanted map[string]bool) error {
	var names labels
	endsBare, quotesAll := true, true
	for r := range t.records() {
		if r.isComment() || r.err != nil {
			continue
		}
		if len(r.cells) != len(t.header)+1 || t.header[len(t.header)-1] == "" {
			return nil
		}
		names.add(r)
		endsBare = endsBare && r.cells[len(t.header)] == "" && !strings.HasSuffix(r.raw, `""`)
		quotesAll = quotesAll && !slices.ContainsFunc(r.cells, func(cell string) bool { return isNumber(cell) && !strings.Contains(r.raw, `"`+cell+`"`) })
	}
	first := fold(t.header[0])
	isQuoted := names.quoted && !quotesAll
	isLabel := slices.Contains([]string{"", "id", "no", "nr", "n", "fid", "index", "row", "site", "sample", "station", "name"}, first)
	switch {
	case !isQuoted && (!names.counting || isLabel), endsBare && !wanted[first]:
		return nil
	case endsBare && !isQuoted:
		return fault.Invalid("below line %d: the numbers that count the rows may be %.40q or their names; remove the separator that ends each row, or name the first column",
			t.headerLine, t.header[0])
	}
	t.header = slices.Insert(t.header, 0, "")
	t.notes = append(t.notes, "the header is one name short, so the first cell of each row was taken for its name")
	return nil
}
