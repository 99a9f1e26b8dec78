package gridio_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/dev/fixture"
)

var (
	nan    = math.NaN()
	matrix = []float64{nan, 7.5, 3, 9, 12, 4, nan, 1, 6, 2, 8, 5} // 4 × 3
)

const (
	cleanMatrix = ",7.5,3,9\n12,4,,1\n6,2,8,5\n"
	esriHead    = "ncols 4\nnrows 3\nxllcorner -0.5\nyllcorner -0.5\ncellsize 1\n"
	esriBody    = "6 2 8 5\n12 4 -9999 1\n-9999 7.5 3 9\n"
)

var texts = map[string]string{
	"clean":                 cleanMatrix,
	"Excel in German":       "\ufeffHöhen;;;\r\n;;;\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(cleanMatrix),
	"tabs":                  strings.ReplaceAll(cleanMatrix, ",", "\t"),
	"NumPy":                 "# heights\nnan 7.5e+00 3 9\n12 4 nan 1\n\n6 2 8 5",
	"fixed columns":         "    7.5  3  9\n12  4.0     1\n 6  2.0  8  5\n",
	"fill values":           "-1e21,7.5,3,9\n12,4,9.96921e36,1\n6,2,8,5\n",
	"pandas":                ",0,1,2,3\n0,,7.5,3,9\n1,12,4,,1\n2,6,2,8,5\n",
	"write.csv":             `"","V1","V2","V3","V4"` + "\n\"1\",NA,7.5,3,9\n\"2\",12,4,NA,1\n\"3\",6,2,8,5\n",
	"that without names":    `"V1","V2","V3","V4"` + "\nNA,7.5,3,9\n12,4,NA,1\n6,2,8,5\n",
	"write.table":           `"V1" "V2" "V3" "V4"` + "\n\"1\" NA 7.5 3 9\n\"2\" 12 4 NA 1\n\"3\" 6 2 8 5\n",
	"that of a subset":      `"V1" "V2" "V3" "V4"` + "\n\"4\" NA 7.5 3 9\n\"5\" 12 4 NA 1\n\"6\" 6 2 8 5\n",
	"that with numbers":     `"1" "2" "3" "4"` + "\n\"1\" NA 7.5 3 9\n\"2\" 12 4 NA 1\n\"3\" 6 2 8 5\n",
	"named rows":            "a,NA,7.5,3,9\nb,12,4,NA,1\nc,6,2,8,5\n",
	"a cell a line":         "0 2 6\n1 2 2\n2 2 8\n3 2 5\n0 1 12\n1 1 4\n2 1 nan\n3 1 1\n1 0 7.5\n2 0 3\n3 0 9\n",
	"that under a header":   "z,Y,X\n7.5,0,1\n3,0,2\n9,0,3\n12,1,0\n4,1,1\n,1,2\n1,1,3\n6,2,0\n2,2,1\n8,2,2\n5,2,3\n",
	"Esri":                  esriHead + "NODATA_value -9999\n" + esriBody,
	"Esri's default mark":   esriHead + esriBody,
	"Esri with centres":     "NCOLS 4 NROWS 3\r\nXLLCENTER 0\r\nYLLCENTER 0\r\nDX 1\r\nDY 1,0\r\nNODATA_VALUE nan\r\n6 2 8 5 12 4\r\nnan 1 -nan 7,5 3 9",
	"Esri's greatest float": esriHead + "NODATA_value -3.4028234663852885981e+38\n" + strings.ReplaceAll(esriBody, "-9999", "-3.4028235e+38"),
}

func TestEveryTextGivesTheSameGrid(t *testing.T) {
	for name, text := range texts {
		g, err := gridio.Read(strings.NewReader(text))
		if err != nil || !slices.Equal(g.X, count(4)) || !slices.Equal(g.Y, count(3)) || !slices.EqualFunc(g.Values, matrix, same) {
			t.Errorf("%s: got %+v, %v", name, g, err)
		}
	}
}

func TestNumbersInTheMargins(t *testing.T) {
	const data = "5,1,4,1,5,9,2,6\n"
	for text, want := range map[string]string{
		"0,1,2,3,4,5,6,7\n" + data + data:                             "[0 1 2 3 4 5 6 7] [0 1] 5",
		"1,2,3\n4,5,6\n":                                              "[0 1 2] [0 1] 1",
		",1,2,3,4\n1,2,3,4,5\n2,3,4,5,6\n3,4,5,6,7\n4,5,6,7,8\n":      "[0 1 2 3 4] [0 1 2 3 4] NaN",
		",10,20,30,40\n8,1,5,2,7\n6,3,3,9,1\n4,8,2,2,6\n2,4,9,1,1\n":  "[10 20 30 40] [2 4 6 8] 4",
		",0,10.3,20,30\n8,1,5,2,7\n6,3,3,9,1\n4,8,2,2,6\n2,4,9,1,1\n": "[0 10 20 30] [2 4 6 8] 4",
		",,,,\n,10,20,30,4\n8,1,5,2,7\n6,3,3,9,1\n4,8,2,2,6\n,,,,\n":  "[0 1 2 3 4] [0 1 2 3 4 5] NaN",
	} {
		if g, err := gridio.Read(strings.NewReader(text)); err != nil || fmt.Sprint(g.X, g.Y, g.Values[0]) != want {
			t.Errorf("%q: got %+v, %v", text, g, err)
		}
	}
}

func TestStraySeparatorsAreNoted(t *testing.T) {
	if g := must(gridio.Read(strings.NewReader("1,2,\n,,\n3,4,\n"))); len(g.Values) != 9 || len(g.Notes) != 2 {
		t.Errorf("got %+v", g)
	}
}

func TestAUsualMarkMustBeSettled(t *testing.T) {
	text := "-9999,7.5,3,9\n12,4,-9999.0,1\n6,2,8,5\n"
	if _, err := gridio.Read(strings.NewReader(text)); !errors.Is(err, gridio.ErrInvalid) || !strings.Contains(err.Error(), "-9999, a usual mark") {
		t.Errorf("got %v", err)
	}
	if g := must(gridio.ReadBands(strings.NewReader(text), &gridio.Options{Missing: []string{"-9999"}}))[0]; !slices.EqualFunc(g.Values, matrix, same) {
		t.Errorf("got %v", g.Values)
	}
	if g := must(gridio.ReadBands(strings.NewReader(text), &gridio.Options{Keep: []float64{-9999}}))[0]; g.Values[0] != -9999 {
		t.Errorf("got %v", g.Values)
	}
	// The first cell of this file stores 43, which stands for 0.3125.
	for _, mark := range []string{"43", "0.3125"} {
		if g := must(gridio.ReadFile(fixture.Path(t, "grids/scaled-points.tif"), &gridio.Options{Missing: []string{mark}}))[0]; !math.IsNaN(g.Values[0]) {
			t.Errorf("%s left %v", mark, g.Values[0])
		}
	}
}

func TestAMarkOfNoDataSparesTheCoordinates(t *testing.T) {
	const rows = "0,0,1\n1,0,0\n2,0,3\n0,1,void\n1,1,5\n2,1,-9999\n0,2,7\n1,2,8\n2,2,9\n"
	nan := math.NaN()
	for _, text := range []string{"x,y,v\n" + rows, rows} {
		g := must(gridio.ReadBands(strings.NewReader(text), &gridio.Options{Missing: []string{"0", "void", "-9999"}}))[0]
		if !slices.Equal(g.X, []float64{0, 1, 2}) || !slices.Equal(g.Y, g.X) || !slices.EqualFunc(g.Values, []float64{1, nan, 3, nan, 5, nan, 7, 8, 9}, same) {
			t.Errorf("%.6q gives %v, %v and %v", text, g.X, g.Y, g.Values)
		}
	}
}

func TestEachColumnOfNumbersInAListIsABand(t *testing.T) {
	const text = "site,x,y,a,none,b\nA,0,0,1,,NA\nB,1,0,,,6\nC,0,1,3,,7\nD,1,1,4,,8\nE,,1,9,,9\n"
	var got []string
	bands := must(gridio.ReadBands(strings.NewReader(text), nil))
	for _, g := range bands {
		got = append(got, fmt.Sprint(g.Name, g.Values))
	}
	if !slices.Equal(got, []string{"a[1 NaN 3 4]", "none[NaN NaN NaN NaN]", "b[NaN 6 7 8]"}) ||
		!slices.Equal(bands[2].Notes, []string{`columns of text left out: ["site"]`, "rows left out for a missing coordinate: 1, the first on line 6"}) {
		t.Errorf("got %q, with the notes %q", got, bands[2].Notes)
	}
}

func TestFaultyTextsNameTheirCause(t *testing.T) {
	scattered := ""
	for i := range 20 {
		scattered += fmt.Sprintln(math.Sin(float64(i)), math.Cos(float64(3*i)), i)
	}
	for text, want := range map[string]string{
		"":                              "the file is empty",
		"hello\n":                       "no rows of numbers",
		"1,x\n3,4\n":                    `line 1, column 2: "x" is not`,
		"1,2\n3,Inf\n":                  `line 2, column 2: "Inf" is not`,
		"1,2,3\n4,5\n":                  "line 2 has 2 fields, but line 1 has 3",
		"1.234;5\n6;7\n":                "say which the decimal mark is",
		scattered:                       "fill no regular grid",
		"x y z\n" + scattered:           "fill no regular grid",
		"x,y,z\n0,0,1\n1,1,2\n0,0,3":    "two lines give the cell at (0, 0)",
		esriHead + esriBody + "1":       "line 9: there are more than 4 × 3",
		esriHead + "1 2 three":          `line 6: "three" is not`,
		esriHead + "ncols 5\n":          "give each key once",
		"ncols 1\nnrows 1\ncellsize 1 ": "just one of yllcorner",
		"ncols 1.5\nnrows 1\n":          "positive whole numbers",
	} {
		if _, err := gridio.Read(strings.NewReader(text)); !errors.Is(err, gridio.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func fuzzTexts(f *testing.F, esri bool) {
	for name, text := range texts {
		if strings.HasPrefix(name, "Esri") == esri {
			f.Add([]byte(text))
		}
	}
	f.Fuzz(checkRead)
}

func FuzzEsri(f *testing.F)      { fuzzTexts(f, true) }
func FuzzDelimited(f *testing.F) { fuzzTexts(f, false) }
