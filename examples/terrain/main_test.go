package main

import (
	"errors"
	"flag"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/dev/fixture"
)

// try runs the command on a file with some content, and returns all that it says.
func try(t *testing.T, dir, content string, args ...string) string {
	path := filepath.Join(dir, "mine.csv")
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	var report strings.Builder
	err := run(t.Context(), append([]string{path, "-dir", dir}, args...), &report, new(strings.Builder))
	return fmt.Sprint(&report, err)
}

// draws checks the picture, and returns the draws.
func draws(t *testing.T, dir string) []*gridio.Grid {
	t.Helper()
	picture, err := os.Open(filepath.Join(dir, "terrain-mine.png"))
	if err == nil {
		defer picture.Close()
		_, err = png.DecodeConfig(picture)
	}
	bands, errDraws := gridio.ReadFile(filepath.Join(dir, "terrain-mine-draws.tif"), nil)
	if err := errors.Join(err, errDraws); err != nil {
		t.Fatal(err)
	}
	return bands
}

// window returns 40 × 30 cells of the Rockies with a hole, and their heights.
func window(t *testing.T) (text string, heights []float64) {
	_, _, rockies := fixture.Grid(t, "rockies.csv")
	for j := range 30 {
		row := rockies[(40+j)*128+30:][:40]
		cells := strings.Fields(strings.Trim(fmt.Sprint(row), "[]"))
		if j == 9 {
			cells[5], cells[6] = "", "NaN"
		}
		text, heights = text+strings.Join(cells, ",")+"\r\n", append(heights, row...)
	}
	return text, heights
}

// roughness returns the root mean square of the differences between cells a step apart.
func roughness(values []float64, step int) (sum float64) {
	for i := step; i < len(values); i++ {
		if i%40 > 0 {
			sum += (values[i] - values[i-step]) * (values[i] - values[i-step])
		}
	}
	return math.Sqrt(sum / float64(len(values)))
}

func TestRunOnAGridWithAHole(t *testing.T) {
	dir := t.TempDir()
	text, heights := window(t)
	if report := try(t, dir, text, "-draws", "2"); !strings.Contains(report, "fit of 1056 values") {
		t.Fatal(report)
	}
	bands := draws(t, dir)
	if len(bands) != 2 || slices.Equal(bands[0].Values, bands[1].Values) {
		t.Fatalf("%d draws, or they are the same", len(bands))
	}
	for _, g := range bands {
		ratio, shift := roughness(g.Values, 1)/roughness(heights, 1), stat.Mean(g.Values, nil)-stat.Mean(heights, nil)
		if len(g.X) != 40 || !(ratio > 0.7 && ratio < 1.4) || math.Abs(shift) > stat.StdDev(heights, nil) {
			t.Errorf("%s is %v times as rough as the land, and %v higher", g.Name, ratio, shift)
		}
	}
}

// The same heights have cells half as wide as they are high at 60°, and square ones at
// the equator, so the ratio of their ranges must follow.
func TestCellsInDegreesHaveTheirTrueShape(t *testing.T) {
	if testing.Short() {
		t.Skip("eight fits with terms")
	}
	text, _ := window(t)
	stretch := func(args ...string) (angle, ratio float64) {
		dir := t.TempDir()
		report := try(t, dir, text, append(args, "-terms", "anisotropy,amplitude", "-draws", "1")...)
		_, rest, _ := strings.Cut(report, "\nangle")
		_, errAngle := fmt.Sscan(rest, &angle)
		_, rest, _ = strings.Cut(rest, "\nratio")
		if _, err := fmt.Sscan(rest, &ratio); err != nil || errAngle != nil || draws(t, dir)[0].EPSG == 0 {
			t.Fatal(report)
		}
		return angle, ratio
	}
	angle, ratio := stretch("-epsg", "4326", "-bounds", "0,59.85,0.4,60.15")
	wantAngle, wantRatio := stretch("-epsg", "32632", "-bounds", "0,0,22320,33424") // the same ground in metres
	if math.Abs(angle-wantAngle) > 0.5 || math.Abs(ratio/wantRatio-1) > 0.01 {
		t.Errorf("a stretch of %v along %v°, want %v along %v°", ratio, angle, wantRatio, wantAngle)
	}
}

func TestASmoothHillFallsBackToTheLatentFit(t *testing.T) {
	if testing.Short() {
		t.Skip("a fit and its pictures")
	}
	dir, text := t.TempDir(), ""
	hill := func(cell int) float64 { return 100 + 30*math.Sin(float64(cell%20)/9)*math.Sin(float64(cell/20)/8) }
	for cell := range 20 * 18 {
		text += fmt.Sprintf("%.0f%s", hill(cell), map[bool]string{true: "\n", false: " "}[cell%20 == 19])
	}
	if report := try(t, dir, text); !strings.Contains(report, "Falling back to the latent fit") {
		t.Fatal(report)
	}
	for cell, v := range draws(t, dir)[0].Values {
		if math.Abs(v-hill(cell)) > 1.5 {
			t.Fatalf("cell %d of a draw is %v, and the hill %v", cell, v, hill(cell))
		}
	}
}

func TestTheMarginTakesAfterTheNearestCell(t *testing.T) {
	g := &gridio.Grid{X: []float64{0, 1, 2}, Y: []float64{10, 12}, Values: make([]float64, 6)}
	cells, _, _, err := g.Mesh()
	if err != nil {
		t.Fatal(err)
	}
	mesh, nearest, err := widen(g, cells, 1)
	if err != nil || mesh.NumVertices() < 20 {
		t.Fatal(mesh.NumVertices(), err)
	}
	for v := range mesh.NumVertices() {
		x, y := min(max(mesh.Points().At(v, 0), 0), 2), min(max(mesh.Points().At(v, 1), 10), 12)
		if cell := nearest(v); g.X[cell%3] != x || g.Y[cell/3] != y {
			t.Errorf("vertex %d takes after cell %d", v, cell)
		}
	}
}

func TestMessages(t *testing.T) {
	for _, c := range [][]string{
		{`line 2, column 2: "x" is not`, "1,2\n3,x\n"},
		{"line 2 has 1 fields", "1,2\n3\n"},
		{"mine.csv: the file is empty", ""},
		{"give more data", "1,1\n1,1.5\n"},
		{"-missing -9999 or -keep -9999", "1,2,3\n4,5,-9999\n"},
		{"-missing -9999 or -keep -9999", "ncols 3 nrows 2 xllcorner 0 yllcorner 0 cellsize 1 nodata_value 0 1 2 3 4 5 -9999"},
		{`no band "2"`, "1,2\n3,4\n", "-band", "2"},
		{"use anisotropy, drift or", "", "-terms", "slope"},
		{"-draws is -1", "", "-draws", "-1"},
		{"10000 bands of 200 × 200 cells exceed", strings.Repeat(strings.Repeat("7 ", 200)+"\n", 200), "-draws", "10000"},
		{"where even steps put", ",0,10.4,20.8,31.2,40.8,50.4,60\n8,1,5,2,7,1,5,2\n6,3,3,9,1,1,5,2\n4,8,2,2,6,1,5,2\n2,4,9,1,1,1,5,2\n"},
		{"use four numbers", "", "-bounds", "1,2,0,3"},
		{"in EPSG 4269, not 4326", string(fixture.Bytes(t, "grids/gaps.tif")), "-epsg", "4326"},
	} {
		if report := try(t, t.TempDir(), c[1], c[2:]...); !strings.Contains(report, c[0]) {
			t.Errorf("got %s, want %q", report, c[0])
		}
	}
	var usage strings.Builder
	if err := run(t.Context(), []string{"-help"}, nil, &usage); !errors.Is(err, flag.ErrHelp) || !strings.Contains(usage.String(), "-terms") {
		t.Errorf("got %s%v", &usage, err)
	}
}

func TestTheSamplesAreBuiltIn(t *testing.T) {
	t.Chdir(t.TempDir())
	grids, err := (&job{band: "1"}).read(nil)
	if err != nil || len(grids) != 4 || len(grids[0].X) != 128 || grids[3].Name != "topobathy-land" || grids[3].Gaps() == nil {
		t.Errorf("%d grids, %v", len(grids), err)
	}
}
