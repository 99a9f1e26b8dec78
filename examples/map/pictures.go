package main

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshplot"
)

func (j *job) writePictures(s *survey, sh *sheet, f *forecast) error {
	exceeds := fmt.Sprintf("Probability that %s exceeds %v", s.Value, j.level)
	for _, picture := range []struct {
		name  string
		field meshplot.Field
	}{
		{"mean.png", meshplot.Field{Title: "Mean of " + s.Value, Values: f.mean}},
		{"sd.png", meshplot.Field{Title: "Standard deviation of " + s.Value, Values: f.sd, Over: s.dots()}},
		{"exceedance.png", meshplot.Field{Title: exceeds, Values: f.exceedance, Min: 0, Max: 1}},
	} {
		panels, err := sh.panels(picture.field, s.Coordinates)
		if err != nil {
			return err
		}
		if err := j.writeFile(filepath.Join(j.dir, picture.name), picture.field.Title, func(w io.Writer) error {
			return meshplot.Write(w, "png", &meshplot.Options{Height: 4.5 * vg.Inch}, panels...)
		}); err != nil {
			return err
		}
	}
	return nil
}

// panels lays out a field of the sheet's places: as a curve, a map, or a map for each slice.
func (sh *sheet) panels(field meshplot.Field, coordinates []string) (panels []meshplot.Panel, err error) {
	if field.XLabel = coordinates[0]; len(coordinates) == 1 {
		field.Mesh, err = fem.Line(sh.grid.X)
		return []meshplot.Panel{field}, err
	}
	field.X, field.Y, field.YLabel = sh.grid.X, sh.grid.Y, coordinates[1]
	for slice, suffix := range sh.sliceNames(coordinates) {
		panel := field
		panel.Title, panel.Values = field.Title+suffix, sh.spread(field.Values, slice)
		panels = append(panels, panel)
	}
	return panels, nil
}

// dots marks the stations of a map, unless they would hide it.
func (s *survey) dots() []plot.Plotter {
	if s.len() > 10_000 || s.raster != nil || len(s.Coordinates) == 1 {
		return nil
	}
	xy := s.Space.unwrap(s.xy)
	dots := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.White, Radius: 0.7, Shape: draw.CircleGlyph{}}}
	for i := range s.len() {
		dots.XYs = append(dots.XYs, plotter.XY{X: xy.At(i, 0), Y: xy.At(i, 1)})
	}
	return []plot.Plotter{within{dots}}
}

// within hides the range of a plotter, so that points off the map do not widen it.
type within struct{ plot.Plotter }
