// Package table reads numbers from text as people and their tools save it: named
// columns with [Read], and a whole grid with [ParseMatrix].
//
// The text may be UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends.
// Commas, semicolons, tabs, bars or spaces part the fields, or they stand in fixed
// columns. Titles may stand above the header, units below it, and names before the
// rows. Numbers may have a decimal comma and grouped digits. What is ambiguous is
// an error that names the line and the remedy, and each row that holds something
// but is left out is reported.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// The limits of a text.
const (
	maxBytes       = 1 << 29
	maxRows        = 1 << 24
	maxRowBytes    = 1 << 20
	maxHeaderBytes = 1 << 16 // since each line that may be the header is cut with each separator
	maxNameBytes   = 1 << 9
	maxTitleLines  = 300
)

// MaxCells bounds the values of a grid, in any format. They take 2 GiB, which a classic
// TIFF can hold, or an eighth of that on a 32-bit machine. A Sentinel-2 tile has under half.
const MaxCells = 1 << (25 + bits.UintSize/64*3)

// ErrNoHeader marks a text whose header has none of the names given to [Read].
var ErrNoHeader = errors.New("no row has any of the column names")

// The usual names of two coordinates.
var (
	PlaneNames = [][2]string{{"x", "y"}, {"easting", "northing"}, {"east", "north"}}
	GlobeNames = [][2]string{{"longitude", "latitude"}, {"lon", "lat"}, {"long", "lat"}, {"lng", "lat"}}
)

// A Table is a text whose columns have been found. It is immutable.
type Table struct {
	body
	header     []string // trimmed, and empty for a column without a name
	headerLine int      // zero if there is no header
	notes      []string
}

// Read finds the header in the text of r: the row that has the most of the given
// names, of which there must be at least one. Names match whatever their case,
// spaces and punctuation. Rows of numbers without any header are a table too, whose
// columns are named 1, 2 and so on. With [ErrNoHeader] comes the table under the row that
// looks most like a header.
func Read(r io.Reader, names ...string) (*Table, error) {
	text, err := Text(r)
	if err != nil {
		return nil, err
	}
	t, err := Find(text, names...)
	if t != nil || err != nil {
		return t, err
	}
	if t = headless(text); t.headerLine > maxTitleLines {
		return t, fault.Invalid("%w %q, within the limit of %d lines above it; drop some of those, or name the columns as it does",
			ErrNoHeader, slices.Compact(slices.Sorted(slices.Values(names))), maxTitleLines)
	} else if t.HasHeader() {
		return t, fault.Invalid("%w %q; line %d has %s; name the columns as it does",
			ErrNoHeader, slices.Compact(slices.Sorted(slices.Values(names))), t.headerLine, t.list())
	}
	return t, nil
}

// Find is [Read] for the result of [Text], but returns nil if it finds no header.
func Find(text string, names ...string) (*Table, error) {
	if err := checkLines(text); err != nil {
		return nil, err
	}
	if t := geoEAS(text); t != nil {
		return t, nil
	}
	wanted := make(map[string]bool)
	for _, name := range names {
		wanted[fold(name)] = true
	}
	delete(wanted, "")
	t, heading, found := findHeader(text, ",;\t|", wanted)
	if found < 2 { // any title has spaces, so they come last
		if spaced, itsHeading, more := findHeader(text, " ", wanted); more > max(found, 1) {
			t, heading, found = spaced, itsHeading, more
		}
	}
	if found == 0 {
		return nil, nil
	} else if len(heading) == maxHeaderBytes && !strings.Contains(heading, "\n") {
		return nil, fault.TooLarge("line %d: the header exceeds the limit of %d KiB; drop some columns", t.headerLine, maxHeaderBytes>>10)
	}
	t.dropCommentMark(heading)
	return t, t.findRowNames(wanted)
}

// checkLines holds a text to the limits of its lines, before any is cut into cells.
func checkLines(text string) error {
	n := 0
	for line := range strings.Lines(text) {
		if n++; n > maxRows+maxTitleLines+1 {
			return fault.TooLarge("the text exceeds the limit of %d rows; thin it, or save a grid as GeoTIFF", maxRows)
		} else if len(line) >= maxRowBytes {
			return fault.TooLarge("line %d exceeds the limit of %d MiB; save the table with one row a line", n, maxRowBytes>>20)
		}
	}
	return nil
}

// findHeader returns the table below the row with the most names, that row's text,
// and the number of the names.
func findHeader(text, separators string, wanted map[string]bool) (best *Table, heading string, found int) {
	for line := 1; line <= maxTitleLines+1 && text != ""; line++ {
		for _, separator := range []byte(separators) {
			t := &Table{body: body{separator: separator}, headerLine: line}
			header, size, _ := t.split(nil, text[:min(len(text), maxHeaderBytes)])
			t.header, t.text, t.line = header, text[size:], line+strings.Count(text[:size], "\n")
			n := t.count(wanted)
			if n > found || n > 0 && n == found && separator == ' ' && len(t.header) < len(best.header) {
				best, heading, found = t, text[:size], n
			}
		}
		_, text, _ = strings.Cut(text, "\n")
	}
	return best, heading, found
}

// count returns how many of the wanted names the header has, or zero if those are
// all numbers, which any row may have.
func (t *Table) count(wanted map[string]bool) int {
	isWanted := func(name string) bool { return wanted[fold(name)] }
	if !slices.ContainsFunc(t.header, func(name string) bool { return len(name) <= maxNameBytes && !isNumber(name) && isWanted(name) }) {
		return 0
	}
	seen := make(map[string]bool)
	for _, name := range t.header {
		if isWanted(name) {
			seen[fold(name)] = true
		}
	}
	return len(seen)
}

// fold keeps the letters and digits of a name, in lower case, if it has any.
func fold(name string) string {
	folded := strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) {
			return unicode.ToLower(unicode.ToUpper(r))
		}
		return -1
	}, norm.NFKC.String(name))
	return cmp.Or(folded, strings.TrimSpace(name))
}

// HasHeader reports whether the text names the columns.
func (t *Table) HasHeader() bool { return t.headerLine > 0 }

// IsMatrix reports whether the table is more likely a grid: it is wider than people leave
// unnamed, its columns are at most numbered, as in V1, V2, and an early row is all numbers.
// The first column may name the rows.
func (t *Table) IsMatrix() bool {
	const widestTable = 12
	isName := func(name string) bool { return name != "" && !isDigits(name[len(name)-1:]) }
	if len(t.header) <= widestTable || slices.ContainsFunc(t.header[1:], isName) {
		return false
	}
	for r := range t.records() {
		if r.line > 2*maxTitleLines || r.err != nil {
			break
		} else if numbers, words := (record{cells: r.cells[min(1, len(r.cells)):]}).census(); numbers > 0 && words == 0 {
			return true
		}
	}
	return false
}

// Named returns the table with other names for its columns.
func (t *Table) Named(header []string) *Table {
	named := *t
	named.header = header
	return &named
}

// Others returns the names of all columns but the given ones.
func (t *Table) Others(names ...string) []string {
	others := slices.Clone(t.header)
	for _, name := range names {
		for _, j := range t.columns(name) {
			others[j] = ""
		}
	}
	return slices.DeleteFunc(others, func(name string) bool { return name == "" })
}

// Has reports whether a column has the name.
func (t *Table) Has(name string) bool { return len(t.columns(name)) > 0 }

// columns returns those with the name: spelt exactly so, if there are any.
func (t *Table) columns(name string) (found []int) {
	matches := func(own string) bool { return own == name }
	if folded := fold(name); !slices.Contains(t.header, name) {
		matches = func(own string) bool { return fold(own) == folded }
	}
	for j, own := range t.header {
		if own != "" && matches(own) {
			found = append(found, j)
		}
	}
	return found
}

func (t *Table) column(name string) (int, error) {
	switch found := t.columns(name); len(found) {
	case 0:
		return 0, fault.Invalid("line %d: there is no column %q; choose from %s", max(t.headerLine, 1), name, t.list())
	case 1:
		return found[0], nil
	default:
		return 0, fault.Invalid("line %d: columns %d and %d are both named %q; rename one", t.headerLine, found[0]+1, found[1]+1, name)
	}
}

// list quotes the first names, for a message.
func (t *Table) list() string {
	names := t.Others()
	if len(names) > 30 {
		names = append(names[:30], "…")
	}
	return fmt.Sprintf("%.40q", names)
}
