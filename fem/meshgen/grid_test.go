package meshgen_test

import (
	"math"
	"testing"

	"github.com/lapfield/lapfield/fem/meshgen"
)

func TestPaddedGrid(t *testing.T) {
	x, y := []float64{0, 1, 3, 3.5}, []float64{9, 8, 6}
	for margin, opts := range map[float64]*meshgen.Options{0.4 * math.Hypot(3.5, 3): nil, 100: {Margin: 100}, 1e-9: {Margin: 1e-9}, 30: {Range: 20}} {
		mesh, vertexOf, err := meshgen.PaddedGrid(x, y, opts)
		checkOK(t, err)
		p := rowsOf(mesh.Points())
		for k, v := range vertexOf {
			if len(vertexOf) != len(x)*len(y) || p[v].X != x[k%len(x)] || p[v].Y != y[k/len(x)] {
				t.Fatalf("node %d of %d is at %v", k, len(vertexOf), p[v])
			}
		}
		first, last := p[0], p[len(p)-1]
		for _, width := range []float64{0 - first.X, last.X - 3.5, first.Y - 9, 6 - last.Y} {
			if width < margin || width > 1.4*(margin+2) {
				t.Errorf("a band is %v wide, for a margin of %v", width, margin)
			}
		}
		if len(p) > 30*30 {
			t.Errorf("%d vertices for a margin of %v", len(p), margin)
		}
	}
	_, _, err := meshgen.PaddedGrid(x, []float64{1, 1}, nil)
	checkError(t, err, meshgen.ErrInvalid, "y[1]")
	_, _, err = meshgen.PaddedGrid(x, []float64{0, 5e-324, 1}, nil)
	checkError(t, err, meshgen.ErrInvalid, "choose units")
	_, _, err = meshgen.PaddedGrid(x, []float64{-1e308, 1e308}, nil)
	checkError(t, err, meshgen.ErrInvalid, "choose units")
}
