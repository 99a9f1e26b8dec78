package main

import (
	"bytes"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/table"
)

// A folder is where one test keeps its tables and maps.
type folder struct {
	*testing.T
	dir string
}

func (f folder) write(name, content string) string {
	path := filepath.Join(f.dir, name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		f.Fatal(err)
	}
	return path
}

// try runs the command with a small Gaussian field, unless the arguments say otherwise.
func (f folder) try(args ...string) (string, error) {
	return f.tryBare(append([]string{"-family", "gaussian", "-size", "20"}, args...)...)
}

func (f folder) tryBare(args ...string) (string, error) {
	var report strings.Builder
	err := run(f.Context(), append([]string{"-dir", f.dir}, args...), &report, io.Discard)
	return report.String(), err
}

func (f folder) run(args ...string) string {
	f.Helper()
	report, err := f.try(args...)
	if err != nil {
		f.Fatal(err)
	}
	return report
}

// results returns some columns of a table that was written, by default x, y, mean, sd and exceedance.
func (f folder) results(name string, columns ...string) *mat.Dense {
	f.Helper()
	if columns == nil {
		columns = []string{"x", "y", "mean", "sd", "exceedance"}
	}
	t, err := table.Read(bytes.NewReader(f.read(name)), columns...)
	if err != nil {
		f.Fatal(err)
	}
	rows, err := t.Select(withRole(table.Plain, columns...), table.Options{})
	if err != nil || len(rows.Incomplete) > 0 {
		f.Fatalf("%s has gaps (%v)", name, err)
	}
	return sideBySide(rows.Columns)
}

func (f folder) read(name string) []byte {
	f.Helper()
	content, err := os.ReadFile(filepath.Join(f.dir, name))
	if err != nil {
		f.Fatal(err)
	}
	return content
}

func (f folder) bands(name string) []*gridio.Grid {
	f.Helper()
	bands, err := gridio.ReadFile(filepath.Join(f.dir, name), nil)
	if err != nil {
		f.Fatal(err)
	}
	return bands
}

// measure returns rows of truth, with noise of SD 0.05, at random places of a rectangle.
func measure(n int, x0, x1, y0, y1 float64, truth func(x, y float64) float64) (rows string) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range n {
		x, y := x0+(x1-x0)*rng.Float64(), y0+(y1-y0)*rng.Float64()
		rows += fmt.Sprintf("%.4f,%.4f,%.4f\n", x, y, truth(x, y)+0.05*rng.NormFloat64())
	}
	return rows
}

// checkMap checks that the map is close to the truth, and knows how close.
func (f folder) checkMap(truth func(x, y float64) float64) {
	f.Helper()
	m := f.results("map.csv")
	n, _ := m.Dims()
	var squares, covered float64
	for i := range n {
		miss := m.At(i, 2) - truth(m.At(i, 0), m.At(i, 1))
		squares += miss * miss
		if math.Abs(miss) < 2*m.At(i, 3) {
			covered++
		}
	}
	if rmse := math.Sqrt(squares / float64(n)); n < 50 || rmse > 0.15 || covered < 0.85*float64(n) {
		f.Errorf("%d places, RMSE %.3g, %v within 2 SD", n, rmse, covered)
	}
}

func TestFromATableToMaps(t *testing.T) {
	f := folder{t, t.TempDir()}
	truth := func(x, y float64) float64 { return math.Sin((x-700_000)/400) + (y-5e6)/1000 }
	clean := "Easting,Northing,zinc\n" + measure(120, 700_000, 702_000, 5e6, 5e6+1000, truth)
	if report := f.run(f.write("clean.csv", clean), "-level", "0.5"); strings.Contains(report, "Hint") {
		t.Error(report)
	}
	f.checkMap(truth)
	want := f.results("map.csv")
	for _, row := range []int{0, 40, 80} {
		r := want.RawRowView(row)
		if p := (distuv.Normal{Mu: r[2], Sigma: r[3]}).Survival(0.5); math.Abs(r[4]-p) > 1e-3 {
			t.Errorf("row %v, want the exceedance %v", r, p)
		}
	}
	for _, name := range []string{"mean.png", "sd.png", "exceedance.png"} {
		if _, err := png.DecodeConfig(bytes.NewReader(f.read(name))); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}

	saved := "\ufeffSurvey\r\n\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(strings.ToUpper(clean)) + "1;2;n/a\r\n"
	if report := f.run("-level", "0.5", "-value", "zinc", f.write("saved.csv", saved)); !strings.Contains(report, "missing value: 1, the first on lines [124]") {
		t.Error(report)
	}
	if !mat.Equal(f.results("map.csv"), want) {
		t.Error("the table of a spreadsheet gives another map")
	}
}

func TestOnTheGlobe(t *testing.T) {
	for name, c := range map[string]struct{ west, east, south, north, waves float64 }{
		"across the date line": {170, 190, -45, -35, 10},
		"around a pole":        {-180, 180, 55, 90, 2},
		"a field":              {8, 8.02, 47, 47.01, 10_000},
		"everywhere":           {-180, 180, -85, 85, 1},
	} {
		if testing.Short() && c.waves != 10 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			f := folder{t, t.TempDir()}
			truth := func(lon, lat float64) float64 { return math.Sin(c.waves * math.Cos(lat*degree) * math.Sin(lon*degree)) }
			path := f.write("t.csv", "lon,lat,t\n"+measure(150, c.west, c.east, c.south, c.north, truth))
			f.run("-sphere", "-size", "40", path)
			f.checkMap(truth)
			if lo, hi := bounds(f.results("map.csv")); hi[0]-lo[0] > 1.5*(c.east-c.west) {
				t.Errorf("the map runs from %v to %v", lo[0], hi[0])
			}
		})
	}
}

func TestCovariatesAreKrigedOrGiven(t *testing.T) {
	f := folder{t, t.TempDir()}
	// The covariate is white noise of SD 1, so where it is unknown the SD is about 3.
	rng := rand.New(rand.NewPCG(3, 4))
	text := "x,y,c,value\n"
	for range 100 {
		c := rng.NormFloat64()
		text += fmt.Sprintf("%v,%v,%v,%v\n", rng.Float64(), rng.Float64(), c, 10+3*c+0.1*rng.NormFloat64())
	}
	f.run(f.write("t.csv", text), "-covariates", "c", "-level", "13", "-edge", "0.2", "-quantiles", "0.9", "-at", f.write("sites.csv", "C,Y,X\n2,0.25,0.5\n"))
	if r := f.results("map.csv", "mean", "sd", "q0.9").RawRowView(100); math.Abs((r[2]-r[0])/r[1]-1.28155) > 1e-3 {
		t.Errorf("the quantile without the covariate: %v", r)
	}
	if r := f.results("map.csv").RawRowView(100); math.Abs(r[3]-3) > 0.7 || math.Abs(r[4]-distuv.Normal{Mu: r[2], Sigma: r[3]}.Survival(13)) > 0.06 {
		t.Errorf("without the covariate: %v", r)
	}
	if r := f.results("at.csv").RawRowView(0); r[0] != 0.5 || math.Abs(r[2]-16) > 0.1 || r[3] > 0.1 || r[4] != 1 {
		t.Errorf("with the covariate: %v", r)
	}
}

func TestRainfallIsTheDefault(t *testing.T) {
	if testing.Short() {
		t.Skip("two fits of 1,720 stations")
	}
	if report := (folder{t, t.TempDir()}).run(); !strings.Contains(report, "Read 1720 rows of x, y, elevation_m, rain_mm") || strings.Contains(report, "Hint") {
		t.Error(report)
	}
}

func TestCrossValidationScoresEachFamily(t *testing.T) {
	if testing.Short() {
		t.Skip("seven fits")
	}
	f := folder{t, t.TempDir()}
	path := f.write("t.csv", "x,y,v\n"+measure(30, 0, 1, 0, 1, func(x, y float64) float64 { return x * y }))
	report := f.run(path, "-folds", "2", "-edge", "0.4", "-family", "Laplace")
	for _, want := range []string{"Laplace field", "2 folds, Gaussian", "2 folds, Laplace", "2 folds, NIG"} {
		if !strings.Contains(report, want) {
			t.Errorf("%s lacks %q", report, want)
		}
	}
}

func TestMessages(t *testing.T) {
	f := folder{t, t.TempDir()}
	degrees := f.write("degrees.csv", "x,y,v\n"+measure(30, 5, 15, 45, 55, func(x, y float64) float64 { return x }))
	const wideRow = ",3,1,4,1,5,9,2,6,5,3,5,8,9\n"
	for want, args := range map[string][]string{
		"add -sphere":                   {degrees, "-edge", "3"},
		`["a" "b"] with -value`:         {f.write("a.csv", "x,y,a,b\n1,2,3,4\n")},
		"rows of lon, lat, value":       {f.write("r.csv", "X,lon,lat,value\n1,2,3,4\n")},
		`no columns "x" and "q"`:        {degrees, "-y", "q"},
		"with -x, -y and -value":        {f.write("n.csv", "a,b,c\n1,2,3\n")},
		"-decimal point or":             {f.write("b.csv", "x;y;a\n1;2;3,456\n")},
		"line 2: (1, 200) is no":        {"-sphere", f.write("c.csv", "x,y,a\n1,200,3\n")},
		"line 3: the place is too far":  {degrees, "-at", f.write("d.csv", "x,y\n10,50\n90,50\n")},
		`no column "w"`:                 {degrees, "-value", "w"},
		`"x" is asked for twice`:        {degrees, "-value", "x"},
		"is a second file":              {degrees, degrees},
		"-size is 100000":               {"-size", "100000"},
		"-edge is NaN":                  {"-edge", "nan"},
		"-folds is 1":                   {"-folds", "1"},
		"use a finite number":           {"-level", "nan"},
		"use point or comma":            {"-decimal", "dot"},
		"-missing -99 or -keep -99":     {f.write("m.csv", "x,y,v\n0,0,-99\n"+measure(6, 0, 1, 0, 1, math.Hypot))},
		"as in -x 1 -y 2 -value 5":      {f.write("h.csv", "1,2,3,4,5\n")},
		"rows of 3, 2, 5":               {filepath.Join(f.dir, "h.csv"), "-x", "3", "-value", "5"},
		`taken for ["x" "y" "zinc"]`:    {f.write("i.xyz", "1 2 3\n"), "-value", "zinc"},
		"or one with -x and -y none":    {f.write("j.csv", "x,north,value\n1,2,3\n")},
		"EPSG 32633 is not":             {degrees, "-sphere", "-epsg", "32633"},
		"EPSG is 7":                     {"-epsg", "7"},
		"-slices needs a third":         {degrees, "-slices", "1"},
		"between 0 and 1":               {"-quantiles", "5,95"},
		"-family was settled":           {"-load", "fit"},
		"give it in their coordinates":  {degrees, "-outline", f.write("far.json", `{"type":"Polygon","coordinates":[[[500,0],[600,0],[600,9],[500,0]]]}`)},
		"not a directory":               {degrees, "-dir", filepath.Join(degrees, "out")},
		`line 1 has ["site" "E" "N"`:    {f.write("wide.csv", "site,E,N,As,Cd,Co,Cr,Cu,Fe,Hg,Mn,Ni,Pb,Zn\n"+strings.Repeat("A"+wideRow, 3))},
		`line 2, column 1: "1 m"`:       {f.write("slip.csv", "0"+wideRow+"1 m"+wideRow)},
		"with 30 values use at most":    {degrees, "-folds", "31"},
		"all the data are at one place": {f.write("o.csv", "x,y,v\n0,0,1\n0,0,2\n")},
		"192 bands of 2000 × 2000":      {f.write("z.csv", "x,y,z,v\n0,0,0,1\n1,1,1,2\n"), "-z", "z", "-size", "2000", "-slices", strings.Repeat("1,", 31) + "1"},
		"the file is empty":             {f.write("e.csv", "")},
	} {
		if report, err := f.try(args...); !strings.Contains(fmt.Sprint(report, err), want) {
			t.Errorf("%v: got %s%v, want %q", args, report, err, want)
		}
	}
}
