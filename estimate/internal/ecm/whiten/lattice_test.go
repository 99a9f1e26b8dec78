package whiten

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
)

func TestALatticeIsWhitenedAsFactorsWouldDoIt(t *testing.T) {
	even := func(n int, length float64) []float64 { return floats.Span(make([]float64, n), 0, length) }
	uneven := floats.LogSpan(make([]float64, 11), 10, 30)
	meshes := []*fem.Mesh{must(fem.Lattice(uneven, even(12, 9))), must(fem.Grid(even(11, 5), even(14, 9))), must(fem.Lattice(even(9, 20), uneven, even(10, 12)))}
	if testing.Short() {
		meshes = meshes[:1]
	}
	for m, mesh := range meshes {
		n := mesh.NumVertices()
		mask := make([]bool, n)
		mask[1], mask[2] = true, true
		for o, opts := range []Options{{}, {Power: 2, Cropped: true}, {Power: 1.25, Mask: mask}, {Cropped: true}} {
			full, op := must(operator.New(mesh, nil)), operator.Bare(mesh)
			if opts.Mask != nil {
				op = full
			}
			x := spectral.Normals(n, 1)
			got, want := loadOn(t, op, opts, x), loadOn(t, full, opts, x)
			want.solver, want.spectral = must(want.newFactored()), nil
			want.ladder.Solver, want.ladder.Whole = want.solver, !want.Fractional()
			same := func(name string, got, want []float64, tol float64) {
				if len(got) != len(want) || !(floats.Distance(got, want, 2) <= tol*floats.Norm(want, 2)) {
					t.Errorf("mesh %d, options %d: wrong %s", m, o, name)
				}
			}
			const k = 0.06
			p := max(opts.Power, 1.25)
			summary := func(w *Whitener) []float64 {
				product, pairs := w.NeighbourProduct(x)
				return []float64{w.Area, w.Rate, 1e12 * w.LeastShift, w.Roughness(1), product, float64(pairs), must(w.ExactLogDet(k, nil))}
			}
			same("summary", summary(got), summary(want), 1e-13)
			same("gains", got.Gains(k, p, 0), want.Gains(k, p, 0), 1e-12)
			for s, i := range want.Sites {
				if bound := want.areas[i] * math.Pow(want.spread[i]+k, p); math.Abs(want.Gains(k, p, 0)[s]/bound-1) > 1e-8 {
					t.Fatalf("mesh %d: site %d has the gain of another", m, s)
				}
			}
			a, b := must(got.Apply(t.Context(), k, p, nil))[0], must(want.Apply(t.Context(), k, p, nil))[0]
			same("image", slices.Concat(a.Value, a.ByShift, a.ByPower), slices.Concat(b.Value, b.ByShift, b.ByPower), 3e-6)
		}
	}
}
