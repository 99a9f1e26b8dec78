package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/table"
)

// CutOut is the remedy for a grid that is too large.
const CutOut = "gdal_translate -srcwin cuts out a part"

// An Input says what a file leaves open.
type Input struct {
	table.Options
	EPSG   int
	Bounds []float64 // west, south, east and north, or nil
}

// Flags defines the flags that set the input.
func (in *Input) Flags(flags *flag.FlagSet) {
	flags.Func("decimal", "decimal `mark` of a text, point or comma (default: as its numbers show)", in.setDecimal)
	flags.Func("missing", "further `marks` of a missing value, such as -9999, parted by commas", Words(&in.Missing))
	flags.Func("keep", "`values` that are data, though they look like such marks", Numbers((*[]float64)(&in.Keep)))
	flags.Func("epsg", "`code` of the coordinate system, such as 32633 or 4326, where the file gives none", in.setEPSG)
	flags.Func("bounds", "outer `edges` of a grid that has no place, as west,south,east,north", in.setBounds)
}

func (in *Input) setDecimal(mark string) error {
	if in.Decimal = map[string]rune{"point": '.', ".": '.', "comma": ',', ",": ','}[mark]; in.Decimal == 0 {
		return errors.New("use point or comma")
	}
	return nil
}

func (in *Input) setEPSG(text string) (err error) {
	if in.EPSG, err = strconv.Atoi(strings.TrimPrefix(strings.ToUpper(text), "EPSG:")); err != nil {
		return errors.New("use a number, such as 32633")
	}
	return tryWriting(&gridio.Grid{X: one, Y: one, Values: one, EPSG: in.EPSG})
}

func (in *Input) setBounds(text string) error {
	in.Bounds = nil
	if err := Numbers(&in.Bounds)(text); err != nil || len(in.Bounds) != 4 || in.Bounds[0] >= in.Bounds[2] || in.Bounds[1] >= in.Bounds[3] {
		return errors.New("use four numbers, west,south,east,north, with west below east and south below north")
	}
	return nil
}

// Advise adds to an error of reading the flag that settles it.
func Advise(err error) error {
	if mark, ok := errors.AsType[*table.MarkError](err); ok {
		return fmt.Errorf("%w, with -missing %.10g or -keep %.10[2]g", err, mark.Value)
	} else if errors.Is(err, table.ErrAmbiguous) {
		return fmt.Errorf("%w, with -decimal point or -decimal comma", err)
	}
	return err
}

// ReadGrid returns the bands of a file, in the place that the flags give.
func (in *Input) ReadGrid(path string) ([]*gridio.Grid, error) {
	bands, err := gridio.ReadFile(path, &gridio.Options{Missing: in.Missing, Keep: in.Keep, Decimal: in.Decimal})
	if err != nil {
		return nil, Advise(err)
	}
	for _, g := range bands {
		if err := in.Place(g); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return bands, nil
}

// Place gives a grid the bounds and the code of the flags.
func (in *Input) Place(g *gridio.Grid) error {
	if in.EPSG != 0 && g.EPSG != 0 && g.EPSG != in.EPSG {
		return fmt.Errorf("the grid is in EPSG %d, not %d; drop -epsg, or reproject it with gdalwarp", g.EPSG, in.EPSG)
	} else if in.EPSG != 0 {
		g.EPSG = in.EPSG
	}
	if b := in.Bounds; b != nil {
		g.X, g.Y = Centres(b[0], b[2], len(g.X)), Centres(b[1], b[3], len(g.Y))
	}
	return nil
}

// one is the axis and the value of a single cell.
var one = []float64{0}

func tryWriting(g *gridio.Grid) error { return gridio.WriteGeoTIFF(io.Discard, g) }

// CheckBands returns an error unless a GeoTIFF can hold so many bands on the cells of a grid.
// It lets a command fail before its work rather than after.
func CheckBands(g *gridio.Grid, bands int, remedy string) error {
	if int64(bands)*int64(len(g.X))*int64(len(g.Y)) > table.MaxCells {
		return fmt.Errorf("%d bands of %d × %d cells exceed the limit of %d values in a GeoTIFF; %s", bands, len(g.X), len(g.Y), table.MaxCells, remedy)
	}
	return cmp.Or(tryWriting(&gridio.Grid{X: g.X, Y: one, Values: g.X}), tryWriting(&gridio.Grid{X: one, Y: g.Y, Values: g.Y}))
}

// Centres returns the middles of n cells that fill [lo, hi].
func Centres(lo, hi float64, n int) []float64 {
	half := (hi - lo) / float64(n) / 2
	if n == 1 {
		return []float64{lo + half}
	}
	return floats.Span(make([]float64, n), lo+half, hi-half)
}

// Band returns the band with a name, or a number from 1. It looks for marks of no data
// that the file does not declare, and reports what it and the reader found.
func (in *Input) Band(bands []*gridio.Grid, name string, report io.Writer) (*gridio.Grid, error) {
	k := slices.IndexFunc(bands, func(g *gridio.Grid) bool { return strings.EqualFold(g.Name, name) })
	if number, err := strconv.Atoi(name); k < 0 && err == nil {
		k = number - 1
	}
	if k < 0 || k >= len(bands) {
		var names []string
		for _, g := range bands {
			names = append(names, g.Name)
		}
		return nil, fmt.Errorf("there is no band %q; give a number from 1 to %d, or one of the names %.40q", name, len(bands), names)
	}
	notes, err := in.Screen(bands[k].Values)
	Notes(report, slices.Concat(bands[k].Notes, notes))
	return bands[k], Advise(err)
}
