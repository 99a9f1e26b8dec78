package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/fem/gridio"
)

// rasterStart matches the first bytes of a TIFF or of an Esri ASCII grid.
var rasterStart = regexp.MustCompile(`^(II[*+]\x00|MM\x00[*+]|\x{feff}?\s*(?i:ncols|nrows)\s+\d)`)

// isRegular reports whether a file can be read twice, as a pipe cannot.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func isRaster(path string) bool {
	if !isRegular(path) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 64))
	return rasterStart.Match(start)
}

func (j *job) readRaster() (*survey, error) {
	if j.x+j.y+j.z != "" || j.classes != nil {
		return nil, fmt.Errorf("%s is a grid, which has no columns for -x, -y, -z or -classes; drop them", j.file)
	}
	bands, err := j.input.ReadGrid(j.file)
	if err != nil {
		return nil, err
	}
	s, err := j.surveyOf(bands)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", j.file, err)
	}
	return s, nil
}

func (j *job) surveyOf(bands []*gridio.Grid) (*survey, error) {
	if err := cli.CheckBands(bands[0], len(j.layerNames()), cli.CutOut); err != nil {
		return nil, err
	}
	s, names := &survey{legend: legend{Coordinates: []string{"x", "y"}}}, []string{cmp.Or(j.value, "1")}
	for _, name := range j.covariates {
		axis := 1 + slices.Index(s.Coordinates, strings.ToLower(name))
		if s.Covariates = append(s.Covariates, covariate{Name: name, Axis: axis}); axis == 0 {
			names = append(names, name)
		}
	}
	last := len(names)
	if j.errorSD != "" {
		names = append(names, j.errorSD)
	}
	var chosen []*gridio.Grid
	for _, name := range names {
		band, err := j.input.Band(bands, name, j.report)
		if err != nil {
			return nil, err
		} else if slices.Contains(chosen, band) {
			return nil, fmt.Errorf("band %q is asked for twice; give each band one role", name)
		}
		chosen = append(chosen, band)
	}
	s.raster = chosen[:last]
	if err := j.placeRaster(s); err != nil {
		return nil, err
	}
	g := chosen[0]
	cells := cellsWhere(g, func(cell int, _, _ float64) bool { return hasData(chosen, cell) })
	if len(cells) == 0 {
		return nil, errors.New("no cell has data; choose another band with -value")
	}
	fmt.Fprintf(j.report, "Read %d × %d cells, of which %d are gaps.\n", len(g.X), len(g.Y), len(g.Values)-len(cells))
	values := valuesAt(chosen, cells)
	if s.Value, s.xy, s.data.Values = cmp.Or(g.Name, "value"), centresOf(g, cells), values[0]; j.errorSD != "" {
		s.data.ErrorSD = values[last]
	}
	j.complete(s, values[1:last])
	return s, nil
}

// placeRaster sets the space of a survey from its raster.
func (j *job) placeRaster(s *survey) error {
	g := s.raster[0]
	if j.sphere && g.EPSG == 0 && !g.InDegrees() {
		for _, band := range s.raster {
			band.EPSG = wgs84
		}
	}
	switch s.EPSG = g.EPSG; {
	case len(g.X) < 2 || len(g.Y) < 2:
		return fmt.Errorf("the grid has %d × %d cells; give at least two rows and two columns", len(g.X), len(g.Y))
	case j.sphere && !g.InDegrees():
		return fmt.Errorf("EPSG %d is not in degrees; drop -sphere", g.EPSG)
	case !g.InDegrees():
		return nil
	case !areDegrees(g.X[0], g.Y[0]) || !areDegrees(g.X[len(g.X)-1], g.Y[len(g.Y)-1]):
		return fmt.Errorf("the cells reach (%v, %v), which is no longitude and latitude; check -epsg, or place them with -bounds", g.X[len(g.X)-1], g.Y[len(g.Y)-1])
	}
	s.Space = spaceOfCells(g.X, g.Y)
	return nil
}

// cellsWhere returns those of a grid that pass a test of their index and their centre.
func cellsWhere(g *gridio.Grid, passes func(cell int, x, y float64) bool) (cells []int) {
	for cell := range len(g.X) * len(g.Y) {
		if passes(cell, g.X[cell%len(g.X)], g.Y[cell/len(g.X)]) {
			cells = append(cells, cell)
		}
	}
	return cells
}

func hasData(bands []*gridio.Grid, cell int) bool {
	return !slices.ContainsFunc(bands, func(g *gridio.Grid) bool { return math.IsNaN(g.Values[cell]) })
}

// valuesAt returns the values of each band in the cells. It is never nil.
func valuesAt(bands []*gridio.Grid, cells []int) [][]float64 {
	values := make([][]float64, len(bands))
	for k, g := range bands {
		for _, cell := range cells {
			values[k] = append(values[k], g.Values[cell])
		}
	}
	return values
}

func centresOf(g *gridio.Grid, cells []int) *mat.Dense {
	xy := mat.NewDense(len(cells), 2, nil)
	for i, cell := range cells {
		xy.SetRow(i, []float64{g.X[cell%len(g.X)], g.Y[cell/len(g.X)]})
	}
	return xy
}
