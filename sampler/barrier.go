package sampler

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/matern"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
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
	around, neighbours := surroundings(mesh)
	isClosed, wider := func(v int) bool { return at(barrier, v) }, make([]bool, mesh.NumVertices())
	for v := range wider {
		if !isClosed(v) {
			continue
		}
		wider[v] = true
		if shore := slices.DeleteFunc(around(nil, v), isClosed); !isConnected(shore, neighbours) {
			for _, u := range shore {
				wider[u] = true
			}
		}
	}
	return wider
}

// An adjacency appends to dst some vertices near v.
type adjacency func(dst []int, v int) []int

// surroundings gives the vertices that share a cell with a vertex, and those that share an
// edge. On a lattice it ignores the cuts, so that a wall may follow any diagonal.
func surroundings(mesh *fem.Mesh) (around, neighbours adjacency) {
	if l := lattice.Of(mesh.Points()); l != nil {
		return l.Around, l.Neighbours
	}
	cells := cellPattern(mesh)
	around = func(dst []int, v int) []int { return append(dst, cells.Row(v)...) }
	return around, around
}

// isConnected reports whether the edges among a few vertices join them all.
func isConnected(vertices []int, neighbours adjacency) bool {
	left := slices.Clone(vertices)
	for next := slices.Clone(left[:min(1, len(left))]); len(next) > 0; next = next[1:] {
		if i := slices.Index(left, next[0]); i >= 0 {
			left, next = slices.Delete(left, i, i+1), neighbours(next, next[0])
		}
	}
	return len(left) == 0
}

// checkLevel refuses a mesh whose variances no selected inverse gives in 4 GiB. They
// would cost a draw for each vertex, and take hours.
func checkLevel(mesh *fem.Mesh) error {
	const (
		maxEntries  = 1 << 25         // of a factor
		maxVertices = maxEntries / 16 // beyond which only a network, or a ribbon, has fewer
	)
	n := mesh.NumVertices()
	if n <= maxVertices || mesh.Dim() == 1 {
		points, err := chol.Points(mesh.Points(), n)
		if err != nil {
			return fmt.Errorf("sampler: %w", err)
		}
		// An analysis fails only for size.
		if a, err := chol.Analyse(cellPattern(mesh), points, runtime.GOMAXPROCS(0)); err == nil && a.Entries() <= maxEntries {
			return nil
		}
	}
	return fault.TooLarge("sampler: a mesh of %d vertices is too large for a Barrier; use one whose factor has at most %d entries, "+
		"which is about 700,000 vertices of a surface or 100,000 of a volume", n, maxEntries)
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
