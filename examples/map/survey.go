package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/internal/plumbing/samples"
	"github.com/lapfield/lapfield/internal/table"
	_ "github.com/lapfield/lapfield/testdata" // fills samples.Files
)

// A legend says what the numbers of a survey mean. It is stored with the fit.
type legend struct {
	Coordinates []string // their names
	Value       string
	Covariates  []covariate
	Space       space
	EPSG        int
	HighLevel   float64 // the default of -level
}

// A survey holds the measurements. One that was loaded has no data but its places.
type survey struct {
	legend
	places
	data   estimate.Data  // its Points are set by the fit
	raster []*gridio.Grid // the values, then the covariates that are bands; nil for a table
}

// places are rows of a table or cells of a map.
type places struct {
	xy         *mat.Dense // one to three coordinates, as the user writes them
	covariates *mat.Dense // nil if there are none; NaN in a column that is not known
	lines      []int      // of the rows of a table
}

func (p places) len() int { return p.xy.RawMatrix().Rows }

// A covariate is a column of numbers or of classes, or a coordinate.
type covariate struct {
	Name    string
	Classes []string `json:",omitempty"` // each but the first has a column of zeros and ones
	Axis    int      `json:",omitempty"` // of the coordinate that it is, from 1
}

// columnNames returns those of the matrix of covariates.
func (l *legend) columnNames() (names []string) {
	for _, c := range l.Covariates {
		if c.Classes == nil {
			names = append(names, c.Name)
			continue
		}
		for _, class := range c.Classes[1:] {
			names = append(names, fmt.Sprintf("%s=%s against %s", c.Name, class, c.Classes[0]))
		}
	}
	return names
}

// placesAt returns places with their covariates. given has the values of those that
// are no coordinates, with classes by their number, or is nil if they are not known.
func (l *legend) placesAt(xy *mat.Dense, given [][]float64) places {
	p, width := places{xy: xy}, len(l.columnNames())
	if width == 0 {
		return p
	}
	p.covariates = mat.NewDense(p.len(), width, nil)
	shown, unknown, k := l.Space.unwrap(xy), slices.Repeat([]float64{math.NaN()}, p.len()), 0
	for _, c := range l.Covariates {
		values := unknown
		if c.Axis > 0 {
			values = mat.Col(nil, c.Axis-1, shown)
		} else if given != nil {
			values, given = given[0], given[1:]
		}
		if c.Classes == nil {
			p.covariates.SetCol(k, values)
			k++
		}
		for class := 1; class < len(c.Classes); class, k = class+1, k+1 {
			for i, v := range values {
				p.covariates.Set(i, k, 1-min(math.Abs(v-float64(class)), 1)) // which keeps a NaN
			}
		}
	}
	return p
}

// readSurvey reads the file as a table or as a raster, by its content.
func (j *job) readSurvey() (s *survey, err error) {
	var file fs.File
	if j.file == "" {
		j.file = "rainfall.csv"
		if j.value == "" && j.covariates == nil {
			j.covariates = []string{"elevation_m"}
		}
		j.value = cmp.Or(j.value, "rain_mm")
		file, err = samples.Files.Open(j.file)
	} else if j.isGrid || isRaster(j.file) {
		return j.readRaster()
	} else {
		file, err = os.Open(j.file)
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	t, err := table.Read(file, j.wantedNames()...)
	if isNameless := errors.Is(err, table.ErrNoHeader) || err == nil && !t.HasHeader(); isNameless && j.x == "" && t.IsMatrix() && isRegular(j.file) {
		return j.readRaster()
	}
	if err == nil {
		s, err = j.readTable(t)
	}
	return s, inFile(j.file, err)
}

// complete settles what follows from the data of a survey.
func (j *job) complete(s *survey, given [][]float64) {
	s.Space.centre(s.xy)
	if s.covariates = s.placesAt(s.xy, given).covariates; s.covariates != nil {
		s.data.Covariates = s.covariates
	}
	s.HighLevel = highLevel(s.data.Values)
	if !s.Space.InDegrees && s.EPSG == 0 && s.looksLikeDegrees() {
		fmt.Fprintf(j.report, "Hint: %s look like degrees. If they are, add -sphere, or distances will be distorted.\n", strings.Join(s.Coordinates, " and "))
	}
}

// looksLikeDegrees passes over unit squares and plots that begin at the origin,
// unless the names say otherwise.
func (s *survey) looksLikeDegrees() bool {
	if len(s.Coordinates) != 2 || s.raster != nil && s.raster[0].X[0] == 0 {
		return false
	}
	lo, hi := bounds(s.xy)
	isNamedSo := strings.HasPrefix(strings.ToLower(s.Coordinates[0]), "lon") || strings.HasPrefix(strings.ToLower(s.Coordinates[1]), "lat")
	isSmall := mat.Max(s.xy) <= 2 && mat.Min(s.xy) >= -2
	isPlot := min(lo[0], lo[1]) >= 0 && lo[0] <= hi[0]/20 && lo[1] <= hi[1]/20
	return areDegrees(lo[0], lo[1]) && areDegrees(hi[0], hi[1]) && (isNamedSo || !isSmall && !isPlot)
}

// highLevel returns the 90% point of the values, rounded to about a tenth of their SD.
func highLevel(values []float64) float64 {
	level := stat.Quantile(0.9, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
	digits := math.Floor(math.Log10(math.Abs(level))) - math.Round(math.Log10(stat.StdDev(values, nil)/10)) + 1
	if !(digits >= 1 && digits <= 17) {
		return level
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(level, 'g', int(digits), 64), 64)
	return rounded
}
