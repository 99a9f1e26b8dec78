package table_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/table"
)

// column reads cells as the column v of a table.
func column(role table.Role, opts table.Options, cells ...string) (*result, error) {
	return readAs("n;v\n1.5;"+strings.Join(cells, "\n1.5;"), opts, table.Column{Name: "v", Role: role}, table.Column{Name: "n"})
}

func TestAngles(t *testing.T) {
	const dms = 86 + 30.0/60 + 18.6/3600
	for cell, want := range map[string]float64{
		`86°30'18.6"W`: -dms, `86° 30′ 18.6″ E`: dms, `W 86 30 18,6`: -dms, `-86:30:18.6`: -dms, `86d30m18.6s`: dms, `86º30’18.6''w`: -dms,
		`86°30.31'E`: dms, `86 30.31 W`: -dms, `-0°30'`: -0.5, `86.5W`: -86.5, `86.5°`: 86.5, `"86°30'18.6""W"`: -dms,
	} {
		if got, err := column(table.Eastward, table.Options{}, cell); err != nil || math.Abs(got.Values.At(0, 0)-want) > 1e-12 || !got.Columns[0].InDegrees {
			t.Errorf("%s: got %+v, %v", cell, got, err)
		}
	}
	if got, err := column(table.Northward, table.Options{}, `33 45 s`, `33d45m0sS`, `33°45'N`); err != nil || !slices.Equal(got.Columns[0].Values, []float64{-33.75, -33.75, 33.75}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for cell, want := range map[string]string{
		`33°50'N`: "swap the two", `-86°W`: "direction twice", `86°61'`: "below 60", `86.5°30'`: "decimals for the last",
		`86°18"`: "not a finite", `100 m`: "not a finite", `12 30`: "not a finite", `612533 E`: "not a finite",
	} {
		if _, err := column(table.Eastward, table.Options{}, cell); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", cell, err, want)
		}
	}
}

func TestLimitsOfDetection(t *testing.T) {
	got, err := column(table.Measurement, table.Options{Missing: []string{"-1"}}, "<0,5", "-1,0", "2", "< 1,5", "≤3", "<=4")
	if err != nil || !slices.Equal(got.Columns[0].Values, []float64{0.5, 2, 1.5, 3, 4}) || !slices.Equal(got.Columns[0].Below, []bool{true, false, true, true, true}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for cell, want := range map[string]string{"<LOD": "write the limit", "n.d.": "write the limit", ">100": "is a lower limit"} {
		if _, err := column(table.Measurement, table.Options{}, "1", cell); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", cell, err, want)
		}
	}
}

func TestClasses(t *testing.T) {
	got, err := column(table.Covariate, table.Options{}, "sand", "Peat", "NA", "ＳAND.", "none", "2b")
	if c := got.Columns[0]; err != nil || !slices.Equal(c.Classes, []string{"2b", "none", "Peat", "sand"}) || !slices.Equal(c.Values, []float64{3, 2, 3, 1, 0}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := column(table.Covariate, table.Options{}, "1", "2", "l"); !strings.Contains(fmt.Sprint(err), `line 4, column "v": "l" is not`) {
		t.Errorf("a slip of the pen gave %v", err)
	}
	got, err = readAs("c,v\n7,1\n3,1e30\n9,2\n", table.Options{}, table.Column{Name: "c", Role: table.Class}, table.Column{Name: "v"})
	if c := got.Columns[0]; err != nil || !slices.Equal(c.Classes, []string{"7", "9"}) || !slices.Equal(c.Values, []float64{0, 1}) {
		t.Errorf("a class without complete rows gave %+v, %v", got, err)
	}
}

func TestMarksOfNoValue(t *testing.T) {
	const stops = -1
	data := []string{"10.5", "12", "9", "11", "13", "8"}
	for _, c := range []struct {
		cells   []string
		opts    table.Options
		leftOut int
	}{
		{[]string{"-999.2500", "-9.9925e2"}, table.Options{Missing: []string{"-999.25"}}, 2},
		{[]string{"-999.900024"}, table.Options{Missing: []string{"-999.9"}}, 1},
		{[]string{"-1.0e21", "9.96921e36", "-1e21"}, table.Options{}, 3},
		{[]string{"1e21"}, table.Options{Keep: []float64{1e21}}, 0},
		{[]string{"1e20", "2e20", "3e20", "4e20", "1e36"}, table.Options{}, 1},
		{[]string{"1e19", "1e20"}, table.Options{}, 0},
		{[]string{"-99"}, table.Options{}, stops},
		{[]string{"-99", "-9999"}, table.Options{Missing: []string{"-9999"}}, stops},
		{[]string{"9999", "9999"}, table.Options{}, stops},
		{[]string{"-99", "900"}, table.Options{}, stops},
		{[]string{"-99"}, table.Options{Keep: []float64{-99}}, 0},
		{[]string{"-99", "-70"}, table.Options{}, 0},
		{[]string{"99", "60"}, table.Options{}, 0},
		{[]string{"-98"}, table.Options{}, 0},
	} {
		got, err := column(table.Plain, c.opts, append(c.cells, data...)...)
		if _, isMark := errors.AsType[*table.MarkError](err); isMark != (c.leftOut == stops) || !isMark && (err != nil || len(got.Incomplete) != c.leftOut) {
			t.Errorf("%v with %+v: got %+v, %v", c.cells, c.opts, got, err)
		}
	}
}

func TestABlankInFixedColumnsIsMissing(t *testing.T) {
	for _, text := range []string{
		"x     y   höhe_m  lead \n1.5   2           289.5\n3     4   5.5     244  \n",
		"    x   y  höhe_m   lead\n  1.5   2          289.5\n    3   4     5.5    244\n",
	} {
		if got, err := read(text, table.Options{}); err != nil || !slices.Equal(got.Incomplete, []int{2}) || !slices.Equal(got.Values.RawMatrix().Data, []float64{3, 4, 5.5}) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestAMatrixIsWideAndAtMostNumbered(t *testing.T) {
	const row = ",3,1,4,1,5,9,2,6,5,3,5,8\n"
	for text, want := range map[string]bool{
		"7" + row:                      true,
		"7" + row[2:]:                  false,
		"7,sand" + row:                 false,
		"Heights,,,,,,,,,,,,\n7" + row: true,
		`""` + strings.ReplaceAll(row, ",", ",V") + `"a"` + row: true,
		"site,E,N,As,Cd,Co,Cr,Cu,Fe,Hg,Mn,Ni,Pb210\nA" + row:    false,
	} {
		if got, _ := table.Read(strings.NewReader(text), "x"); got.IsMatrix() != want {
			t.Errorf("%q: want %v", text, want)
		}
	}
}

// A vast file can only tell its size.
type vast struct{ io.Reader }

func (vast) Seek(_ int64, whence int) (int64, error) { return int64(whence/io.SeekEnd) << 30, nil }

func TestLimitsOfSize(t *testing.T) {
	_, errFile := table.Text(vast{})
	_, errRow := read(clean+strings.Repeat("1,", 1<<19+1), table.Options{})
	_, errOnlyRow := read(strings.Repeat("1,", 1<<19+1), table.Options{})
	_, errHeader := read("x,y"+strings.Repeat(",a", 1<<15)+"\n1,2\n", table.Options{})
	_, errRows := table.ParseMatrix("1"+strings.Repeat("\n", 1<<24+302), table.Options{})
	_, errMatrix := table.ParseMatrix(strings.Repeat(",", 1<<15)+"1\n"+strings.Repeat("1,2\n", 1<<13), table.Options{})
	var text []string
	for i := range 101 {
		text = append(text, fmt.Sprint("note ", i))
	}
	_, errClasses := column(table.Covariate, table.Options{}, text...)
	for _, err := range []error{errFile, errRow, errOnlyRow, errHeader, errRows, errMatrix, errClasses} {
		if !errors.Is(err, fault.ErrTooLarge) {
			t.Errorf("got %v", err)
		}
	}
}
