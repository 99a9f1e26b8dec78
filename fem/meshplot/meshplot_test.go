package meshplot_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/fem/meshplot"
)

var small = &meshplot.Options{Height: vg.Inch, DPI: 50}

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func span(n int, lo, hi float64) []float64 { return floats.Span(make([]float64, n), lo, hi) }

func square(n int) *fem.Mesh { return must(fem.Grid(span(n, 0, 1), span(n, 0, 1))) }

func column(m *fem.Mesh, j int) []float64 { return mat.Col(nil, j, m.Points()) }

type colors []color.Color

func (c colors) Colors() []color.Color { return c }

// reds has the colour of index i at R = i, and no green, so white stands out.
func reds() (c colors) {
	for i := range 256 {
		c = append(c, color.RGBA{R: uint8(i), A: 255})
	}
	return c
}

// picture draws a plotter so that its range fills n × n pixels, and returns
// the colour at a place given in fractions of that range.
func picture(pl plot.Plotter, n int) func(x, y float64) color.RGBA {
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Inch, vg.Inch), vgimg.UseDPI(n))
	p := plot.New()
	p.Add(pl)
	pl.Plot(draw.New(canvas), p)
	return func(x, y float64) color.RGBA {
		return canvas.Image().(*image.RGBA).RGBAAt(int(x*float64(n)), n-1-int(y*float64(n)))
	}
}

func TestEveryPixelShowsALinearField(t *testing.T) {
	for _, vertices := range []int{10, 20_000} { // cells far larger and smaller than a pixel
		rng := rand.New(rand.NewPCG(1, 1))
		points := []float64{0, 0, 0, 1, 1, 0, 1, 1}
		for len(points) < 2*vertices {
			points = append(points, rng.Float64())
		}
		mesh, _, err := meshgen.Delaunay(mat.NewDense(vertices, 2, points))
		if err != nil {
			t.Fatal(err)
		}
		values := floats.AddScaledTo(make([]float64, vertices), column(mesh, 0), 3, column(mesh, 1))
		at := picture(must(meshplot.Field{Mesh: mesh, Values: values, Palette: reds()}.Plotter()), 40)
		for _, x := range span(40, 0.0125, 0.9875) {
			for _, y := range span(40, 0.0125, 0.9875) {
				if got, want := at(x, y), 64*(x+3*y)-0.5; got.G != 0 || math.Abs(float64(got.R)-want) > 1 {
					t.Fatalf("%d vertices: (%v, %v) is %v, want red %v", vertices, x, y, got, want)
				}
			}
		}
	}
}

func TestGridTilesLimitsAndBlanks(t *testing.T) {
	field := meshplot.Field{
		X: []float64{0, 1, 2}, Y: []float64{1, 0}, Values: []float64{-5, 10.5, 20.5, 30.5, math.NaN(), 999},
		Min: 0, Max: 256, Palette: reds(),
	}
	at := picture(must(field.Plotter()), 60)
	for k, want := range []color.RGBA{{0, 0, 0, 255}, {10, 0, 0, 255}, {20, 0, 0, 255}, {30, 0, 0, 255}, {255, 255, 255, 255}, {255, 0, 0, 255}} {
		for _, offset := range []float64{0.03, 0.97} {
			if got := at((float64(k%3)+offset)/3, 1-(float64(k/3)+offset)/2); got != want {
				t.Errorf("tile %d is %v, want %v", k, got, want)
			}
		}
	}
	if got := picture(must(field.ColorBar()), 256)(0.5, 100.5/256); got.R != 100 {
		t.Errorf("the bar is %v at 100.5", got)
	}
}

func TestTheNearSideHidesTheFar(t *testing.T) {
	box := must(meshgen.Box(span(3, 0, 1), span(3, 0, 1), span(3, 0, 1), nil))
	for axis := range 3 {
		for sign, want := range map[float64]uint8{1: 255, -1: 0} {
			var eye [3]float64
			eye[axis] = sign
			at := picture(must(meshplot.Field{Mesh: box, Values: column(box, axis), Palette: reds(), Eye: eye}.Plotter()), 20)
			if got := at(0.3, 0.6); got.R != want || got.G != 0 {
				t.Errorf("from %v the box is %v, want red %d", eye, got, want)
			}
		}
	}
	// From the x axis, y runs to the right and z up.
	for axis, place := range map[int][2]float64{1: {0.99, 0}, 2: {0, 0.99}} {
		field := meshplot.Field{Mesh: box, Values: column(box, axis), Palette: reds(), Eye: [3]float64{1, 0, 0}}
		if got := picture(must(field.Plotter()), 20)(place[0], place[1]); got.R < 240 {
			t.Errorf("axis %d is %v at %v", axis, got, place)
		}
	}
}

func TestWireframeInksEdgesAlone(t *testing.T) {
	inSpace := must(fem.NewMesh(mat.NewDense(4, 3, []float64{0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0}), [][3]int{{0, 1, 3}, {0, 3, 2}}))
	for _, w := range []meshplot.Wireframe{{Mesh: square(2)}, {Mesh: inSpace, Eye: [3]float64{0, 0, 1}}} {
		at := picture(must(w.Plotter()), 200)
		if on, off := at(0.301, 0.301), at(0.3, 0.7); on.R > 100 || off.R != 255 {
			t.Errorf("eye %v: %v on the diagonal and %v off it", w.Eye, on, off)
		}
	}
}

func TestALongCurveKeepsItsSpikeAndItsGap(t *testing.T) {
	x := span(50_001, 0, 1)
	values := make([]float64, len(x))
	values[10_250] = 1
	for i := 30_000; i < 40_000; i++ {
		values[i] = math.NaN()
	}
	at := picture(must(meshplot.Field{Mesh: must(fem.Line(x)), Values: values, Min: -1, Max: 1}.Plotter()), 100)
	if spike, line, gap := at(0.205, 0.9), at(0.4, 0.5), at(0.7, 0.5); spike.R > 200 || line.R > 200 || gap.R != 255 {
		t.Errorf("spike %v, line %v, gap %v", spike, line, gap)
	}
}

func TestHistogramIsADensityOfTheWholeSample(t *testing.T) {
	h := meshplot.Histogram{Sample: []float64{0.1, 0.2, 0.3, 1, 7}, Bins: 2, Min: 0, Max: 1}
	bars := must(h.Plotter())
	if _, _, _, top := bars.(plot.DataRanger).DataRange(); top < 1.2 || top > 1.25 { // 3/5 over a width of 1/2
		t.Errorf("the top is %v, want just over 1.2", top)
	}
	if at := picture(bars, 100); at(0.75, 0.28).R == 255 || at(0.75, 0.37).R != 255 {
		t.Error("the second bar is not a third of the first")
	}
	h.Density = func(x float64) float64 { return 1 / math.Abs(x) }
	if _, _, _, top := must(h.Plotter()).(plot.DataRanger).DataRange(); top > 2 {
		t.Errorf("a pole raised the top to %v", top)
	}
}

func figure(t *testing.T, format string, panels ...meshplot.Panel) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := meshplot.Write(&out, format, small, panels...); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestALatticeIsDrawnAsItsGrid(t *testing.T) {
	x, y := []float64{0, 1, 3}, []float64{2, 1, 0.5}
	drawn := func(m *fem.Mesh) []byte { return figure(t, "svg", meshplot.Field{Mesh: m, Values: span(9, 0, 1)}) }
	if !bytes.Equal(drawn(must(fem.Lattice(x, y))), drawn(must(fem.Grid(x, y)))) {
		t.Error("the pictures differ")
	}
}

func TestFieldsOfOneLabelShareAScaleAndABar(t *testing.T) {
	mesh := square(3)
	a := meshplot.Field{Mesh: mesh, Values: column(mesh, 0)}
	b := meshplot.Field{Mesh: mesh, Values: floats.ScaleTo(make([]float64, 9), -4, a.Values)}
	shared := figure(t, "png", a, b)
	if bars := bytes.Count(figure(t, "svg", a, b), []byte("data:image/png")) - 2; bars != 1 {
		t.Errorf("%d colour bars for one scale", bars)
	}
	other := b
	other.Label = "other"
	if bars := bytes.Count(figure(t, "svg", a, other), []byte("data:image/png")) - 2; bars != 2 {
		t.Errorf("%d colour bars for two scales", bars)
	}
	a.Min, a.Max, b.Min, b.Max = -4, 1, -4, 1
	if !bytes.Equal(shared, figure(t, "png", a, b)) {
		t.Error("the shared scale does not run from −4 to 1")
	}
}

func TestAMapKeepsItsShape(t *testing.T) {
	red := meshplot.Field{X: []float64{0, 3}, Y: []float64{0, 2}, Values: make([]float64, 4), Palette: colors{color.RGBA{255, 0, 0, 255}}}
	img := must(png.Decode(bytes.NewReader(figure(t, "png", red))))
	isRed := func(x, y int) bool { r, g, _, _ := img.At(x, y).RGBA(); return r > 0xf000 && g < 0x1000 }
	x, y, width, height := img.Bounds().Dx()/2, img.Bounds().Dy()/2, 0, 0
	for i := range img.Bounds().Dy() {
		if isRed(x, i) {
			height++
		}
	}
	for isRed(x-1, y) {
		x--
	}
	for isRed(x+width, y) {
		width++
	}
	if math.Abs(float64(width)-75) > 1 || height != 50 {
		t.Errorf("the map is %d × %d pixels, want 75 × 50", width, height)
	}
}

func TestTextStaysTextInSVG(t *testing.T) {
	const title = "</text><script>&\"\x00\xff"
	mesh := square(2)
	own := meshplot.NewPlot("", "", "")
	own.Legend.Add(title)
	decoder := xml.NewDecoder(bytes.NewReader(figure(t, "SVG", own, meshplot.Field{Title: title, Label: title, XLabel: title, Mesh: mesh, Values: column(mesh, 0)})))
	var found int
	for token, err := decoder.Token(); !errors.Is(err, io.EOF); token, err = decoder.Token() {
		if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && strings.HasPrefix(string(text), title[:17]) {
			found++
		}
	}
	if found != 4 {
		t.Errorf("the text stands %d times, want 4", found)
	}
}

func TestGlyphsThatTheFontLacksAreSeen(t *testing.T) {
	// ink returns the extent of a title, and how many pixels it covers.
	ink := func(text string) (box image.Rectangle, pixels int) {
		p := meshplot.NewPlot(text, "", "")
		p.HideAxes()
		p.X.Tick.Marker, p.Y.Tick.Marker = plot.ConstantTicks{}, plot.ConstantTicks{}
		var out bytes.Buffer
		if err := meshplot.Write(&out, "png", &meshplot.Options{Height: vg.Inch / 2, DPI: 200}, p); err != nil {
			t.Fatal(err)
		}
		img, _, _ := image.Decode(&out)
		for y := range img.Bounds().Dy() {
			for x := range img.Bounds().Dx() {
				if r, _, _, _ := img.At(x, y).RGBA(); r < 0x8000 {
					box, pixels = box.Union(image.Rect(x, y, x+1, y+1)), pixels+1
				}
			}
		}
		return box, pixels
	}
	plain, _ := ink("-")
	raised, _ := ink("⁻")
	lowered, _ := ink("₋")
	if raised.Dx() < 2*raised.Dy() || raised.Empty() || lowered.Empty() || raised.Max.Y >= plain.Min.Y || lowered.Min.Y <= plain.Max.Y {
		t.Errorf("a hyphen covers %v, a raised minus %v and a lowered one %v", plain, raised, lowered)
	}
	_, bare := ink("Pb")
	if _, with := ink("P鉛b"); with < bare+20 {
		t.Errorf("%d pixels with a missing glyph, and %d without", with, bare)
	}
}

func TestANetworkHasItsValuesAndNoNotchAtABend(t *testing.T) {
	bend := must(meshgen.Network([]mat.Matrix{mat.NewDense(3, 2, []float64{0, 0, 1, 0, 1, 1})}, &meshgen.Options{MaxEdge: 2}))
	at := picture(must(meshplot.Field{Mesh: bend, Values: []float64{0, 128, 256}, Palette: reds()}.Plotter()), 330)
	const edge = 1.0 / 66 // of the padding around the lines
	for _, c := range [][3]float64{{0.5, edge, 64}, {1 - edge, 0.5, 192}, {1 - edge + 0.008, edge - 0.008, 128}} {
		if got := at(c[0], c[1]); got.G != 0 || math.Abs(float64(got.R)-c[2]) > 2 {
			t.Errorf("(%v, %v) is %v, want red %v", c[0], c[1], got, c[2])
		}
	}
	if got := at(0.5, 0.5); got.G != 255 {
		t.Errorf("the land between is %v", got)
	}
}

func TestExtremeValuesAreDrawn(t *testing.T) {
	mesh, line := square(2), must(fem.Line([]float64{1e15, 1e15 + 2, 1e15 + 4, 1e15 + 6}))
	network := must(fem.NewMesh(mat.NewDense(4, 3, []float64{0, 0, 0, 0, 0, 1, 0, 0, 2, 0, 0, 3}), [][2]int{{0, 1}, {1, 2}, {2, 3}}))
	for _, v := range [][]float64{{0, 0, 0, 0}, {7, 7, 7, 7}, {1, 1, 1, 1 + 0x1p-52}, {-1e300, 0, 0, 1e300}, {0, 5e-324, 0, 0}, {1e300, 1e300, 1e300, 1e300}, {0, 1e-279, 0, 0}} {
		svg := figure(t, "svg", meshplot.Field{Mesh: mesh, Values: v}, meshplot.Field{Mesh: line, Values: v},
			meshplot.Field{Mesh: line, Values: v, Min: 0, Max: 1e-200}, meshplot.Histogram{Sample: v},
			meshplot.Field{Mesh: network, Values: v, Eye: [3]float64{0, 0, 1e-320}})
		if bytes.Contains(svg, []byte(",NaN")) || bytes.Contains(svg, []byte("Inf,")) || bytes.Contains(svg, []byte(`"NaN`)) {
			t.Errorf("%v gives coordinates that are not finite", v)
		}
	}
	blank := slices.Repeat([]float64{math.NaN()}, 4)
	figure(t, "png", meshplot.Field{Mesh: mesh, Values: blank}, meshplot.Field{Mesh: line, Values: blank},
		meshplot.NewPlot("", "", ""), meshplot.Plot{Plot: plot.New()}, meshplot.Wireframe{Mesh: network}, meshplot.Histogram{Sample: []float64{1}, Min: 2, Max: 3})
}

func TestBadInputIsNamed(t *testing.T) {
	mesh, four := square(2), make([]float64, 4)
	good := meshplot.Field{Mesh: mesh, Values: four}
	logPlot := meshplot.NewPlot("", "", "")
	logPlot.Y.Scale = plot.LogScale{}
	panels := map[string]meshplot.Panel{
		"panel 0 is nil":     (*meshplot.Field)(nil),
		"Mesh is nil":        meshplot.Wireframe{},
		"3 Values for 4":     meshplot.Field{Mesh: mesh, Values: four[:3]},
		"Values[1] is +Inf":  meshplot.Field{Mesh: mesh, Values: []float64{0, math.Inf(1), 0, 0}},
		"Min is 2":           meshplot.Field{Mesh: mesh, Values: four, Min: 2},
		"Palette is empty":   meshplot.Field{Mesh: mesh, Values: four, Palette: colors{}},
		"Eye is [0 0 1]":     meshplot.Field{Mesh: mesh, Values: four, Eye: [3]float64{0, 0, 1}},
		"a grid or a mesh":   meshplot.Field{Mesh: mesh, X: four},
		"Y[1] = 0":           meshplot.Field{X: []float64{0, 1}, Y: four},
		"grid of 2 × 3":      meshplot.Field{X: span(2, 0, 1), Y: span(3, 0, 1), Values: four},
		"an axis runs":       meshplot.Field{X: []float64{-1e308, 1e308}, Y: span(2, 0, 1), Values: four},
		"Over[0] is nil":     meshplot.Wireframe{Mesh: mesh, Over: []plot.Plotter{nil}},
		"Sample is empty":    meshplot.Histogram{},
		"Sample[0] is NaN":   meshplot.Histogram{Sample: []float64{math.NaN()}},
		"Bins is -1":         meshplot.Histogram{Sample: four, Bins: -1},
		"Density(-1) is -1":  meshplot.Histogram{Sample: four, Density: func(x float64) float64 { return x }},
		"the Plot is empty":  meshplot.Plot{},
		"log axis runs from": logPlot,
	}
	check := func(err, kind error, want string) {
		t.Helper()
		if !errors.Is(err, kind) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, panel := range panels {
		check(meshplot.Write(io.Discard, "png", nil, panel), meshplot.ErrInvalid, want)
	}
	for want, opts := range map[string]meshplot.Options{"Columns is -1": {Columns: -1}, "DPI is -1": {DPI: -1}, "Height is 3 ": {Height: 3}, "Height is NaN": {Height: vg.Length(math.NaN())}} {
		check(meshplot.Write(io.Discard, "png", &opts, good), meshplot.ErrInvalid, want)
	}
	check(meshplot.Write(io.Discard, "gif", nil, good), meshplot.ErrInvalid, `"gif"`)
	check(meshplot.Write(io.Discard, "png", nil), meshplot.ErrInvalid, "no panels")
	check(meshplot.Write(nil, "png", nil, good), meshplot.ErrInvalid, "writer is nil")
	check(meshplot.Write((*bytes.Buffer)(nil), "png", nil, good), meshplot.ErrInvalid, "writer is nil")
	check(meshplot.Write(io.Discard, "png", &meshplot.Options{Height: vg.Inch / 2, DPI: 1}, meshplot.Wireframe{Mesh: must(fem.Line(span(3, 0, 1)))}), meshplot.ErrInvalid, "raise Height or DPI")
	check(meshplot.Write(io.Discard, "png", &meshplot.Options{DPI: math.MaxInt}, good), meshplot.ErrTooLarge, "pixels exceed")
	check(meshplot.Write(io.Discard, "png", nil, make([]meshplot.Panel, 2000)...), meshplot.ErrTooLarge, "2000 panels")
	check(meshplot.Write(io.Discard, "png", nil, meshplot.Histogram{Sample: four, Bins: 1e9}), meshplot.ErrTooLarge, "Bins exceed")
}

func TestSaveMakesTheFolderAndKeepsAFileOnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "mesh.png")
	if err := meshplot.Save(path, small, meshplot.Wireframe{Mesh: square(3)}); err != nil {
		t.Fatal(err)
	}
	if err := meshplot.Save(path, small, meshplot.Wireframe{}); err == nil {
		t.Error("no error without a mesh")
	}
	if _, err := png.Decode(bytes.NewReader(must(os.ReadFile(path)))); err != nil {
		t.Error(err)
	}
}

func TestConcurrentFigures(t *testing.T) {
	mesh := square(4)
	field := meshplot.Field{Title: "x", Mesh: mesh, Values: column(mesh, 0)}
	want := figure(t, "png", field)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			var out bytes.Buffer
			if err := meshplot.Write(&out, "png", small, field); err != nil || !bytes.Equal(out.Bytes(), want) {
				t.Errorf("a concurrent figure differs (%v)", err)
			}
		})
	}
	group.Wait()
}

func BenchmarkMillionTriangles(b *testing.B) {
	mesh := square(709)
	for name, panel := range map[string]meshplot.Panel{
		"field":     meshplot.Field{Mesh: mesh, Values: column(mesh, 0)},
		"wireframe": meshplot.Wireframe{Mesh: mesh},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := meshplot.Write(io.Discard, "png", &meshplot.Options{Height: 8 * vg.Inch}, panel); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
