package estimate

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// Data holds noisy measurements, one a row, in any units. Places may repeat. Rows that are
// the same in every column count once, with a note, unless other repeats show that they
// agree by chance. Rows that are Below their limit all count.
type Data struct {
	Points     mat.Matrix // with as many columns as the mesh's
	Values     []float64
	Covariates mat.Matrix // optional, at most 200 columns; an intercept is always fitted

	// Below, if not nil, is true where the value is only known to be at most the one given:
	// a limit of detection, or the zero of a dry gauge.
	Below []bool

	// ErrorSD, if not nil, has the known SD of each value's error, in its unit. A fit adds
	// its own NoiseSD, which is near zero if these errors are all that there is.
	ErrorSD []float64
}

func (d Data) survey() (survey.Survey, error) {
	s, err := survey.Places(d.Points, d.Covariates)
	if err != nil {
		return s, err
	}
	return s.Measure(d.Values, d.Below, d.ErrorSD)
}

// tidy returns a survey without its copied rows, and notes on those and on stray points.
// The notes quote the places of given, which has the same rows.
func tidy(s, given survey.Survey) (rest survey.Survey, notes []string, err error) {
	if strays, _ := meshgen.Strays(s.Points); len(strays) > 0 { // the points are sound
		notes = append(notes, fmt.Sprintf("Far from all other points: %s. Check the coordinates; the first is at %s.", rowList(strays), given.Place(strays[0])))
	}
	rest, copies := s.WithoutCopies()
	if len(copies) == 0 {
		return rest, notes, nil
	}
	if err := rest.Enough(); err != nil {
		return rest, nil, fmt.Errorf("without the %d rows that are copies of others, %w", len(copies), err)
	}
	return rest, append(notes, fmt.Sprintf("Copies of earlier rows were counted once: %s.", rowList(copies))), nil
}

// rowList names the first few of some rows.
func rowList(rows []int) string {
	const shown = 5
	list := survey.List(rows[:min(len(rows), shown)])
	switch {
	case len(rows) == 1:
		list = "row " + list
	case len(rows) > shown:
		list = fmt.Sprintf("rows %s and %d more", list, len(rows)-shown)
	default:
		list = "rows " + list
	}
	return list + " (counted from 0)"
}
