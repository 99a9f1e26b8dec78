package sampler

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/matern"
	"github.com/lapfield/lapfield/noise"
)

// leak is the share of H that a barrier keeps. A wall one cell thick passes about
// leak/κh of what reaches it.
const leak = 1e-8

// levelSteps scale the corrections to the log amplitude. The variance is a blur of
// its square, which passes a share λ of each wave, and these steps leave
// (1 − λ)(1 − 3λ)(1 − 1.3λ) of the error: a tenth or less for any λ above 0.3.
var levelSteps = [...]float64{1, 3, 1.3}

// obstruct returns h, which may be empty, with next to no diffusion in the barrier.
func obstruct(mesh *fem.Mesh, h []fem.Tensor, barrier []bool) []fem.Tensor {
	if !slices.Contains(barrier, true) {
		return h
	}
	if len(h) == 0 {
		h = []fem.Tensor{isotropic}
	}
	blocked := make([]fem.Tensor, mesh.NumVertices())
	for v, closed := range thicken(mesh, barrier) {
		if blocked[v] = at(h, v); closed {
			blocked[v] = scaled(leak, blocked[v])
		}
	}
	return blocked
}

// thicken returns the barrier, widened wherever it is only one vertex thick. A cell
// conducts if any corner does, so such a vertex would join its two sides.
func thicken(mesh *fem.Mesh, barrier []bool) []bool {
	wider := make([]bool, mesh.NumVertices())
	shores := map[int][][]int{} // at a vertex of the barrier, the open corners of each of its cells
	for c := range mesh.NumCells() {
		cell := mesh.Cell(c)
		var open []int
		if isClosed := func(v int) bool { return at(barrier, v) }; slices.ContainsFunc(cell, isClosed) {
			open = slices.DeleteFunc(append(open, cell...), isClosed)
		}
		for _, v := range cell {
			if wider[v] = at(barrier, v); wider[v] && len(open) > 0 {
				shores[v] = append(shores[v], open)
			}
		}
	}
	for _, shore := range shores {
		if !isConnected(shore) {
			for _, v := range slices.Concat(shore...) {
				wider[v] = true
			}
		}
	}
	return wider
}

// isConnected reports whether shared members join a few sets into one.
func isConnected(sets [][]int) bool {
	reached, left := slices.Clone(sets[0]), slices.Clone(sets[1:])
	for len(left) > 0 {
		next := slices.IndexFunc(left, func(set []int) bool {
			return slices.ContainsFunc(set, func(v int) bool { return slices.Contains(reached, v) })
		})
		if next < 0 {
			return false
		}
		reached = append(reached, left[next]...)
		left = slices.Delete(left, next, next+1)
	}
	return true
}

// level corrects the amplitude so that the variance is the model's everywhere. A
// shore reflects, which doubles the variance there, and does more in a bay or a
// channel. By how much depends on the range but hardly on α, so it is measured on
// the field of the same range at α = 2, whose variances are the cheapest.
func (f *Field) level(ctx context.Context, mesh *fem.Mesh) error {
	dim := mesh.Dim()
	proxy := Field{
		Model:     Model{Kappa: matern.Range(dim, 2, f.Model.Range(dim)), Alpha: 2, Noise: noise.Law{Family: noise.Gaussian, Tau: 1, Sigma: 1}},
		Operator:  f.Operator,
		Amplitude: make([]float64, mesh.NumVertices()),
	}
	for v := range proxy.Amplitude {
		proxy.Amplitude[v] = at(f.Amplitude, v)
	}
	want := proxy.Model.Variance(dim)
	for _, step := range levelSteps {
		if err := proxy.validate(dim, mesh.NumVertices()); err != nil {
			return err
		}
		variances, err := proxy.on(mesh).variances(ctx, nil, runtime.GOMAXPROCS(0))
		if err != nil {
			return err
		}
		for v, variance := range variances {
			proxy.Amplitude[v] *= math.Pow(want/variance, step/2)
		}
	}
	f.Amplitude = proxy.Amplitude
	return nil
}
