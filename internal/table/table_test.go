package table_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/table"
)

const clean = "site,x,y,höhe_m\nA,-1.5,2,1234.5\nB,0.25,-3,7\n"

var (
	names = []string{"x", "y", "höhe_m"}
	want  = mat.NewDense(2, 3, []float64{-1.5, 2, 1234.5, 0.25, -3, 7})
)

// A result is a selection with its values side by side.
type result struct {
	*table.Selection
	Values *mat.Dense
}

func read(text string, opts table.Options) (*result, error) {
	return readAs(text, opts, table.Column{Name: names[0]}, table.Column{Name: names[1]}, table.Column{Name: names[2]})
}

func readAs(text string, opts table.Options, columns ...table.Column) (*result, error) {
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	t, err := table.Read(strings.NewReader(text), names...)
	if err != nil {
		return nil, err
	}
	if !t.HasHeader() && len(t.Others()) == len(names) {
		t = t.Named(names)
	}
	s, err := t.Select(columns, opts)
	if err != nil {
		return nil, err
	}
	values := mat.NewDense(len(s.Lines), len(columns), nil)
	for k, c := range s.Columns {
		values.SetCol(k, c.Values)
	}
	return &result{s, values}, nil
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

var forms = map[string]string{
	"clean":                             clean,
	"byte-order mark":                   "\ufeffx,y,höhe_m\n-1.5,2,1234.5\n0.25,-3,7",
	"Excel Unicode text":                encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), edit(",", "\t", "\n", "\r\n")),
	"UTF-16 big-endian":                 encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
	"UTF-16 without mark":               encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
	"UTF-32":                            encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
	"Windows-1252":                      encode(charmap.Windows1252, clean),
	"stray byte":                        edit("A", "\xe9"),
	"old Mac":                           edit("\n", "\r"),
	"DOS end":                           edit("\n", "\r\n") + "\x1a",
	"decimal commas":                    edit(",", ";", ".", ","),
	"quoted commas":                     edit("-1.5", `"-1,5"`, "0.25", `"0,25"`, "1234.5", `"1234,5"`),
	"thousands, points":                 edit("1234.5", "1.234,5", ",", ";", ".", ","),
	"thousands, commas":                 edit("1234.5", `"1,234.5"`),
	"thousands, spaces":                 edit("1234.5", "1\u202f234.5"),
	"tabs, empty cell":                  edit(",", "\t", "A", ""),
	"bars":                              edit(",", " | "),
	"spaces":                            "Values of höhe_m at x and y\n" + edit(",", "   "),
	"padding":                           edit(",", " , "),
	"other spelling":                    edit("x,y,höhe_m", " X ,\u00a0Y,HO\u0308HE (m)"),
	"broken heading":                    edit("höhe_m", "\"Höhe\n[m]\""),
	"index column of R":                 "X,x,y,höhe_m\n1,-1.5,2,1234.5\n2,0.25,-3,7",
	"title":                             "\"Survey of x, y\nx,metres\nExported,2024\n\n" + clean,
	"the longest title":                 strings.Repeat("Survey\n", 300) + edit("x,y", "y,x", "-1.5,2", "2,-1.5", "0.25,-3", "-3,0.25"),
	"separator line":                    "sep=;\n" + edit(",", ";"),
	"units":                             edit("_m\n", "_m\n,km,km,m\n"),
	"empty rows":                        edit("\n", "\n\n,,,\n  \n"),
	"trailing separator":                edit("5\n", "5,\n", "7", "7,"),
	"comments":                          "```\n# " + edit("\nB", "\n#C,1,1,1\n# checked, twice\nB") + "```\n",
	"numbered sites":                    edit("A", "#1", "B", "#2"),
	"labels":                            edit("A", "mean", "B", "total"),
	"repeated header":                   edit("\nB", "\nsite,x,y,höhe_m\nB"),
	"awkward text":                      edit("A", "\"one, \"\"two\"\"\nthree\"", "B", `5" pipe`),
	"typography":                        edit("-", "−", "7", "７"),
	"lines in a cell":                   "x,y,höhe_m,note\n-1.5,2,1234.5,\"dug twice\nsand, silt, clay, gravel\"\n0.25,-3,7,ok\n",
	"those in the middle":               "x,y,note,höhe_m\n-1.5,2,\"a\nb,c,d\",1234.5\n0.25,-3,ok,7\n",
	"padded quotes":                     edit("-1.5", ` "-1.5" `),
	"row names of R":                    `"x" "y" "höhe_m" "note"` + "\n\"3\" -1.5 2 1234.5 \"a \\\"b\\\" c\"\n\"8\" 0.25 -3 7 \"\"\n",
	"those with tabs":                   "\"x\"\t\"y\"\t\"höhe_m\"\t\"note\"\n\"1\"\t-1.5\t2\t1234.5\t\"\"\n\"2\"\t0.25\t-3\t7\t\"\"\n",
	"those before nothing":              "x\ty\thöhe_m\tnote\n\"1\"\t-1.5\t2\t1234.5\t\n\"2\"\t0.25\t-3\t7\t\n",
	"those unquoted":                    "x y höhe_m\n1 -1.5 2 1234.5\n2 0.25 -3 7\n",
	"counted sites, trailing separator": "plot,x,y,höhe_m\n1,-1.5,2,1234.5,\n2,0.25,-3,7,\n",
	"printed by pandas":                 "      x  y  höhe_m\n4  -1.5  2  1234.5\n9  0.25 -3     7.0\n",
	"fixed columns":                     "site    x     lead  y   höhe_m\nOld Mil -1.5        2   1234.5\n        0.25  8     -3  7\n",
	"spaces and tabs":                   "x y\thöhe_m\n-1.5\t2 1234.5\n0.25 \t-3\t7 \n",
	"NumPy":                             "# x y höhe_m\n-1.5e+00 2 1234.5\n0.25 -3 7\n",
	"NumPy with commas":                 "# x,y,höhe_m\n-1.5,2,1234.5\n0.25,-3,7\n",
	"a column named #":                  "# x y höhe_m\n1 -1.5 2 1234.5\n2 0.25 -3 7\n",
	"GSLIB":                             "Survey of x, y\n4\nx\ny\nlead in ppm\nhöhe_m\n  -1.5 2 1 1234.5\n  0.25 -3 1 7\n",
	"no header":                         "-1.5 2 1234.5\n0.25 -3 7\n",
	"none, decimal commas":              "Survey\n-1,5;2;1234,5\n0,25;-3;7\n",
	"none, padded commas":               "-1.5 , 2 , 1234.5\n0.25 , -3 , 7\n",
	"none, aligned by chance":           "-1.5 2 1234.5\n.25 -3.00000 7\n",
	"a header aligned by chance":        "x       y     höhe_m\n-1.5 2        1234.5\n0.25    -3    7\n",
	"none, grouped":                     "-1.5\t2\t1 234.5\n0.25\t-3\t7\n",
	"exponents":                         edit("1234.5", "+1.2345E+03", "0.25", ".25", "7", "7."),
}

func TestEveryFormGivesTheSameNumbers(t *testing.T) {
	for name, text := range forms {
		if got, err := read(text, table.Options{}); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !mat.Equal(got.Values, want) || len(got.Incomplete) > 0 {
			t.Errorf("%s: got %v, without lines %v", name, got.Values.RawMatrix().Data, got.Incomplete)
		}
	}
}

func TestWhatIsLeftOutIsReported(t *testing.T) {
	text := "Title\n\n" + edit("_m\n", "_m\n,km,km,m\n", "\nB", "\nC,,1,1\nD,1,n/a,1\n\nE,1,1,#DIV/0!\nF,1,1,-9999.00\n# x\nB") + "Total,,,1241.5\nSource: us\n"
	got, err := read(text, table.Options{Missing: []string{"-9999", "-1", "123"}})
	if err != nil {
		t.Fatal(err)
	}
	if !mat.Equal(got.Values, want) || !slices.Equal(got.Lines, []int{5, 12}) || !slices.Equal(got.Incomplete, []int{6, 7, 9, 10, 13, 14}) ||
		!slices.Equal(got.Notes, []string{"line 4 has no numbers, and was taken for units", "comments left out: 1, the first on line 11"}) {
		t.Errorf("got %+v", got)
	}
}

func TestMarksThatCouldPartThousands(t *testing.T) {
	for _, c := range []struct {
		rows    string
		decimal rune
		want    float64 // of the first row's last cell; zero: an error
	}{
		{"1;2;1.234\n3;4;5", 0, 0},
		{"1;2;1,234\n3;4;5", 0, 0},
		{"1;2;1.234\n3;4;5", '.', 1.234},
		{"1;2;1.234\n3;4;5", ',', 1234},
		{"1;2;1,234\n3,5;4;5", 0, 1.234},
		{"1;2;1,234\n3;4;0,567", 0, 1.234},
		{"1;2;1.234\n3,5;4;5", 0, 0}, // perhaps pasted from elsewhere
		{"1;2;1.234\n3;4;5,5", 0, 0},
		{"1;2;1.234\n3;4;5.678,5", 0, 1234},
		{"1;2;1,234\n3;4;5,678,000", 0, 1234},
		{"1.5;2;1,234\n3;4,5;5", 0, 0},
		{"1.5;2;1,25\n3;4;5", 0, 1.25},
		{"1;2;1.5\n3;4;5", ',', 0},
	} {
		got, err := read("x;y;höhe_m\n"+c.rows, table.Options{Decimal: c.decimal})
		if c.want == 0 && (err == nil || !strings.Contains(err.Error(), "decimal mark")) || c.want != 0 && (err != nil || got.Values.At(0, 2) != c.want) {
			t.Errorf("%q with %q: got %+v, %v; want %v", c.rows, c.decimal, got, err, c.want)
		}
	}
}

func TestFaultsNameTheirCause(t *testing.T) {
	faults := [][2]string{
		{" \n", "the file is empty"},
		{"PK\x03\x04", "save the sheet as CSV"},
		{"Title\na,b,c\n1,2,3\n", `line 2 has ["a" "b" "c"]`},
		{edit("höhe_m", "depth"), `no column "höhe_m"; choose from ["site" "x" "y" "depth"]`},
		{edit("site", "x"), "columns 1 and 2 are both"},
		{"x,y,höhe_m\n", "no rows below the header"},
		{edit("1234.5", "", "7", ""), `"höhe_m" has no values`},
		{edit("1234.5", "", "-3", ""), "each of the 2 rows lacks"},
		{edit(".", ","), "line 2 has 6 fields"},
		{"x,y,höhe_m,z\n1,2,3,4\n2,3,4\n", "line 3 has 3 fields"},
		{edit("A", `"A`), "line 2: the row does not end"},
		{clean + `"` + strings.Repeat("a\n", 1<<20), "line 4: the row does not end"},
		{clean + strings.Repeat(`"a,`, 1<<16), "line 4 has 65537 fields"},
		{strings.Repeat("Survey\n", 301) + clean, "the limit of 300 lines"},
		{edit("0.25", `"0,25"`), `line 3, column "x": "0,25" does not go with`},
		{clean + "Total,-1.25,-1,1241.5\n", `line 4 is marked "Total"`},
		{"x,y,höhe_m,note\n1,2,3,\n1,2,3,5,\n", "line 3 has 5 fields"},
		{"x,y,höhe_m,note\n1,2,3,5,\n1,2,3,\n", "line 2 has 5 fields"},
		{"x y höhe_m lead\n1265.5 5820.9 56.41 228.5\n1372.1 5647.1 289.5 \n", "line 3 has 3 fields"},
		{"x,y,höhe_m,note\n1,2,3,\"\n4,5,6,\"\n", "line 2: the row does not end"},
		{"x,y,höhe_m\n1,2,3,\n2,5,6,\n", "may be \"x\" or their names"},
		{"id,x,y,höhe_m\n1,10,20,3,5\n2,10,20,4,5\n", "line 2 has 5 fields"},
		{"\x89HDF\r\n", "convert it to GeoTIFF"},
		{"x,y,höhe_m,\n1,2,3,5,\n", "line 2 has 5 fields"},
	}
	for _, cell := range []string{"7 m", "<7", "(7)", "7-", "Inf", "1e999", "0x10", "1_0", "1e1_0", "10²", "1 2", "--7", "+-7", "1.2.3", "e5", "7%"} {
		faults = append(faults, [2]string{edit("7", cell), fmt.Sprintf(`line 3, column "höhe_m": %q is not a finite number`, cell)})
	}
	for _, c := range faults {
		if _, err := read(c[0], table.Options{}); !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want %s", err, c[1])
		}
	}
	if _, err := table.Read(iotest.ErrReader(io.ErrClosedPipe), "x"); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failing reader gave %v", err)
	}
}

func TestNumbersComeBackExactlyOrNotAtAll(t *testing.T) {
	fixture.Check(t, func(t *rapid.T) {
		format := rapid.SampledFrom([][2]string{{",", "."}, {";", "."}, {";", ","}, {"\t", "."}, {"\t", ","}, {" ", "."}}).Draw(t, "format")
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Map(rapid.IntRange(-1e6, 1e6), func(n int) float64 { return float64(n) / 1000 })), 6, 6).Draw(t, "values")
		text := strings.Join(names, format[0])
		for i, v := range values {
			text += []string{"\n", format[0], format[0]}[i%3] + strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), ".", format[1], 1)
		}
		got, err := read(text, table.Options{Keep: values})
		if errors.Is(err, table.ErrAmbiguous) {
			got, err = read(text, table.Options{Keep: values, Decimal: rune(format[1][0])})
		}
		if err != nil || !slices.Equal(got.Values.RawMatrix().Data, values) {
			t.Fatalf("%q gave %+v, %v", text, got, err)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, text := range forms {
		f.Add(text)
	}
	f.Add("x,y,höhe_m\n86°30'18.6\"W,sand,<0.5\n1 2 3,peat,-1e21\n7E,Sand,3\n")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := readAs(text, table.Options{},
			table.Column{Name: "x", Role: table.Eastward}, table.Column{Name: "y", Role: table.Covariate}, table.Column{Name: "höhe_m", Role: table.Measurement})
		if err != nil {
			if !errors.Is(err, fault.ErrInvalid) && !errors.Is(err, fault.ErrTooLarge) {
				t.Fatal(err)
			}
			return
		}
		rows, _ := got.Values.Dims()
		if rows != len(got.Lines) || !slices.IsSorted(got.Lines) || !(mat.Max(got.Values) < math.Inf(1) && mat.Min(got.Values) > math.Inf(-1)) {
			t.Fatalf("got %+v", got)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	text := clean + strings.Repeat("station,-0.38538366,-0.64777169,188.5195\n", 100_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := read(text, table.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
