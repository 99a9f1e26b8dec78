package estimate_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/noise"
)

// BenchmarkLatentRainfall meshes, fits and predicts, on one core.
func BenchmarkLatentRainfall(b *testing.B) {
	_, train, test := surveyRainfall(b)
	for _, family := range surveyFamilies {
		b.Run(family.String(), func(b *testing.B) {
			for b.Loop() {
				surveyPredict(surveyFit(b, must(meshgen.Around(train.Points, nil)), train, family, 0), test, true)
			}
		})
	}
}

// surveyLarge returns a Laplace field on a grid, with two points for each vertex.
func surveyLarge(side int) (mesh *fem.Mesh, train, test estimate.Data) {
	rng, mesh, n := rand.New(rand.NewPCG(4, 0)), surveyGrid(side), 2*side*side
	train, test = surveySplit(surveyField(rng, mesh, surveyModel(noise.Laplace, 40, 400, 1), surveyPoints(rng, n+1000, 2), 0.2), n)
	return mesh, train, test
}

// BenchmarkLatentSize makes a Laplace fit on one core, and scores it. The largest takes a minute.
func BenchmarkLatentSize(b *testing.B) {
	for _, side := range []int{112, 224} {
		b.Run(strconv.Itoa(2*side*side), func(b *testing.B) {
			mesh, train, test := surveyLarge(side)
			var fit *estimate.LatentFit
			for b.Loop() {
				fit = surveyFit(b, mesh, train, noise.Laplace, 0)
			}
			b.ReportMetric(surveyScores(fit, test).CRPS, "CRPS")
		})
	}
}

// BenchmarkPredict makes a map of 100,000 points from a Laplace fit, on one core.
func BenchmarkPredict(b *testing.B) {
	rng, mesh := rand.New(rand.NewPCG(1, 1)), surveyGrid(40)
	data := surveyField(rng, mesh, surveyModel(noise.Laplace, 15, 25, 1), surveyPoints(rng, 2000, 2), 0.2)
	fit, places := surveyFit(b, mesh, data, noise.Laplace, 0), estimate.Data{Points: surveyPoints(rng, 100000, 2)}
	p := surveyPredict(fit, places, false)
	everywhere := func(f func(i int) float64) func() {
		return func() {
			for i := range p.Len() {
				f(i)
			}
		}
	}
	for name, run := range map[string]func(){
		"Moments":  func() { surveyPredict(fit, places, false) },
		"Survival": everywhere(func(i int) float64 { return p.Survival(i, 4) }),
		"Quantile": everywhere(func(i int) float64 { return p.Quantile(i, 0.95) }),
		"OneCRPS":  func() { p.CRPS(0, 4) },
		"Draw":     func() { must(p.Draw(nil, rng.Int())) },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				run()
			}
		})
	}
}
