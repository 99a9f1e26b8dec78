package estimate_test

import (
	"testing"
	"time"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/noise"
)

// One operation is one fit, and the cases take turns.
func BenchmarkECMTable1(b *testing.B) {
	mesh := ecmLine(1000)
	var sets [][]float64
	for index := range 10 {
		for _, model := range ecmTable1(b) {
			sets = append(sets, ecmDraw(mesh, model, index))
		}
	}
	for i := 0; b.Loop(); i++ {
		must(estimate.ECM(b.Context(), mesh, sets[i%len(sets)], &estimate.Options{Workers: 1}))
	}
}

func BenchmarkECMTerrain(b *testing.B) {
	for _, name := range []string{"rockies", "jacksboro", "topobathy"} {
		mesh, x := ecmTerrain(b, name)
		for _, c := range []struct {
			name string
			opts estimate.Options
		}{
			{"Laplace", estimate.Options{Workers: 1}},
			{"NIG", estimate.Options{Workers: 1, Family: noise.NIG}},
			{"Gaussian", estimate.Options{Workers: 1, Family: noise.Gaussian}},
			{"FitAlpha", estimate.Options{Workers: 1, FitAlpha: true}},
		} {
			b.Run(name+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					must(estimate.ECM(b.Context(), mesh, x, &c.opts))
				}
			})
		}
	}
}

// The first draw includes the mesh and the factor. The fit reports its time over that.
func BenchmarkECMMillion(b *testing.B) {
	var draw, fit time.Duration
	for b.Loop() {
		start := time.Now()
		mesh := ecmSquare(1000)
		x := ecmDraw(mesh, ecmModel(noise.Laplace, 0.2, 0.5), 0)
		drawn := time.Now()
		must(estimate.ECM(b.Context(), mesh, x, &estimate.Options{Workers: 1}))
		draw, fit = draw+drawn.Sub(start), fit+time.Since(drawn)
	}
	b.ReportMetric(fit.Seconds()/float64(b.N), "s/fit")
	b.ReportMetric(fit.Seconds()/draw.Seconds(), "draws/fit")
}

func BenchmarkLogLikelihood(b *testing.B) {
	mesh, x := ecmTerrain(b, "rockies")
	for b.Loop() {
		must(estimate.LogLikelihood(mesh, ecmModel(noise.Laplace, 0.2, 0.5), x))
	}
}
