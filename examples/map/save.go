package main

import (
	"context"
	"fmt"
	"image/color"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshplot"
)

func (j *job) save(ctx context.Context, mesh *fem.Mesh, s *survey, fit *estimate.LatentFit) error {
	g, err := newGrid(s, j.size)
	if err != nil {
		return err
	}
	f, err := j.predict(ctx, mesh, s, fit, &g.places)
	if err != nil {
		return err
	}
	if err := j.savePictures(g, f); err != nil {
		return err
	}
	if err := j.saveTable("map.csv", g.xy, f); err != nil || s.sites == nil {
		return err
	}
	if f, err = j.predict(ctx, mesh, s, fit, s.sites); err != nil {
		return err
	}
	return j.saveTable("at.csv", s.sites.xy, f)
}

func (j *job) savePictures(g *grid, f *forecast) error {
	exceeds := fmt.Sprintf("Probability that %s exceeds %v", j.value, j.level)
	for _, picture := range []struct {
		name  string
		field meshplot.Field
	}{
		{"mean.png", meshplot.Field{Title: "Mean of " + j.value, Values: g.spread(f.mean)}},
		{"sd.png", meshplot.Field{Title: "Standard deviation of " + j.value, Values: g.spread(f.sd), Over: dots(g.stations)}},
		{"exceedance.png", meshplot.Field{Title: exceeds, Values: g.spread(f.exceedance), Min: 0, Max: 1}},
	} {
		path, field := filepath.Join(j.dir, picture.name), picture.field
		field.X, field.Y, field.XLabel, field.YLabel = g.x, g.y, j.x, j.y
		if err := meshplot.Save(path, &meshplot.Options{Height: 4.5 * vg.Inch}, field); err != nil {
			return err
		}
		fmt.Fprintf(j.report, "Wrote %s: %s\n", path, field.Title)
	}
	return nil
}

// dots marks the stations, unless they would hide the map.
func dots(xy *mat.Dense) []plot.Plotter {
	n, _ := xy.Dims()
	if n > 10_000 {
		return nil
	}
	s := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.White, Radius: 0.7, Shape: draw.CircleGlyph{}}}
	for i := range n {
		s.XYs = append(s.XYs, plotter.XY{X: xy.At(i, 0), Y: xy.At(i, 1)})
	}
	return []plot.Plotter{s}
}

func (j *job) saveTable(name string, xy *mat.Dense, f *forecast) error {
	text := []byte("x,y,mean,sd,exceedance\n")
	for i := range f.mean {
		text = fmt.Appendf(text, "%.12g,%.12g,%.10g,%.6g,%.4g\n", xy.At(i, 0), xy.At(i, 1), f.mean[i], f.sd[i], f.exceedance[i])
	}
	path := filepath.Join(j.dir, name)
	if err := os.WriteFile(path, text, 0o666); err != nil {
		return err
	}
	fmt.Fprintf(j.report, "Wrote %s: %d places\n", path, len(f.mean))
	return nil
}
