package table

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A Role says what a column may hold besides numbers.
type Role int

const (
	Plain       Role = iota
	Eastward         // degrees with minutes and seconds, or E and W
	Northward        // the same, or N and S
	Measurement      // limits such as <0.5
	Covariate        // the names of classes, unless most cells are numbers
	Class            // the names of classes, even if they are numbers
	Band             // gaps, which are NaN and keep their rows; its values are not screened
)

// maxClasses is above any legend of soils or land use, and tells it from free text.
const maxClasses = 100

// A Column is asked for by its name and role, and comes back filled.
type Column struct {
	Name string // in a selection, as the header spells it
	Role Role

	// Literal keeps every number, even one that is given as a mark of a missing value.
	Literal bool

	Values    []float64 // finite, but for the gaps of a band; for classes, places in Classes
	Below     []bool    // true where the value is a limit; nil if none is
	Classes   []string  // sorted; nil for numbers
	InDegrees bool      // some cell says so

	cells []string
}

// style returns what the cells show of their decimal mark.
func (c *Column) style() (st style) {
	if c.Role != Class {
		for _, cell := range c.cells {
			cell, _ = c.cutLimit(cell)
			st.learn(cell)
		}
	}
	return st
}

func (c *Column) cutLimit(cell string) (number string, isLimit bool) {
	if c.Role == Measurement {
		for _, sign := range []string{"<=", "<", "≤"} {
			if number, isLimit = strings.CutPrefix(tidy(cell), sign); isLimit {
				return trim(number), true
			}
		}
	}
	return cell, false
}

// convert turns the cells, which stand on the given lines, into values.
func (c *Column) convert(st style, lines []int) error {
	c.Values = make([]float64, len(c.cells))
	if c.Role == Class {
		return c.classify()
	}
	for i, cell := range c.cells {
		if cell == "" {
			c.Values[i] = math.NaN()
		} else if err := c.read(i, st); err != nil {
			return fault.Invalid("line %d, column %.40q: %.40q %w", lines[i], c.Name, cell, err)
		}
	}
	return nil
}

func (c *Column) read(i int, st style) (err error) {
	cell, isLimit := c.cutLimit(c.cells[i])
	if isLimit {
		if c.Below == nil {
			c.Below = make([]bool, len(c.cells))
		}
		c.Below[i] = true
	}
	if c.Values[i], err = st.read(cell); !errors.Is(err, errNoNumber) {
		return err
	}
	switch {
	case c.Role == Eastward, c.Role == Northward:
		c.InDegrees = true
		c.Values[i], err = readAngle(cell, c.Role)
	case c.Role == Measurement && (isLimit || isOneOf(fold(cell), []string{"nd", "bdl", "lod", "loq", "dl"})):
		err = errors.New("gives no limit of detection; write the limit, as in <0.5")
	case c.Role == Measurement && strings.IndexAny(cell, ">≥") == 0:
		err = errors.New("is a lower limit, and only upper ones such as <0.5 can be fitted; write the best value that is known")
	}
	return err
}

// classify numbers the classes, and names each as its first cell does.
func (c *Column) classify() error {
	names := make(map[string]string)
	for i, cell := range c.cells {
		if c.cells[i] = classKey(cell); names[c.cells[i]] == "" {
			names[c.cells[i]] = cell
		}
		if len(names) > maxClasses {
			return fault.TooLarge("column %.40q has more than %d classes, such as %.40q; merge some, or write numbers without units", c.Name, maxClasses, cell)
		}
	}
	keys := slices.Sorted(maps.Keys(names))
	for _, key := range keys {
		c.Classes = append(c.Classes, names[key])
	}
	for i, key := range c.cells {
		c.Values[i] = float64(slices.Index(keys, key))
	}
	return nil
}

// classKey is the same for names that differ in case, spacing, encoding or a final stop.
func classKey(name string) string {
	words := strings.FieldsFunc(norm.NFKC.String(name), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	return strings.TrimSuffix(strings.ToLower(strings.Join(words, " ")), ".")
}

// dropEmptyClasses renumbers the classes after rows were left out.
func (c *Column) dropEmptyClasses() {
	for k := len(c.Classes) - 1; k >= 0; k-- {
		if slices.Contains(c.Values, float64(k)) {
			continue
		}
		c.Classes = slices.Delete(c.Classes, k, k+1)
		for i, v := range c.Values {
			if v > float64(k) {
				c.Values[i]--
			}
		}
	}
}

// ClassOf returns the place of a name among the classes, or −1.
func ClassOf(classes []string, name string) int {
	return slices.IndexFunc(classes, func(class string) bool { return classKey(class) == classKey(name) })
}

// angle matches a hemisphere, a sign, degrees, minutes, seconds and a hemisphere. A
// small s stands for seconds after an m, and otherwise for south.
var angle = regexp.MustCompile(strings.NewReplacer("N", `(\d{1,3}(?:[.,]\d+)?)`, "H", `([NSEWnsew]?)`, " ", `\s*`).Replace(
	`^H ([-+]?)N(?: [°º˚]|(?: [°º˚d:]|\s) N(?: ['′m]|(?: ['′:]|\s) N (?:["″”]|''|′′)?| m N s?)?)? H$`))

// readAngle returns the degrees in a cell such as 86°30'18.6"W, N 33 50.2 or -86:30:18.
func readAngle(cell string, role Role) (float64, error) {
	m := angle.FindStringSubmatch(tidy(cell))
	if m == nil {
		return 0, errNoNumber
	}
	hemisphere, sign, parts := strings.ToUpper(m[1]+m[7]), m[2], withoutEmptyEnd([]string{m[3], m[4], m[5] + m[6]})
	if hemisphere == "" && len(parts) < 3 && !strings.ContainsAny(cell, "°º˚d:") {
		return 0, errNoNumber
	}
	if len(hemisphere)+len(sign) > 1 {
		return 0, errors.New("gives its direction twice; use a sign or one letter")
	}
	if !strings.Contains(map[Role]string{Eastward: "EW", Northward: "NS"}[role], hemisphere) {
		return 0, fmt.Errorf("has the letter %s of the other coordinate; swap the two columns", hemisphere)
	}
	degrees := 0.0
	for k, part := range parts {
		v, _ := Number(part)
		if k > 0 && v >= 60 || k < len(parts)-1 && !isDigits(part) {
			return 0, errors.New("is no angle; keep minutes and seconds below 60, and decimals for the last part")
		}
		degrees += v / math.Pow(60, float64(k))
	}
	if sign == "-" || hemisphere == "W" || hemisphere == "S" {
		degrees = -degrees
	}
	return degrees, nil
}
