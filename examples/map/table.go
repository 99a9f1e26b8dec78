package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/table"
)

// wgs84 is the code of degrees whose datum nobody gives.
const wgs84 = 4326

// inFile adds to an error the file that it is about, and the flag that settles it.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	} else if errors.Is(err, table.ErrNoHeader) {
		err = fmt.Errorf("%w, with -x, -y and -value", err)
	}
	return fmt.Errorf("%s: %w", path, cli.Advise(err))
}

func (j *job) readTable(t *table.Table) (_ *survey, err error) {
	if j.input.Bounds != nil {
		return nil, errors.New("-bounds places a grid, and this is a table; add -grid, or choose the area with -outline")
	}
	if !t.HasHeader() {
		if t, err = j.nameByPlace(t); err != nil {
			return nil, err
		}
	}
	coordinates, err := j.chooseCoordinates(t)
	if err != nil {
		return nil, err
	}
	value, err := j.chooseValue(t, coordinates)
	if err != nil {
		return nil, err
	}
	columns := slices.Concat(coordinateColumns(coordinates), withRole(table.Covariate, j.covariates...), withRole(table.Class, j.classes...))
	last := len(columns)
	if columns = append(columns, withRole(table.Measurement, value)...); j.errorSD != "" {
		columns = append(columns, withRole(table.Plain, j.errorSD)...)
	}
	rows, err := j.selectRows(t, columns)
	if err != nil {
		return nil, err
	}
	axes, covariates, measured := rows.Columns[:len(coordinates)], rows.Columns[len(coordinates):last], rows.Columns[last]
	s := &survey{places: places{xy: sideBySide(axes), lines: rows.Lines}}
	if s.Value, s.data.Values, s.data.Below = measured.Name, measured.Values, measured.Below; j.errorSD != "" {
		s.data.ErrorSD = rows.Columns[last+1].Values
	}
	if limits := len(slices.DeleteFunc(slices.Clone(measured.Below), func(isBelow bool) bool { return !isBelow })); limits > 0 {
		fmt.Fprintf(j.report, "Values known only to be below a limit: %d.\n", limits)
	}
	hasAngles := false
	for _, c := range axes {
		s.Coordinates, hasAngles = append(s.Coordinates, c.Name), hasAngles || c.InDegrees
	}
	if err := j.chooseSpace(s, hasAngles); err != nil {
		return nil, err
	}
	var given [][]float64
	for _, c := range covariates {
		if len(c.Classes) == 1 {
			return nil, fmt.Errorf("column %.40q has only the class %.40q; drop it from the covariates", c.Name, c.Classes[0])
		}
		axis := 1 + slices.Index(s.Coordinates, c.Name)
		if s.Covariates = append(s.Covariates, covariate{c.Name, c.Classes, axis}); axis == 0 {
			given = append(given, c.Values)
		}
	}
	j.complete(s, given)
	return s, nil
}

func withRole(role table.Role, names ...string) (columns []table.Column) {
	for _, name := range names {
		columns = append(columns, table.Column{Name: name, Role: role})
	}
	return columns
}

func coordinateColumns(names []string) []table.Column {
	columns := withRole(table.Plain, names...)
	if len(columns) == 2 {
		columns[0].Role, columns[1].Role = table.Eastward, table.Northward
	}
	return columns
}

func sideBySide(columns []table.Column) *mat.Dense {
	m := mat.NewDense(len(columns[0].Values), len(columns), nil)
	for k, c := range columns {
		m.SetCol(k, c.Values)
	}
	return m
}

// selectRows reads the columns, and reports what it left out.
func (j *job) selectRows(t *table.Table, columns []table.Column) (*table.Selection, error) {
	rows, err := t.Select(columns, j.input.Options)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, c := range rows.Columns {
		if !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	fmt.Fprintf(j.report, "Read %d rows of %s.\n", len(rows.Lines), strings.Join(names, ", "))
	if n := len(rows.Incomplete); n > 0 {
		fmt.Fprintf(j.report, "Rows left out for a missing value: %d, the first on lines %v.\n", n, rows.Incomplete[:min(n, 10)])
	}
	cli.Notes(j.report, rows.Notes)
	return rows, nil
}

func isInDegrees(epsg int) bool { return (&gridio.Grid{EPSG: epsg}).InDegrees() }

// chooseSpace takes the coordinates as degrees if the flags or the cells say so.
func (j *job) chooseSpace(s *survey, hasAngles bool) error {
	s.EPSG = j.input.EPSG
	s.Space.InDegrees = j.sphere || hasAngles || isInDegrees(s.EPSG)
	switch {
	case !s.Space.InDegrees:
		return nil
	case len(s.Coordinates) != 2:
		return fmt.Errorf("degrees need two coordinates, not %q; project them, or drop -sphere and -epsg", s.Coordinates)
	case s.EPSG == 0:
		s.EPSG = wgs84
	case !isInDegrees(s.EPSG):
		return fmt.Errorf("the places are in degrees, and EPSG %d is not; give one such as 4326, or project them first", s.EPSG)
	}
	if !j.sphere {
		fmt.Fprintln(j.report, "Note: the coordinates are degrees, so the Earth is taken for a sphere, and lengths are in km.")
	}
	return s.checkDegrees()
}

func (p places) checkDegrees() error {
	for i, line := range p.lines {
		if x, y := p.xy.At(i, 0), p.xy.At(i, 1); !areDegrees(x, y) {
			return fmt.Errorf("line %d: (%v, %v) is no longitude and latitude; check -x and -y, or drop -sphere", line, x, y)
		}
	}
	return nil
}

// readSites reads the table of -at, whose columns are named as the survey's, or else
// stand in their order.
func (j *job) readSites(l *legend) (*places, error) {
	columns, names := coordinateColumns(l.Coordinates), slices.Clone(l.Coordinates)
	measured := slices.DeleteFunc(slices.Clone(l.Covariates), func(c covariate) bool { return c.Axis > 0 })
	for _, c := range measured {
		role := table.Plain
		if c.Classes != nil {
			role = table.Class
		}
		columns, names = append(columns, withRole(role, c.Name)...), append(names, c.Name)
	}
	file, err := os.Open(j.at)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	t, err := table.Read(file, names...)
	if err != nil {
		return nil, err
	}
	if !t.HasHeader() && len(t.Others()) == len(names) {
		t = t.Named(names)
	}
	rows, err := j.selectRows(t, columns)
	if err != nil {
		return nil, err
	}
	given := [][]float64{}
	for k, c := range rows.Columns[len(l.Coordinates):] {
		if err := measured[k].renumber(c, rows.Lines); err != nil {
			return nil, err
		}
		given = append(given, c.Values)
	}
	sites := l.placesAt(sideBySide(rows.Columns[:len(l.Coordinates)]), given)
	if sites.lines = rows.Lines; l.Space.InDegrees {
		return &sites, sites.checkDegrees()
	}
	return &sites, nil
}

// renumber gives the classes of a column the numbers that they have in the survey.
func (c covariate) renumber(column table.Column, lines []int) error {
	if c.Classes == nil {
		return nil
	}
	for i, v := range column.Values {
		class := column.Classes[int(v)]
		if column.Values[i] = float64(table.ClassOf(c.Classes, class)); column.Values[i] < 0 {
			return fmt.Errorf("line %d: the data have no %s %.40q; use one of %.40q", lines[i], c.Name, class, c.Classes)
		}
	}
	return nil
}
