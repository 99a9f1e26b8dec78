package blend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
)

// Leftover returns the correlation between the residuals of neighbouring measurements that
// share a vertex, if it is clearly positive, and else zero. Noise would leave none, so the
// data then hold detail that the leading fit's meshes cannot follow.
func (b Blend) Leftover() float64 {
	const (
		mostPairs        = 2000 // enough to measure it to 0.02
		notable, clearly = 0.2, 3
	)
	fit := b.Fits[0]
	sharing := map[int][]int{}
	for r, owner := range fit.Owners {
		if !b.IsBelow(r) {
			sharing[owner] = append(sharing[owner], r)
		}
	}
	var own, neighbours []float64
	for r := 0; r < b.Len(); r += 1 + b.Len()/mostPairs {
		nearest, least := -1, math.Inf(1)
		for _, other := range sharing[fit.Owners[r]] {
			if gap := floats.Distance(b.Points.RawRowView(r), b.Points.RawRowView(other), 2); 0 < gap && gap < least {
				nearest, least = other, gap
			}
		}
		if nearest >= 0 && !b.IsBelow(r) {
			own, neighbours = append(own, fit.Residual(r)), append(neighbours, fit.Residual(nearest))
		}
	}
	correlation := stat.Correlation(own, neighbours, nil)
	if pairs := float64(len(own)) / 2; correlation > max(notable, clearly/math.Sqrt(pairs)) { // most pairs come twice
		return correlation
	}
	return 0
}

// Overshoot returns the predicted mean that lies farthest beyond the values, and its place,
// if that is by more than half their span. It looks at the vertices within the box of the
// measurements, with the covariates at their means.
func (b Blend) Overshoot() (mean float64, place []float64) {
	const far = 0.5
	least, largest := floats.Min(b.Values), floats.Max(b.Values)
	worst := far * (largest - least)
	if b.Below != nil { // the truth may lie far below a limit
		least = math.Inf(-1)
	}
	places, rows := b.inside()
	var look func(rows []int)
	look = func(rows []int) {
		f, err := b.At(places.Select(rows), false)
		if err != nil && len(rows) > 1 { // the vertices of one mesh may lie beyond another
			look(rows[:len(rows)/2])
			look(rows[len(rows)/2:])
		}
		for k := 0; err == nil && k < len(rows); k++ {
			if m, _ := f.Law(k).Moments(); max(m-largest, least-m) > worst {
				mean, place, worst = m, mat.Row(nil, rows[k], places.Points), max(m-largest, least-m)
			}
		}
	}
	if len(rows) > 0 {
		look(rows)
	}
	return mean, place
}

// inside returns an even share of the vertices of the leading fit's first mesh, and the rows of
// those that lie in the box of the measurements.
func (b Blend) inside() (places survey.Survey, rows []int) {
	const mostVertices = 10000
	vertices := b.Fits[0].Fields[0].Mesh.Points()
	n, columns := vertices.Dims()
	every := 1 + n/mostVertices
	places.Points = mat.NewDense((n+every-1)/every, columns, nil)
	places.Points.Apply(func(r, c int, _ float64) float64 { return vertices.At(r*every, c) }, places.Points)
	for _, column := range b.Covariates {
		places.Covariates = append(places.Covariates, slices.Repeat([]float64{stat.Mean(column, nil)}, places.Len()))
	}
	for r := range places.Len() {
		rows = append(rows, r)
	}
	for c := range columns {
		column := mat.Col(nil, c, b.Points)
		lo, hi := floats.Min(column), floats.Max(column)
		rows = slices.DeleteFunc(rows, func(r int) bool { return places.Points.At(r, c) < lo || places.Points.At(r, c) > hi })
	}
	return places, rows
}
