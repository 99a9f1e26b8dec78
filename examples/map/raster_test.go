package main

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/dev/fixture"
)

// TestFromAGeoTIFFWithGapsToAFilledOne follows the first steps of docs/files.md.
func TestFromAGeoTIFFWithGapsToAFilledOne(t *testing.T) {
	if testing.Short() {
		t.Skip("it chooses a model")
	}
	f, path := folder{t, t.TempDir()}, fixture.Path(t, "grids/gaps.tif")
	if _, err := f.tryBare(path); err != nil {
		t.Fatal(err)
	}
	given, err := gridio.Read(bytes.NewReader(fixture.Bytes(t, "grids/gaps.tif")))
	if err != nil {
		t.Fatal(err)
	}
	_, _, rockies := fixture.Grid(t, "rockies.csv")
	filled, sd := f.bands("filled.tif")[0], f.bands("map.tif")[1]
	var squares, scaled float64
	for cell, v := range filled.Values {
		miss := v - rockies[cell/16*128+cell%16]
		if squares += miss * miss; math.IsNaN(given.Values[cell]) {
			scaled += miss * miss / (sd.Values[cell] * sd.Values[cell])
		} else if miss != 0 {
			t.Errorf("cell %d has changed by %v", cell, miss)
		}
	}
	// The heights have an SD of 144 m, and neighbours differ by 56 m.
	if rmse, z := math.Sqrt(squares/16), math.Sqrt(scaled/16); !(rmse < 60 && z > 0.5 && z < 2) {
		t.Errorf("the gaps are filled with an RMSE of %v, or %v SD", rmse, z)
	}
	for _, name := range []string{"filled.tif", "map.tif"} {
		if got, want := fixture.Info(t, filepath.Join(f.dir, name)).Place, fixture.Info(t, path).Place; got != want {
			t.Errorf("%s is at %+v, want %+v", name, got, want)
		}
	}
}

func TestATextGridIsPlacedAndFilled(t *testing.T) {
	if testing.Short() {
		t.Skip("a fit and its pictures")
	}
	f := folder{t, t.TempDir()}
	text := ""
	for cell := range 14 * 4 {
		value := fmt.Sprintf("%.2f", math.Sin(float64(cell%14)/3)+float64(cell/14)/4)
		if cell == 20 {
			value = "-9999.0"
		}
		text += value + map[bool]string{true: "\n", false: ","}[cell%14 == 13]
	}
	if _, err := f.tryBare(f.write("t.csv", text), "-family", "gaussian", "-missing", "-9999", "-bounds", "100,50,240,90", "-epsg", "2056"); err != nil {
		t.Fatal(err)
	}
	if g := f.bands("filled.tif")[0]; g.X[0] != 105 || g.Y[3] != 85 || g.EPSG != 2056 || math.Abs(g.Values[20]-math.Sin(2)-0.25) > 0.05 {
		t.Errorf("got %+v", g)
	}
}

func TestBandsAsCovariatesOnTheSphere(t *testing.T) {
	if testing.Short() {
		t.Skip("a fit and its pictures")
	}
	f := folder{t, t.TempDir()}
	height := &gridio.Grid{Name: "height", X: []float64{170, 175, 180, 185, 190}, Y: []float64{40, 45, 50, 55, 60}, EPSG: 4326}
	heat := height.Band("heat", nil)
	for cell := range 25 {
		h := float64(cell * cell % 11)
		height.Values, heat.Values = append(height.Values, h), append(heat.Values, 20-2*h+0.01*math.Sin(float64(cell)))
	}
	heat.Values[13], heat.Values[0], height.Values[0] = math.NaN(), math.NaN(), math.NaN()
	height.Values[24] = math.NaN()
	var file strings.Builder
	if err := gridio.WriteGeoTIFF(&file, height, heat); err != nil {
		t.Fatal(err)
	}
	stored := filepath.Join(f.dir, "fit")
	if _, err := f.tryBare(f.write("t.tif", file.String()), "-family", "gaussian", "-value", "heat", "-covariates", "1", "-save", stored); err != nil {
		t.Fatal(err)
	}
	if g := f.bands("filled.tif")[0]; math.Abs(g.Values[13]-12) > 0.05 || !math.IsNaN(g.Values[0]) || g.Name != "heat" {
		t.Errorf("got %+v", g)
	}
	f.checkLoad(stored, "map.tif", "filled.tif")

	// An outline keeps the data inside it, even where there is no covariate.
	corner := f.write("o.json", `{"type":"Polygon","coordinates":[[[-177,52],[-168,52],[-168,62],[-177,62],[-177,52]]]}`)
	if _, err := f.tryBare("-load", stored, "-outline", corner); err != nil {
		t.Fatal(err)
	}
	if _, got := f.bands("filled.tif")[0].Data(); !slices.Equal(got, slices.Concat(heat.Values[18:20], heat.Values[23:])) {
		t.Errorf("the outline leaves %v", got)
	}
}

func TestASmallRasterInDegreesIsLaidFlat(t *testing.T) {
	sp := spaceOfCells([]float64{10, 11}, []float64{59.5, 60.5})
	points, err := sp.embed(centresOf(&gridio.Grid{X: []float64{10, 11}, Y: []float64{59.5, 60.5}}, []int{0, 3}))
	if east, north := points.At(1, 0)-points.At(0, 0), points.At(1, 1)-points.At(0, 1); err != nil || math.Abs(east-55.6) > 0.01 || math.Abs(north-111.19) > 0.01 {
		t.Errorf("a degree is %v by %v km (%v)", east, north, err)
	}
}
