// Package survey checks measurements and covariates, and puts them in standard
// units: the covariates become orthogonal, and the transformed values become
// residuals from least squares, all with mean square 1. No fit then depends on the
// user's units.
package survey

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

const (
	mostPoints     = 1 << 26
	mostCovariates = 200
	mostEntries    = 1 << 27 // of the covariates
)

// A Survey is a set of measurements, or of places to predict at, in any units. Only
// places have no Values. Nothing changes its slices.
type Survey struct {
	Points     *mat.Dense
	Covariates [][]float64 // by column
	Values     []float64
	Below      []bool    // nil if no value is censored
	ErrorSD    []float64 // nil if none is known
}

// Len returns the number of rows.
func (s Survey) Len() int { return s.Points.RawMatrix().Rows }

// Places checks and copies points, and covariates, which may be nil.
func Places(points, covariates mat.Matrix) (s Survey, err error) {
	if fault.IsNil(points) {
		return s, fault.Invalid("points is nil; give a matrix with one point a row")
	}
	n, columns := points.Dims()
	switch {
	case n < 1 || columns < 1 || columns > 3:
		return s, fault.Invalid("the points are %d × %d; give one a row, with 1 to 3 columns", n, columns)
	case n > mostPoints:
		return s, fault.TooLarge("there are %d points; use at most %d", n, mostPoints)
	}
	s.Points = mat.DenseCopyOf(points)
	if k := slices.IndexFunc(s.Points.RawMatrix().Data, fault.NotFinite); k >= 0 {
		return s, fault.Invalid("point %d at %s is not finite; correct or drop it", k/columns, s.Place(k/columns))
	}
	if !fault.IsNil(covariates) {
		s.Covariates, err = byColumn(covariates, n)
	}
	return s, err
}

func byColumn(covariates mat.Matrix, n int) (all [][]float64, err error) {
	rows, columns := covariates.Dims()
	switch {
	case columns == 0:
		return nil, nil
	case rows != n || columns < 0:
		return nil, fault.Invalid("the covariates are %d × %d for %d points; give one row for each point", rows, columns, n)
	case columns > mostCovariates || int64(rows)*int64(columns) > mostEntries:
		return nil, fault.TooLarge("the covariates are %d × %d; use at most %d columns and %d entries", rows, columns, mostCovariates, mostEntries)
	}
	for c := range columns {
		column := mat.Col(nil, c, covariates)
		if r := slices.IndexFunc(column, fault.NotFinite); r >= 0 {
			return nil, fault.Invalid("covariate column %d is %v in row %d; fill it in or drop the row", c, column[r], r)
		}
		all = append(all, column)
	}
	return all, nil
}

// Measure returns the places with a copy of their measurements, which it checks.
// below and errorSD may be empty.
func (s Survey) Measure(values []float64, below []bool, errorSD []float64) (Survey, error) {
	n := s.Len()
	switch {
	case len(values) != n:
		return s, fault.Invalid("there are %d values for %d points; give one for each", len(values), n)
	case len(below) != 0 && len(below) != n:
		return s, fault.Invalid("Below has length %d for %d points; give one for each, or nil", len(below), n)
	case len(errorSD) != 0 && len(errorSD) != n:
		return s, fault.Invalid("ErrorSD has length %d for %d points; give one for each, or nil", len(errorSD), n)
	}
	if r := slices.IndexFunc(values, fault.NotFinite); r >= 0 {
		return s, fault.Invalid("the value in row %d is %v; drop the row", r, values[r])
	}
	if r := slices.IndexFunc(errorSD, func(sd float64) bool { return sd < 0 || fault.NotFinite(sd) }); r >= 0 {
		return s, fault.Invalid("ErrorSD is %v in row %d; use a finite number, 0 or more", errorSD[r], r)
	}
	if s.Values = slices.Clone(values); slices.Contains(below, true) {
		s.Below = slices.Clone(below)
	}
	if len(errorSD) > 0 {
		s.ErrorSD = slices.Clone(errorSD)
	}
	return s, s.Enough()
}

// Fewest returns how many measurements a fit with these covariates needs.
func (s Survey) Fewest() int { return len(s.Covariates) + 10 }

// fewestExact is how many values must not be censored: a level, a spread, and one more.
const fewestExact = 3

// Enough returns an error if the measurements are too few to fit, or all at one place.
func (s Survey) Enough() error {
	switch n, exact := s.Len(), s.Len()-s.Censored(); {
	case n < s.Fewest():
		return fault.Invalid("%d points are too few; with %d covariates give at least %d", n, len(s.Covariates), s.Fewest())
	case exact < fewestExact:
		return fault.Invalid("only %d of %d values are not Below their limit; give at least %d", exact, n, fewestExact)
	}
	for r := range s.Len() {
		if s.comparePlaces(0, r) != 0 {
			return nil
		}
	}
	return fault.Invalid("all %d points are at one place; a field needs measurements at several", s.Len())
}

func (s Survey) comparePlaces(a, b int) int {
	return slices.Compare(s.Points.RawRowView(a), s.Points.RawRowView(b))
}

// IsBelow reports whether the value in row r is censored.
func (s Survey) IsBelow(r int) bool { return s.Below != nil && s.Below[r] }

// Censored returns how many values are.
func (s Survey) Censored() (count int) {
	for _, below := range s.Below {
		if below {
			count++
		}
	}
	return count
}

// Select returns the measurements in the given rows.
func (s Survey) Select(rows []int) Survey {
	_, columns := s.Points.Dims()
	part := Survey{Points: mat.NewDense(len(rows), columns, nil), Values: pick(s.Values, rows), Below: pick(s.Below, rows), ErrorSD: pick(s.ErrorSD, rows)}
	for k, r := range rows {
		part.Points.SetRow(k, s.Points.RawRowView(r))
	}
	for _, column := range s.Covariates {
		part.Covariates = append(part.Covariates, pick(column, rows))
	}
	if part.Censored() == 0 {
		part.Below = nil
	}
	return part
}

func pick[T bool | float64](column []T, rows []int) []T {
	if column == nil {
		return nil
	}
	picked := make([]T, len(rows))
	for k, r := range rows {
		picked[k] = column[r]
	}
	return picked
}
