package survey

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/latent/warp"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// Units lead from a standard value x back to the data's: Inverse(Trend + Scale·x).
type Units struct {
	warp.Transform
	values expansion
}

// Scale returns the standard unit on the scale of the transform.
func (u Units) Scale() float64 { return u.values.size * u.values.rest }

// Trend returns the least-squares fit in row r of a design's columns.
func (u Units) Trend(columns [][]float64, r int) (sum float64) {
	for c, along := range u.values.along {
		sum += along * columns[c][r]
	}
	return sum * u.values.size
}

// Standard holds the measurements in standard units.
type Standard struct {
	Units
	Values   []float64
	ErrorVar []float64 // known, of each value

	// LogJacobian turns a log-likelihood of the standard values into that of the data.
	LogJacobian float64
}

// mostErrorVar leaves room for sums and products of a variance.
const mostErrorVar = 1e300

// Standardise returns the measurements under a transform that is defined at all of
// them. A known error is carried over by the slope at its value.
func (d *Design) Standardise(t warp.Transform) (Standard, error) {
	s := Standard{Units: Units{Transform: t}, ErrorVar: make([]float64, d.Len())}
	if s.values, s.Values = expand(d.transformed(t), d.Columns); s.Values == nil {
		return s, fault.Invalid("the values are constant, or a linear function of the covariates; nothing is left for a field to explain")
	}
	logScale := math.Log(s.Scale())
	for r, y := range d.Values {
		logSlope := t.LogSlope(y) - logScale
		if !d.IsBelow(r) {
			s.LogJacobian += logSlope
		}
		if d.ErrorSD != nil && d.ErrorSD[r] > 0 {
			s.ErrorVar[r] = math.Exp(2 * (math.Log(d.ErrorSD[r]) + logSlope))
		}
		if s.ErrorVar[r] > mostErrorVar {
			return s, fault.Invalid("the ErrorSD of %v at %s is too large for double precision; drop its row", d.ErrorSD[r], d.Place(r))
		}
	}
	return s, nil
}

func (s Survey) transformed(t warp.Transform) []float64 {
	z := make([]float64, s.Len())
	for r, y := range s.Values {
		z[r] = t.Forward(y)
	}
	return z
}

// Resolution returns a standard noise SD below which the values cannot speak, because
// some are tied: half the share of ties at the commonest value, times the mean distance
// from it. A field that can lie flat would otherwise fit zeros that are not marked as
// censored with no noise and an unbounded likelihood.
func (s Survey) Resolution(u Units) float64 {
	var sorted []float64
	for r, z := range s.transformed(u.Transform) {
		if !s.IsBelow(r) {
			sorted = append(sorted, z)
		}
	}
	slices.Sort(sorted)
	var mode, distance float64
	ties, n := 0, float64(len(sorted))
	for r, y := range sorted {
		if r > ties && y == sorted[r-ties-1] {
			mode, ties = y, ties+1
		}
	}
	for _, y := range sorted {
		distance += math.Abs(y/2-mode/2) / n
	}
	return float64(ties) / n * distance / u.Scale()
}
