package whiten

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
)

func load(t *testing.T, mesh *fem.Mesh, opts Options, x []float64) *Whitener {
	t.Helper()
	return loadOn(t, must(operator.New(mesh, nil)), opts, x)
}

func loadOn(t *testing.T, op *operator.Operator, opts Options, x []float64) *Whitener {
	t.Helper()
	opts.Workers = 1
	w := New(op, opts)
	if err := w.Load([][]float64{slices.Clone(x)}); err != nil {
		t.Fatal(err)
	}
	return w
}

func image(t *testing.T, o *Whitener, k, p float64, terms ...float64) Image {
	t.Helper()
	images, err := o.Apply(t.Context(), k, p, terms)
	if err != nil {
		t.Fatal(err)
	}
	out := Image{Value: slices.Clone(images[0].Value), ByShift: slices.Clone(images[0].ByShift), ByPower: slices.Clone(images[0].ByPower)}
	for _, by := range images[0].ByTerm {
		out.ByTerm = append(out.ByTerm, slices.Clone(by))
	}
	return out
}

func TestImagesMatchADenseEigendecomposition(t *testing.T) {
	mesh := spectral.Square(t, 9, 0.3)
	x, areas := spectral.Normals(81, 1), mesh.Areas()
	o := load(t, mesh, Options{}, x)
	for _, k := range []float64{1e-4, 0.07, 2, 1e4} {
		basis := spectral.New(t, mesh.G(), areas).Shifted(math.Sqrt(k * o.Rate))
		mean := 0.0
		for _, value := range basis.Values {
			mean += math.Log(value) / 81
		}
		level, _ := o.LogDet(t.Context(), k, nil)
		exact, _ := o.ExactLogDet(k, nil)
		if want := mean - math.Log(o.Rate); math.Abs(exact-want) > 1e-11 || math.Abs(level.Value-want) > 1e-6 {
			t.Errorf("k = %g: ℓ is %v, and exactly %v; want %v", k, level, exact, want)
		}
		for _, p := range []float64{0.6, 1, 1.01, 2.5} {
			got, want := image(t, o, k, p), basis.Power(p, x)
			floats.Mul(want, areas)
			floats.Scale(math.Exp(-p*mean)/o.Area, want)
			if miss := spectral.Error(got.Value, want, areas); !(miss < 3e-6) {
				t.Errorf("k = %g, p = %v: error %.1e", k, p, miss)
			}
			const h = 1e-4
			for _, along := range []struct {
				got    []float64
				dk, dp float64
			}{{got.ByShift, k * h, 0}, {got.ByPower, 0, h}} {
				change := image(t, o, k+along.dk, p+along.dp).Value
				floats.Sub(change, image(t, o, k-along.dk, p-along.dp).Value)
				floats.Scale(0.5/(along.dk+along.dp), change)
				if miss := spectral.Error(along.got, change, areas); !(miss < 1e-3) {
					t.Errorf("k = %g, p = %v: a derivative is off by %.1e", k, p, miss)
				}
			}
		}
	}
}

func TestGainsBoundTheEffectOfErrors(t *testing.T) {
	const k, p = 0.01, 2
	mesh, errs := spectral.Square(t, 9, 0), make([]float64, 81)
	for i := range errs {
		errs[i] = float64(1 - 2*(i%2)) // the worst case on a lattice
	}
	o := load(t, mesh, Options{Power: p}, errs)
	level, _ := o.LogDet(t.Context(), k, nil)
	if got, want := o.Gains(k, p, level.Value)[40], image(t, o, k, p).Value[40]; math.Abs(got/want-1) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// On the endless line, ℓ = log((k + 1 + √(k² + 2k))/2).
func TestCroppedDeterminantIsThatOfAnEndlessMesh(t *testing.T) {
	line, _ := fem.Line(floats.Span(make([]float64, 60), 0, 1))
	mask := make([]bool, 60)
	mask[20], mask[21] = true, true
	o := load(t, line, Options{Cropped: true, Mask: mask, Power: 1}, make([]float64, 60))
	for _, k := range []float64{0.01, 1} {
		if got, _ := o.ExactLogDet(k, nil); math.Abs(got-math.Log((k+1+math.Sqrt(k*k+2*k))/2)) > 1e-7 || len(o.Sites) != 54 {
			t.Errorf("k = %v: got %v on %d sites", k, got, len(o.Sites))
		}
	}
}

func TestMaskedValuesAreFilledSmoothly(t *testing.T) {
	mesh := spectral.Square(t, 9, 0.3)
	mask, x := make([]bool, 81), mat.Col(nil, 0, mesh.Points())
	holed := slices.Clone(x)
	for _, i := range []int{30, 31, 40} {
		mask[i], holed[i] = true, math.NaN()
	}
	if got := load(t, mesh, Options{Mask: mask}, holed).columns[0]; !floats.EqualApprox(got, x, 1e-7) {
		t.Errorf("a plane was filled as %v", got)
	}
}
