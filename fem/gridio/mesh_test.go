package gridio_test

import (
	"errors"
	"io"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem/gridio"
)

func TestCellsInDegreesGetTheirTrueShape(t *testing.T) {
	// At 60°, a degree is 55.800 km along the parallel and 111.412 km along the meridian.
	for _, c := range []struct{ reach, dims float64 }{{0.5, 2}, {20, 3}} {
		g := &gridio.Grid{X: []float64{10, 10.01}, Y: []float64{60 - c.reach, 59.995, 60, 60.005, 60 + c.reach}, Values: count(10), EPSG: 4326}
		mesh, _, _, err := g.Mesh()
		if err != nil {
			t.Fatal(err)
		}
		at := func(v int) []float64 { return mat.Row(nil, v, mesh.Points()) }
		east, north := 100*floats.Distance(at(4), at(5), 2), 100*floats.Distance(at(2), at(6), 2)
		if math.Abs(east-55.800) > 1e-3 || math.Abs(north-111.412) > 1e-3 || len(at(0)) != int(c.dims) {
			t.Errorf("±%v°: a degree is %v by %v km, in %d coordinates", c.reach, east, north, len(at(0)))
		}
	}
	g := &gridio.Grid{X: count(2), Y: []float64{89, 90}, Values: count(4), EPSG: 4326}
	if _, _, _, err := g.Mesh(); !errors.Is(err, gridio.ErrInvalid) {
		t.Errorf("a pole gave %v", err)
	}
}

func TestMeshDataAndGapsAgree(t *testing.T) {
	g := &gridio.Grid{X: []float64{10, 20, 30, 40}, Y: []float64{1, 2, 3}, Values: matrix, EPSG: 32613}
	mesh, values, mask, err := g.Mesh()
	if err != nil || !slices.EqualFunc(values, matrix, same) || &values[0] == &matrix[0] || !slices.EqualFunc(mask, matrix, func(m bool, v float64) bool { return m == math.IsNaN(v) }) {
		t.Fatal(values, mask, err)
	}
	points, data := g.Data()
	if !slices.Equal(mat.Row(nil, 7, mesh.Points()), []float64{40, 2}) || !slices.Equal(points.RawRowView(5), []float64{40, 2}) || data[5] != matrix[7] {
		t.Errorf("got %v, %v", points, data)
	}
	gaps := g.Gaps()
	filled := g.Fill(func(i int) float64 { return gaps.At(i, 0) + gaps.At(i, 1) })
	if filled.Values[0] != 11 || filled.Values[6] != 32 || filled.Values[7] != 1 || filled.Gaps() != nil || !math.IsNaN(matrix[0]) {
		t.Errorf("got %v", filled.Values)
	}
}

func TestAFaultyGridHasNoCellsAndIsRefused(t *testing.T) {
	for name, g := range map[string]*gridio.Grid{
		"nil":        nil,
		"zero":       {},
		"no axes":    {Values: matrix, EPSG: 4326},
		"no values":  {X: count(4), Y: count(3), EPSG: 4326},
		"a row less": {X: count(4), Y: count(2), Values: matrix},
	} {
		filled := g.Fill(func(int) float64 { t.Errorf("%s: a gap was filled", name); return 0 })
		if points, values := g.Data(); points != nil || values != nil || g.Gaps() != nil || g.InDegrees() != (g != nil && g.EPSG == 4326) {
			t.Errorf("%s: it has cells, or the wrong unit", name)
		}
		_, _, _, errMesh := g.Mesh()
		for _, err := range []error{errMesh, gridio.WriteGeoTIFF(io.Discard, filled), gridio.WriteGeoTIFF(io.Discard, g.Band("", count(5)))} {
			if !errors.Is(err, gridio.ErrInvalid) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
	if g := (&gridio.Grid{X: count(4), Y: count(3), Values: matrix}).Fill(nil); !slices.EqualFunc(g.Values, matrix, same) {
		t.Errorf("no function gave %v", g.Values)
	}
}
