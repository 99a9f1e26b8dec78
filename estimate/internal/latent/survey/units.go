package survey

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/latent/warp"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A column is dependent if, after the earlier ones are projected out, less than
// this share of its spread is left, or only its rounding error.
const collinear, roundoff = 1e-7, 1e-14

// An expansion writes a column as size·(Σ along[c]·Columns[c] + rest·new), where
// new is its standard form. The size, a power of two, keeps squares in range.
type expansion struct {
	size, rest float64
	along      []float64
}

// expand returns the expansion of a column in the design, and its standard form,
// which is nil if the column depends on the design.
func expand(column []float64, design [][]float64) (expansion, []float64) {
	_, exponent := math.Frexp(floats.Norm(column, math.Inf(1)))
	e := expansion{size: math.Ldexp(0.5, exponent), along: make([]float64, len(design))}
	n, standard := float64(len(column)), make([]float64, len(column))
	for r, x := range column {
		standard[r] = x / e.size
	}
	for range 2 { // Gram–Schmidt twice is orthogonal to rounding
		for c, earlier := range design {
			along := floats.Dot(standard, earlier) / n
			floats.AddScaled(standard, -along, earlier)
			e.along[c] += along
		}
	}
	e.rest = math.Sqrt(floats.Dot(standard, standard) / n)
	if !(e.rest > collinear*floats.Norm(e.along[1:], 2)+roundoff) {
		return e, nil
	}
	floats.Scale(1/e.rest, standard)
	return e, standard
}

// A Design is a survey with its covariates in standard units.
type Design struct {
	Survey
	Columns    [][]float64 // the intercept first
	covariates []expansion
}

// Design returns the design of the survey.
func (s Survey) Design() (*Design, error) {
	d := &Design{Survey: s, Columns: intercept(s.Len())}
	for c, column := range s.Covariates {
		e, standard := expand(column, d.Columns)
		switch {
		case standard != nil:
		case floats.Norm(e.along[1:], 2) <= roundoff:
			return nil, fault.Invalid("covariate column %d is constant; drop it, since an intercept is always fitted", c)
		default:
			return nil, fault.Invalid("covariate column %d is collinear with the intercept and the columns before it; drop it", c)
		}
		d.Columns, d.covariates = append(d.Columns, standard), append(d.covariates, e)
	}
	_, err := d.Standardise(warp.Transform{})
	return d, err
}

func intercept(n int) [][]float64 { return [][]float64{slices.Repeat([]float64{1}, n)} }

// Independent returns the survey without the covariates that, in the given rows, depend on those
// before them.
func (s Survey) Independent(rows []int) Survey {
	columns, all := intercept(len(rows)), s.Covariates
	s.Covariates = nil
	for _, column := range all {
		if _, standard := expand(pick(column, rows), columns); standard != nil {
			columns, s.Covariates = append(columns, standard), append(s.Covariates, column)
		}
	}
	return s
}

// At returns the columns of the design at other places.
func (d *Design) At(places Survey) ([][]float64, error) {
	if len(places.Covariates) != len(d.covariates) {
		return nil, fault.Invalid("the covariates have %d columns; give the %d that the fit has", len(places.Covariates), len(d.covariates))
	}
	return d.complete(intercept(places.Len()), places.Covariates), nil
}

// complete appends the standard form of the covariates to a first column.
func (d *Design) complete(columns, covariates [][]float64) [][]float64 {
	for c, e := range d.covariates {
		standard := make([]float64, len(columns[0]))
		for r, x := range covariates[c] {
			standard[r] = x / e.size
		}
		for k, along := range e.along {
			floats.AddScaled(standard, -along, columns[k])
		}
		floats.Scale(1/e.rest, standard)
		columns = append(columns, standard)
	}
	return columns
}

// Coefficients returns columns such that the trend in row c is coefficient c times sizes[c].
func (d *Design) Coefficients() (columns [][]float64, sizes []float64) {
	sizes = []float64{1}
	for _, e := range d.covariates {
		sizes = append(sizes, e.size)
	}
	diagonal := make([][]float64, len(sizes))
	for c := range diagonal {
		diagonal[c] = make([]float64, len(sizes))
		diagonal[c][c] = sizes[c]
	}
	return d.complete(diagonal[:1:1], diagonal[1:]), sizes
}
