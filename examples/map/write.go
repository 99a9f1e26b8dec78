package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapfield/lapfield/examples/internal/whole"
	"github.com/lapfield/lapfield/fem/gridio"
)

// write predicts at all the targets, and then writes the results.
func (j *job) write(ctx context.Context, m *model, t targets) error {
	if math.IsNaN(j.level) {
		j.level = m.HighLevel
	}
	f, err := j.predict(ctx, m, &t.sheet.places, j.quantiles)
	if err != nil {
		return err
	}
	var atSites *forecast
	if t.sites != nil {
		if atSites, err = j.predict(ctx, m, t.sites, j.listed()); err != nil {
			return err
		}
	}
	if err := j.writePictures(m.survey, t.sheet, f); err != nil {
		return err
	}
	if err := j.writeTable("map.csv", &t.sheet.places, f); err != nil {
		return err
	}
	if err := j.writeRasters(m.survey, t.sheet, f); err != nil || t.sites == nil {
		return err
	}
	return j.writeTable("at.csv", t.sites, atSites)
}

// listed returns the probabilities of the quantiles that the tables have.
func (j *job) listed() []float64 {
	if j.listsQuantiles {
		return j.quantiles
	}
	return nil
}

func (j *job) writeFile(path, what string, write func(io.Writer) error) error {
	if err := whole.Write(path, write); err != nil {
		return err
	}
	fmt.Fprintf(j.report, "Wrote %s: %s\n", path, what)
	return nil
}

func (j *job) writeTable(name string, at *places, f *forecast) error {
	_, dim := at.xy.Dims()
	return j.writeFile(filepath.Join(j.dir, name), fmt.Sprint(at.len(), " places"), func(file io.Writer) error {
		w := bufio.NewWriter(file)
		fmt.Fprint(w, strings.Join([]string{"x", "y", "z"}[:dim], ","), ",mean,sd,exceedance")
		for _, p := range j.listed() {
			fmt.Fprintf(w, ",q%v", p)
		}
		fmt.Fprintln(w)
		for i := range at.len() {
			for _, x := range at.xy.RawRowView(i) {
				fmt.Fprintf(w, "%.12g,", x)
			}
			fmt.Fprintf(w, "%.10g,%.6g,%.4g", f.mean[i], f.sd[i], f.exceedance[i])
			for k := range j.listed() {
				fmt.Fprintf(w, ",%.10g", f.quantiles[k][i])
			}
			fmt.Fprintln(w)
		}
		return w.Flush()
	})
}

// layerNames returns those of the bands of map.tif, for one slice.
func (j *job) layerNames() []string {
	names := []string{"mean", "sd"}
	for _, p := range j.quantiles {
		names = append(names, fmt.Sprint("quantile ", p))
	}
	return append(names, fmt.Sprint("exceedance of ", j.level))
}

func (j *job) writeRasters(s *survey, sh *sheet, f *forecast) error {
	if len(s.Coordinates) == 1 {
		return nil
	}
	names, layers := j.layerNames(), slices.Concat([][]float64{f.mean, f.sd}, f.quantiles, [][]float64{f.exceedance})
	var bands []*gridio.Grid
	for slice, suffix := range sh.sliceNames(s.Coordinates) {
		for k, values := range layers {
			bands = append(bands, sh.grid.Band(names[k]+suffix, sh.spread(values, slice)))
		}
	}
	if err := j.writeGeoTIFF("map.tif", strings.Join(names, ", "), bands...); err != nil || s.raster == nil {
		return err
	}
	data, filled := s.raster[0], sh.spread(f.mean, 0)
	for _, cell := range sh.inside {
		if v := data.Values[cell]; !math.IsNaN(v) {
			filled[cell] = v
		}
	}
	return j.writeGeoTIFF("filled.tif", "the data, with the mean in their gaps", data.Band(data.Name, filled))
}

func (j *job) writeGeoTIFF(name, what string, bands ...*gridio.Grid) error {
	return j.writeFile(filepath.Join(j.dir, name), what, func(w io.Writer) error { return gridio.WriteGeoTIFF(w, bands...) })
}
