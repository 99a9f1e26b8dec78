package chol

import (
	"fmt"
	"iter"
	"math"

	"github.com/lapfield/lapfield/internal/dense"
	"github.com/lapfield/lapfield/internal/fault"
	"github.com/lapfield/lapfield/internal/huge"
)

// A Factor holds the values of L. [Factor.Compute] must have succeeded before
// any other method is called; those are then safe for concurrent use.
type Factor struct {
	*Analysis
	values []float64
}

// A PivotError tells where a matrix turned out not to be positive definite. It
// matches ErrInvalid.
type PivotError struct {
	Index int     // the row, in the caller's numbering
	Pivot float64 // what was left of its diagonal entry; positive if lost in rounding

	front int
}

func (e *PivotError) Error() string {
	if e.Pivot >= 0 && e.Pivot <= math.MaxFloat64 {
		return fmt.Sprintf("the matrix is singular to rounding: the pivot of row %d is %.3g; add to the diagonal, or raise κ", e.Index, e.Pivot)
	}
	return fmt.Sprintf("the matrix is not positive definite: the pivot of row %d is %.3g; check the signs and sizes of the entries near it", e.Index, e.Pivot)
}

// Unwrap returns ErrInvalid.
func (e *PivotError) Unwrap() error { return fault.ErrInvalid }

// NewFactor allocates a factor.
func (a *Analysis) NewFactor() *Factor { return &Factor{a, huge.Make[float64](a.Entries())} }

// Compute factors the matrix with the given values, parallel to its pattern's
// Index. Of each symmetric pair it reads one. The only error is a [*PivotError].
// With one worker, a repeated call allocates nothing.
func (f *Factor) Compute(values []float64, workers int) error {
	s, _ := f.schedules.Get().(*schedule)
	if s == nil || s.workers != workers {
		s = f.newSchedule(workers)
	}
	defer f.schedules.Put(s)
	if err := s.run(f, values); err != nil {
		return err
	}
	return nil
}

// reciprocals yields each column of front i, counted from its first, with 1/Lⱼⱼ.
func (f *Factor) reciprocals(i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		fr := &f.fronts[i]
		at := int(fr.values)
		for j := range int(fr.pivots) {
			if at += j%dense.Height + 1; !yield(j, f.values[at-1]) {
				return
			}
			if j%dense.Height == dense.Height-1 {
				at += dense.Height * (int(fr.pivots+fr.rest) - j - 1)
			}
		}
	}
}

// LogDet returns the logarithm of the determinant of A.
func (f *Factor) LogDet() float64 {
	const safe = 0x1p400 // no reciprocal is beyond 2^±540
	product, exponent := 1.0, int64(0)
	for i := range f.fronts {
		for _, r := range f.reciprocals(i) {
			if product *= r; product > safe || product < 1/safe {
				fraction, e := math.Frexp(product)
				product, exponent = fraction, exponent+int64(e)
			}
		}
	}
	return -2 * (math.Log(product) + float64(exponent)*math.Ln2)
}

// CheckRank returns a [*PivotError] if a pivot, though positive, is no larger than
// the rounding errors that the columns before it can have left there. It takes
// the values that were factored.
func (f *Factor) CheckRank(values []float64) error {
	const epsilon = 0x1p-52
	for i := range f.fronts {
		fr := &f.fronts[i]
		before := int(fr.first - f.fronts[i-int(fr.descendants)].first)
		for j, r := range f.reciprocals(i) {
			diagonal := values[f.entries[int(fr.entries)+j].source]
			if diagonal*r*r*epsilon*float64(before+j+1) >= 1 {
				return &PivotError{Index: int(f.order[int(fr.first)+j]), Pivot: 1 / r / r}
			}
		}
	}
	return nil
}
