package whiten

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// about returns the whitener of white noise that is exact at k and the terms: a
// stretch, and a drift if there are four.
func about(t *testing.T, mesh *fem.Mesh, opts Options, k float64, terms []float64) *Whitener {
	var drift operator.Frame
	if len(terms) == 4 {
		drift = operator.Axes(2)
	}
	w := loadOn(t, must(operator.NewDrifting(mesh, operator.Axes(2), drift, opts.Cropped)), opts, spectral.Normals(mesh.NumVertices(), 1))
	return must(w.About(t.Context(), k, terms))
}

// moved returns k and the terms with variable j changed; 0 is log k.
func moved(k float64, terms []float64, j int, by float64) (float64, []float64) {
	all := append([]float64{math.Log(k)}, terms...)
	all[j] += by
	return math.Exp(all[0]), all[1:]
}

func TestAnchorIsTheExpansionOfTheDeterminant(t *testing.T) {
	mesh, terms := spectral.Square(t, 24, 0.2), []float64{0.4, -0.3, 0.3, -0.2}
	mask := make([]bool, mesh.NumVertices())
	mask[300] = true
	for _, opts := range []Options{{Power: 1}, {Power: 1, Cropped: true, Mask: mask}} {
		for _, k := range []float64{1e-4, 0.05, 10} {
			w := about(t, mesh, opts, k, terms)
			level := must(w.LogDet(t.Context(), k, terms))
			for j, slope := range append([]float64{k * level.ByShift}, level.ByTerm...) {
				exact := func(by float64) float64 { return must(w.ExactLogDet(moved(k, terms, j, by))) }
				smooth := func(by float64) float64 {
					k, terms := moved(k, terms, j, by)
					return must(w.LogDet(t.Context(), k, terms)).Value
				}
				if want := (exact(1e-4) - exact(-1e-4)) / 2e-4; !(math.Abs(slope-want) < 1e-7) {
					t.Errorf("cropped %v, k = %v: derivative %d is %v, want %v", opts.Cropped, k, j, slope, want)
				}
				got, want := smooth(0.02)+smooth(-0.02)-2*smooth(0), exact(0.02)+exact(-0.02)-2*exact(0)
				// The data add about 1 a site to the curvature in a term, and far less in log k.
				if floor := []float64{0.0025, 0.1}[min(j, 1)] * 0.02 * 0.02; !(math.Abs(got-want) < 0.15*math.Abs(want)+floor) {
					t.Errorf("cropped %v, k = %v: second difference %d is %v, want %v", opts.Cropped, k, j, got, want)
				}
			}
		}
	}
}

func TestImagesFollowTheTerms(t *testing.T) {
	const k, h = 0.07, 1e-4
	mesh := spectral.Square(t, 9, 0.2)
	for _, c := range []struct {
		p     float64
		terms []float64
	}{{1, []float64{0.4, -0.3, 0.3, -0.2}}, {2, []float64{0.4, -0.3, 0.3, -0.2}}, {0.7, []float64{0.4, -0.3}}, {1.4, []float64{0.4, -0.3}}} {
		w := about(t, mesh, Options{Power: c.p}, k, c.terms)
		for j := range c.terms {
			// At the anchor, against whiteners that are exact to either side.
			exact := func(by float64) []float64 {
				_, terms := moved(k, c.terms, 1+j, by)
				return image(t, must(w.About(t.Context(), k, terms)), k, c.p, terms...).Value
			}
			// Away from it, against itself.
			_, away := moved(k, c.terms, 1, 0.2)
			smooth := func(by float64) []float64 {
				_, terms := moved(k, away, 1+j, by)
				return image(t, w, k, c.p, terms...).Value
			}
			for i, at := range []func(float64) []float64{exact, smooth} {
				want := slices.Clone(at(h))
				floats.Sub(want, at(-h))
				floats.Scale(0.5/h, want)
				got := image(t, w, k, c.p, [][]float64{c.terms, away}[i]...).ByTerm[j]
				if miss := spectral.Error(got, want, w.Areas); !(miss < 1e-3) {
					t.Errorf("p = %v, case %d: the derivative by term %d is off by %.1e", c.p, i, j, miss)
				}
			}
		}
	}
}

// lapsing is a context that is cancelled once it has been asked so many times.
type lapsing struct {
	context.Context
	left int
}

func (c *lapsing) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnAnchorStopsBetweenItsFactors(t *testing.T) {
	terms := []float64{0.4, -0.3}
	w := about(t, spectral.Square(t, 9, 0.2), Options{Power: 1, Cropped: true}, 0.07, terms)
	for left := range 5 { // at the start, and before and after each of two factors
		if _, err := w.About(&lapsing{t.Context(), left}, 0.07, terms); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d checks: %v", left, err)
		}
	}
}

// On an endless grid, ℓ is the mean of the log of the stencil's symbol.
func TestCroppedDeterminantWithTermsIsThatOfAnEndlessGrid(t *testing.T) {
	const side, k = 40, 0.02
	axis := floats.Span(make([]float64, side), 0, side-1)
	mesh, terms := must(fem.Grid(axis, axis)), []float64{0.3, 0.4, 0.4, -0.2}
	w := about(t, mesh, Options{Power: 1, Cropped: true}, k, terms)
	endless := func(k float64, terms []float64) (mean float64) {
		const centre, waves = side*side/2 + side/2, 100
		row := w.op.Entries(math.Sqrt(k*w.Rate), terms)[w.op.Start[centre]:]
		for wave := range waves * waves {
			var re, im float64
			for e, j := range w.op.Row(centre) {
				sin, cos := math.Sincos(2 * math.Pi / waves * float64((j%side-side/2)*(wave%waves)+(j/side-side/2)*(wave/waves)))
				re, im = re+row[e]*cos, im+row[e]*sin
			}
			mean += math.Log(math.Hypot(re, im)) / (waves * waves)
		}
		return mean
	}
	level := must(w.LogDet(t.Context(), k, terms))
	for j, slope := range append([]float64{k * level.ByShift}, level.ByTerm...) {
		// A standard error is then below 0.3/side, and an edge left uncancelled near 0.1/side.
		if want := (endless(moved(k, terms, j, 1e-4)) - endless(moved(k, terms, j, -1e-4))) / 2e-4; !(math.Abs(slope-want) < 0.03/side) {
			t.Errorf("derivative %d is %v, want %v", j, slope, want)
		}
	}
}

func TestTilesGiveWhatTheWholeMatrixDoes(t *testing.T) {
	axis := func(n int, step float64) []float64 { return floats.Span(make([]float64, n), 7, 7+step*float64(n-1)) }
	for name, mesh := range map[string]*fem.Mesh{
		"grid":   must(fem.Grid(axis(80, 1), axis(70, -1.5))),
		"narrow": must(fem.Lattice(axis(12, 1), axis(100, 1))),
		"volume": must(fem.Lattice(axis(70, 1), axis(5, 1), axis(6, 2))),
	} {
		if testing.Short() && name != "narrow" {
			continue
		}
		mask := make([]bool, mesh.NumVertices())
		for i := range mask {
			mask[i] = i%97 < 3
		}
		for _, opts := range []Options{{Power: 1}, {Power: 2, Cropped: true}, {Power: 1, Mask: mask}, {Power: 1, Cropped: true, Mask: mask}} {
			if opts.Mask == nil || name == "narrow" {
				compareTiles(t, name, mesh, opts, 0.08, []float64{0.4, -0.3, 0.3, -0.2, 0.1, 0.2, -0.3, 0.1})
			}
		}
	}
}

func TestADriftKeepsTheCornersOfACroppedGridSmall(t *testing.T) {
	if testing.Short() {
		t.Skip("large factors")
	}
	axis := floats.Span(make([]float64, 90), 0, 89)
	for _, terms := range [][]float64{{0.4, -0.3, 0, 1.1}, {0.4, 0.3, -0.8, 0.7}} {
		compareTiles(t, "grid", must(fem.Grid(axis, axis)), Options{Power: 1, Cropped: true}, 1e-8, terms)
	}
}

// compareTiles checks a tiled whitener against that of the whole matrix, on the sites of a
// fit and on those that it is scored on. It takes as many terms as the mesh has.
func compareTiles(t *testing.T, name string, mesh *fem.Mesh, opts Options, k float64, terms []float64) {
	t.Helper()
	span := operator.Span(mesh)
	build := func(mesh *fem.Mesh) (*operator.Operator, error) {
		return operator.NewDrifting(mesh, span, span, opts.Cropped)
	}
	var results [2][]float64
	var traces [2]*mat.SymDense
	for i, op := range []*operator.Operator{must(operator.Tiled(mesh, build)), must(build(mesh))} {
		w, terms := loadOn(t, op, opts, spectral.Normals(mesh.NumVertices(), 1)), terms[:op.Len()]
		w = must(w.About(t.Context(), k, terms))
		if i == 0 && len(w.corners.parts) < 2 {
			t.Errorf("%s: nothing was extrapolated", name)
		}
		got, wide := image(t, w, k, opts.Power, terms...), w.Widened()
		results[i] = slices.Concat(w.anchor.slope, []float64{must(w.ExactLogDet(k, terms)), must(wide.ExactLogDet(k, terms))},
			got.Value, slices.Concat(got.ByTerm...), w.Gains(k, 1, 0), image(t, wide, k, opts.Power, terms...).Value)
		traces[i] = w.anchor.traces
	}
	if len(results[0]) != len(results[1]) || !floats.EqualApprox(results[0], results[1], 1e-5) {
		t.Errorf("%s, cropped %v, masked %v: the slopes and ℓ are %.7f, want %.7f", name, opts.Cropped, opts.Mask != nil, results[0][:8], results[1][:8])
	}
	for a := range traces[0].SymmetricDim() {
		if got, want := traces[0].At(a, a), traces[1].At(a, a); !(math.Abs(got/want-1) < 3*traceError) {
			t.Errorf("%s, cropped %v, masked %v: trace %d is %v, want %v", name, opts.Cropped, opts.Mask != nil, a, got, want)
		}
	}
}
