package estimate_test

import (
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
)

// surveySatellite returns the padded lattice of the scene, and its clear cells. It marks those that lie
// under a copy of the clouds, moved by half the scene each way.
func surveySatellite(t testing.TB) (lattice *fem.Mesh, all estimate.Data, hidden []bool) {
	const step = 0.009274
	var cells [][]string
	for line := range strings.Lines(string(fixture.Bytes(t, "satellite.csv"))) {
		cells = append(cells, strings.Split(strings.TrimSpace(line), ","))
	}
	height, width := len(cells), len(cells[0])
	var places []float64
	for j, row := range cells {
		for i, cell := range row {
			if cell != "" {
				all.Values, places = append(all.Values, must(strconv.ParseFloat(cell, 64))), append(places, step*float64(i), step*float64(j))
				hidden = append(hidden, cells[(j+height/2)%height][(i+width/2)%width] == "")
			}
		}
	}
	all.Points = mat.NewDense(len(hidden), 2, places)
	axis := func(n int) []float64 { return floats.Span(make([]float64, n), 0, step*float64(n-1)) }
	lattice, _, err := meshgen.PaddedGrid(axis(width), axis(height), nil)
	if err != nil {
		t.Fatal(err)
	}
	return lattice, all, hidden
}

// autoOver times Auto on one core, and reports that time over the time of other work.
func autoOver(b *testing.B, data estimate.Data, unit string, other func()) {
	begin := time.Now()
	other()
	theirs := time.Since(begin)
	for b.Loop() {
		autoFit(b, data, &estimate.AutoOptions{Workers: 1})
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/theirs.Seconds(), unit)
	if status, err := os.ReadFile("/proc/self/status"); err == nil { // only Linux has it
		_, peak, _ := strings.Cut(string(status), "VmHWM:")
		b.ReportMetric(must(strconv.ParseFloat(strings.Fields(peak)[0], 64))/1000, "peak-MB")
	}
}

// BenchmarkAutoSurvey should cost a few Laplace fits.
func BenchmarkAutoSurvey(b *testing.B) {
	for _, name := range []string{"coalash", "walker", "fulmar"} {
		b.Run(name, func(b *testing.B) {
			table := fixture.Read(b, "surveys/"+name+".csv")
			held := table.Floats("test")
			data := surveyRows(estimate.Data{Points: table.Matrix("x", "y"), Values: table.Floats("value")}, func(r int) bool { return held[r] == 0 })
			autoOver(b, data, "Laplace-fits", func() { surveyFit(b, must(meshgen.Around(data.Points, nil)), data, noise.Laplace, 0) })
		})
	}
}

// BenchmarkAutoGrowth should cost at most 20 times the fit of a tenth of its 50,000 points.
func BenchmarkAutoGrowth(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	data := surveyDrawn(rng, surveyGrid(400), surveyPoints(rng, 50000, 2), 0.2, gaussianField(2, 2, 0.1))
	tenth, _ := surveySplit(data, 5000)
	autoOver(b, data, "tenths", func() { autoFit(b, tenth, &estimate.AutoOptions{Workers: 1}) })
}

// BenchmarkAutoSatellite should cost at most 15 Gaussian fits on the lattice, in 4 GB.
func BenchmarkAutoSatellite(b *testing.B) {
	lattice, data, _ := surveySatellite(b)
	autoOver(b, data, "Gaussian-fits", func() { surveyFit(b, lattice, data, noise.Gaussian, 0) })
}
