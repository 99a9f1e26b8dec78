package sampler_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// gaussian returns a model of standard deviation 1 and mean 5.
func gaussian(dim int, alpha, reach float64) sampler.Model {
	return sure(sampler.NewModel(dim, noise.Gaussian, sampler.Summary{Range: reach, Smoothness: alpha - float64(dim)/2, Mean: 5, StdDev: 1}))
}

// worstStdDev returns the greatest relative error of the standard deviation at about
// so many of the vertices that count.
func worstStdDev(t *testing.T, mesh *fem.Mesh, f sampler.Field, want []float64, counts []bool, most int) (worst float64) {
	t.Helper()
	var vertices []int
	var points []float64
	for v := 0; v < len(counts); v += 1 + len(counts)/most {
		if counts[v] {
			vertices, points = append(vertices, v), append(points, mat.Row(nil, v, mesh.Points())...)
		}
	}
	at := mat.NewDense(len(vertices), len(points)/len(vertices), points)
	for i, variance := range sure(sure(f.Sampler(mesh, &sampler.Options{At: at})).Variances(t.Context())) {
		worst = max(worst, math.Abs(math.Sqrt(variance)/want[vertices[i]%len(want)]-1))
	}
	t.Logf("α = %v in dimension %d: the SD is within %.1f%% at %d vertices", f.Model.Alpha, mesh.Dim(), 100*worst, len(vertices))
	return worst
}

func TestNewFieldHasTheLocalStdDev(t *testing.T) {
	square, axis := unitGrid(51), floats.Span(make([]float64, 17), 0, 1)
	var ring []float64
	var segments [][2]int
	for v := range 400 {
		sin, cos := math.Sincos(2 * math.Pi * float64(v) / 400)
		ring, segments = append(ring, cos, sin), append(segments, [2]int{v, (v + 1) % 400})
	}
	for _, c := range []struct {
		mesh                 *fem.Mesh
		alpha, reach, margin float64
	}{
		{square, 2, 0.12, 0.25},
		{square, 3.3, 0.12, 0.25},
		{sure(meshgen.Box(axis, axis, axis, nil)), 4, 0.3, 0.35},
		{sure(meshgen.Sphere(1, &meshgen.Options{MaxEdge: 0.1})), 2, 0.5, -2},
		{sure(fem.NewMesh(mat.NewDense(400, 2, ring), segments)), 1, 0.3, -2},
	} {
		local := sampler.Local{
			Range:   byVertex(c.mesh, func(x, _ float64) float64 { return c.reach * math.Exp(0.5*x) }),
			StdDev:  byVertex(c.mesh, func(_, y float64) float64 { return 3 * math.Exp(0.6*y) }),
			Stretch: byVertex(c.mesh, func(x, y float64) fem.Tensor { return fem.Stretch(x+y, 2) }),
		}
		inside := make([]bool, c.mesh.NumVertices())
		for v := range inside {
			p := mat.Row(nil, v, c.mesh.Points())
			inside[v] = slices.Min(p) > c.margin && slices.Max(p) < 1-c.margin
		}
		f := sure(sampler.NewField(t.Context(), c.mesh, gaussian(c.mesh.Dim(), c.alpha, 7), local))
		if worstStdDev(t, c.mesh, f, local.StdDev, inside, 200) > 0.1 {
			t.Error("that is over 10%")
		}
		f.Amplitude = []float64{0}
		if mean := sure(sure(f.Sampler(c.mesh, nil)).Draw(nil, 1)); floats.Max(mean) > 5+1e-6 || floats.Min(mean) < 5-1e-6 {
			t.Errorf("the mean is from %v to %v, not 5", floats.Min(mean), floats.Max(mean))
		}
	}
}

// At α = 1 on a line, the correlation is exp(−2∫ds/range).
func TestNewFieldHasTheLocalRange(t *testing.T) {
	x := floats.Span(make([]float64, 2001), 0, 20)
	mesh, local := sure(fem.Line(x)), sampler.Local{Stretch: []fem.Tensor{{{4}}}}
	for _, x := range x {
		local.Range = append(local.Range, 0.1+0.02*x)
	}
	f := sure(sampler.NewField(t.Context(), mesh, gaussian(1, 1, 3), local))
	f.Model.Alpha = 2 // whose response is the covariance, but for the amplitude
	for _, v := range []int{500, 1500} {
		c, steps := response(mesh, f, v), int(math.Round(200*local.Range[v]))
		if got := math.Sqrt(c[v-steps]*c[v+steps]) / c[v]; math.Abs(got/math.Exp(-2)-1) > 0.01 {
			t.Errorf("at %v the correlation at twice Range is %v", x[v], got)
		}
	}
}

// coast has a thick wall with a gap, a thin one, a narrow inlet and a pond.
func coast(x, y float64) bool {
	switch {
	case math.Abs(x-0.5) < 0.06:
		return y < 0.8
	case math.Abs(x-0.2) < 0.005:
		return y < 0.5
	}
	return x > 0.7 && y < 0.45 && math.Abs(x-0.8) > 0.03 && math.Hypot(x-0.92, y-0.2) > 0.04
}

func TestABarrierKeepsTheStdDevUpToTheShore(t *testing.T) {
	mesh := unitGrid(41)
	local := sampler.Local{StdDev: []float64{2}, Barrier: byVertex(mesh, coast)}
	sea := byVertex(mesh, func(x, y float64) bool { return !coast(x, y) })
	for _, alpha := range []float64{2, 4} {
		if worstStdDev(t, mesh, sure(sampler.NewField(t.Context(), mesh, gaussian(2, alpha, 0.3), local)), local.StdDev, sea, len(sea)+1) > 0.1 {
			t.Error("that is over 10%")
		}
	}
}

func TestCorrelationGoesRoundABarrier(t *testing.T) {
	const n = 21
	mesh := unitGrid(n)
	for name, wall := range map[string]func(x, y float64) bool{
		"thick":    func(x, y float64) bool { return math.Abs(x-0.5) < 0.06 && y < 0.8 },
		"thin":     func(x, y float64) bool { return math.Abs(x-0.5) < 0.01 && y < 0.8 },
		"diagonal": func(x, y float64) bool { return math.Abs(x-y-0.4) < 0.01 && y < 0.5 },
	} {
		f := sure(sampler.NewField(t.Context(), mesh, gaussian(2, 2, 0.3), sampler.Local{Barrier: byVertex(mesh, wall)}))
		const from, across, along = 2*n + 7, 2*n + 13, 8*n + 7
		if x := response(mesh, f, from); !(x[across] > 0 && x[across] < 0.01*x[along]) {
			t.Errorf("%s wall: a jump leaves %g across it, and %g as far along it", name, x[across], x[along])
		}
	}
}

// A wall from corner to corner passes 1e-8 of the diffusion, whichever way the cells are cut.
func TestADiagonalWallDoesNotLeak(t *testing.T) {
	const n = 11
	axis := evenAxis(n)
	for name, mesh := range map[string]*fem.Mesh{
		"Grid": unitGrid(n), "Lattice": sure(fem.Lattice(axis, axis)), "slab": sure(fem.Lattice(axis, axis, []float64{0, 0.1})),
	} {
		for slope, from := range map[float64]int{1: 3*n + 7, -1: 3*n + 3} {
			wall := byVertex(mesh, func(x, y float64) bool { return math.Abs(y-0.5-slope*(x-0.5)) < 0.01 })
			f := sure(sampler.NewField(t.Context(), mesh, gaussian(mesh.Dim(), 2, 0.5), sampler.Local{Barrier: wall}))
			if x := response(mesh, f, from); !(math.Abs(x[n*n-1-from]) < 1e-8*x[from]) {
				t.Errorf("%s, slope %v: a jump of %g leaves %g across the wall", name, slope, x[from], x[n*n-1-from])
			}
		}
	}
}

func TestAThinWallOfCellsDoesNotLeak(t *testing.T) {
	const n = 11
	grid, cells := unitGrid(n), [][3]int{}
	for c := range grid.NumCells() {
		cells = append(cells, [3]int(grid.Cell(c)))
	}
	mesh := sure(fem.NewMesh(mat.DenseCopyOf(grid.Points()), cells))
	wall := byVertex(mesh, func(x, _ float64) bool { return math.Abs(x-0.5) < 0.01 })
	f := sure(sampler.NewField(t.Context(), mesh, gaussian(2, 2, 0.5), sampler.Local{Barrier: wall}))
	if x := response(mesh, f, 5*n+3); !(math.Abs(x[5*n+7]) < 1e-8*x[5*n+3]) {
		t.Errorf("a jump of %g leaves %g across the wall", x[5*n+3], x[5*n+7])
	}
}

func TestTheLargestLatticeTakesAStretchButNoBarrier(t *testing.T) {
	mesh, model := sure(fem.Lattice(evenAxis(400), evenAxis(400), evenAxis(400))), gaussian(3, 2, 0.1)
	f := sure(sampler.NewField(t.Context(), mesh, model, sampler.Local{Stretch: []fem.Tensor{{{4}, {1: 4}, {2: 1}}}}))
	if !floats.EqualApprox(f.Amplitude, []float64{2}, 1e-12) {
		t.Errorf("the amplitude is %v, not (det H)^¼", f.Amplitude)
	}
	_, err := sampler.NewField(t.Context(), mesh, model, sampler.Local{Barrier: []bool{true}})
	wantFault(t, err, sampler.ErrTooLarge, "64000000 vertices")
}

// Even a channel one vertex wide stays open, with its own range.
func TestAThickBarrierLeavesTheSeaAsItIs(t *testing.T) {
	mesh, model := unitGrid(11), gaussian(2, 2, 0.3)
	local := sampler.Local{Range: byVertex(mesh, func(x, y float64) float64 { return 0.3 + x*y })}
	open := sure(sampler.NewField(t.Context(), mesh, model, local))
	local.Barrier = byVertex(mesh, func(x, y float64) bool { return x > 0.45 && math.Abs(y-0.5) > 0.05 })
	for v, h := range sure(sampler.NewField(t.Context(), mesh, model, local)).Operator.Diffusion {
		if (h == open.Operator.Diffusion[v]) == local.Barrier[v] {
			t.Fatalf("H at vertex %d is %v, and without the barrier %v", v, h, open.Operator.Diffusion[v])
		}
	}
}

func TestNewFieldAddsNothingThatIsNotAskedFor(t *testing.T) {
	mesh, model := unevenGrid(5), gaussian(2, 2.5, 0.4)
	f := sure(sampler.NewField(t.Context(), mesh, model, sampler.Local{}))
	if !slices.Equal(sure(sure(f.Sampler(mesh, nil)).Draw(nil, 0)), sure(sure(sampler.New(mesh, model, nil)).Draw(nil, 0))) {
		t.Error("an empty Local changes the model")
	}
	f = sure(sampler.NewField(t.Context(), mesh, model, sampler.Local{Range: []float64{0.8}, StdDev: []float64{3}}))
	if len(f.Operator.Diffusion) != 1 || !floats.EqualApprox(f.Amplitude, []float64{6}, 1e-12) {
		t.Errorf("constants give %+v", f)
	}
}

func TestNewFieldRefusesBadInput(t *testing.T) {
	mesh, model := unitGrid(2), gaussian(2, 2, 1)
	for text, local := range map[string]sampler.Local{
		"Range at vertex 1 is 0":     {Range: []float64{1, 0, 1, 1}},
		"StdDev at vertex 3 is +Inf": {StdDev: []float64{1, 1, 1, math.Inf(1)}},
		"Stretch has 2 entries":      {Stretch: make([]fem.Tensor, 2)},
		"not symmetric":              {Stretch: []fem.Tensor{{{1, 0.1}, {0, 1}}}},
		"Barrier has 3 entries":      {Barrier: make([]bool, 3)},
		"cannot hold":                {Range: []float64{1e-300}},
	} {
		_, err := sampler.NewField(t.Context(), mesh, model, local)
		wantFault(t, err, sampler.ErrInvalid, text)
	}
	_, err := sampler.NewField(t.Context(), nil, model, sampler.Local{})
	wantFault(t, err, sampler.ErrInvalid, "mesh is empty")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sampler.NewField(ctx, mesh, model, sampler.Local{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled, NewField gives %v", err)
	}
}
