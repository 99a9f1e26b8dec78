package operator

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestStretchHasTheAngleAndRatioOfItsCoordinates(t *testing.T) {
	const angle, ratio = 0.4, 3
	got := Axes(2).Tensor([]float64{math.Log(ratio) * math.Cos(2*angle), math.Log(ratio) * math.Sin(2*angle)})
	for a, row := range fem.Stretch(angle, ratio) {
		if !floats.EqualApprox(got[a][:], row[:], 1e-13) {
			t.Errorf("row %d is %v, want %v", a, got[a], row)
		}
	}
}

func TestGrainIsSeenFromAnyAxes(t *testing.T) {
	const dip = 0.3
	sin, cos := math.Sincos(dip)
	slope, long := Frame{{cos, 0, sin}, {0, 1, 0}}, math.Log(3)
	for _, c := range []struct {
		frame, view Frame
		stretch     []float64
		want        Grain
	}{
		{Axes(2), Axes(3), []float64{long * math.Cos(5), long * math.Sin(5)}, Grain{2.5, 0, 3}},
		{slope, Axes(3), []float64{long, 0}, Grain{0, dip, 3}},
		{slope, slope, []float64{0, -long}, Grain{0.75 * math.Pi, 0, 3}},
		{Frame{{2, 0, 0}, {0, 4, 0}, {0, 0, 0.125}}, Axes(3), make([]float64, 5), Grain{math.Pi / 2, 0, 32}},
	} {
		got := c.frame.Grain(c.stretch, c.view)
		if !(math.Abs(got.Angle-c.want.Angle)+math.Abs(got.Dip-c.want.Dip)+math.Abs(got.Ratio-c.want.Ratio) < 1e-12) {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
		if other := got.Near(got.Angle + 3); other != (Grain{got.Angle + math.Pi, -got.Dip, got.Ratio}) {
			t.Errorf("the other end of %+v is %+v", got, other)
		}
	}
}

func TestEntriesAreThoseOfAssembly(t *testing.T) {
	axis := []float64{0, 0.3, 0.5, 1}
	for name, c := range map[string]struct {
		mesh  *fem.Mesh
		frame Frame
	}{
		"plain":   {must(fem.Grid(axis, axis)), nil},
		"plane":   {must(fem.Grid(axis, axis)), Axes(2)},
		"surface": {must(meshgen.Sphere(1, &meshgen.Options{MaxEdge: 0.8})), Frame{{0.6, 0, 0.8}, {0, 1, 0}}},
		"volume":  {must(meshgen.Box(axis, axis, axis, nil)), Frame{{4, 0, 0}, {0, 2, 0}, {0, 0, 0.125}}},
	} {
		o, stretch := must(New(c.mesh, c.frame)), []float64{0.3, -0.5, 0.2, 0.7, -0.4}[:c.frame.Len()]
		op := o.Coefficients(stretch)
		op.Kappa = []float64{2}
		want := must(o.assemble(op))
		if got := o.Entries(2, stretch); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: the entries differ by %v", name, floats.Distance(got, want, math.Inf(1)))
		}
		for j := range stretch {
			const h = 1e-4
			up, down := slices.Clone(stretch), slices.Clone(stretch)
			up[j], down[j] = up[j]+h, down[j]-h
			slope := o.Entries(2, up)
			floats.Sub(slope, o.Entries(2, down))
			if floats.Scale(1/(2*h), slope); !floats.EqualApprox(o.ByStretch(stretch, j), slope, 1e-6) {
				t.Errorf("%s: the derivative by coordinate %d is wrong", name, j)
			}
		}
	}
}

func TestAStretchOnTooLargeALatticeIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("a hundred MB of areas")
	}
	axis := floats.Span(make([]float64, 230), 0, 1)
	if _, err := New(must(fem.Lattice(axis, axis, axis)), Axes(3)); !errors.Is(err, fem.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
