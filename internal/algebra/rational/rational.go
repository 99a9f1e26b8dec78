// Package rational approximates λ^p on a positive interval by rational functions. Each
// real pole will cost a factor of K + Shift·C, and there are two ways to place them.
//
//   - Interpolation leaves them free, and so needs the fewest for one power. [Power] has
//     the best nodes, and [Stieltjes] fixed ones, to be smooth in p.
//   - Least squares takes them from a list. [OnShifts] takes all, so that their solves
//     serve every power, and [Pursue] a few whose terms cancel little.
//
// Lanczos factors nothing, and takes the complex poles of a [Contour].
package rational

import "github.com/lapfield/lapfield/internal/plumbing/fault"

const (
	// MaxRatio is the greatest supported hi/lo.
	MaxRatio = 1e24

	// minRatio is the hi/lo to which a narrower interval is widened.
	minRatio = 2

	// density is the number of samples in one swing of the error. They miss
	// its peak by under 1%, which margin covers.
	density = 16
	margin  = 0.97
)

// A Fraction is the term Weight/(λ + Shift).
type Fraction struct{ Weight, Shift float64 }

// A Sum is a rational function in partial fractions.
type Sum struct {
	Constant float64
	Terms    []Fraction
}

// At returns the value of s at λ.
func (s Sum) At(lambda float64) float64 {
	value := s.Constant
	for _, term := range s.Terms {
		value += term.Weight / (lambda + term.Shift)
	}
	return value
}

// A Step is the factor A + B/(λ + Shift).
type Step struct{ A, B, Shift float64 }

// A Product is Scale times the product of its steps. It can be applied in place, and
// unlike its [Sum] it does not cancel for a power above 0 or below −1.
type Product struct {
	Scale float64
	Steps []Step
}

// At returns the value of r at λ.
func (r Product) At(lambda float64) float64 {
	value := 1.0
	for _, s := range r.Steps {
		value *= s.A + s.B/(lambda+s.Shift)
	}
	return r.Scale * value
}

// sum returns r in partial fractions.
func (r Product) sum() Sum {
	s := Sum{Constant: r.Scale}
	for j, step := range r.Steps {
		residue := r.Scale * step.B
		for i, other := range r.Steps {
			if i != j {
				residue *= other.A + other.B/(other.Shift-step.Shift)
			}
		}
		s.Constant, s.Terms = s.Constant*step.A, append(s.Terms, Fraction{residue, step.Shift})
	}
	return s
}

// samples returns points of [1, ratio] that resolve an error with the given
// number of swings.
func samples(ratio float64, swings int) []float64 {
	return append(zolotarev(ratio, density*swings), 1, ratio)
}

// span returns the ratio of the ends of an interval that holds [lo, hi].
func span(lo, hi float64) (float64, error) {
	if !(hi/lo <= MaxRatio) {
		return 0, fault.New(fault.ErrNotConverged, "the ends of the spectrum have a ratio of up to %.3g, and a fractional power allows %g; "+
			"raise κ or coarsen the smallest cells", hi/lo, MaxRatio)
	}
	return max(hi/lo, minRatio), nil
}

func unreachable(ratio float64) error {
	return fault.New(fault.ErrNotConverged, "the power cannot be approximated to Tol on a spectrum whose ends have the ratio %.3g; raise Tol", ratio)
}
