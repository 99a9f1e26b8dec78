package power

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A Solver works with K + shift·C, for one shift after another. It is not safe for
// concurrent use.
type Solver interface {
	// Shift prepares that matrix. The pinned vertices, of which there may be none, get
	// the rows and columns of the identity.
	Shift(shift float64, pinned []bool) error

	// LogDet returns the logarithm of its determinant.
	LogDet() float64

	// SolveVec sets dst to its inverse times b. They may be the same.
	SolveVec(dst, b []float64)
}

// Factored is the [Solver] for any pencil. A copy shares the memory of the original,
// and may be given another K on the same pattern.
type Factored struct {
	*chol.Factor // Shift makes one if there is none, so it may be taken away

	Pencil  Pencil // with its Analysis
	Workers int
	Scratch []float64 // parallel to K, and free for any use between calls
}

// NewFactored orders and analyses a pencil, given the positions of its unknowns.
func NewFactored(pencil Pencil, positions mat.Matrix, workers int) (*Factored, error) {
	points, err := chol.Points(positions, len(pencil.Areas))
	if err == nil {
		pencil.Analysis, err = chol.Analyse(pencil.Pattern, points, workers)
	}
	if err != nil {
		return nil, err
	}
	return &Factored{Pencil: pencil, Workers: workers, Scratch: huge.Make[float64](len(pencil.K))}, nil
}

// Shift implements [Solver]. The only error is a *chol.PivotError.
func (f *Factored) Shift(shift float64, pinned []bool) error {
	p := &f.Pencil
	if f.Factor == nil && p.Unsymmetric {
		f.Factor = p.Analysis.NewLU()
	} else if f.Factor == nil {
		f.Factor = p.Analysis.NewFactor()
	}
	if shift == 0 && pinned == nil {
		return f.Compute(p.K, f.Workers)
	}
	values := f.scratch()
	copy(values, p.K)
	for i, a := range p.Areas {
		values[p.Pattern.Place(i, i)] += shift * a
	}
	for i, fixed := range pinned {
		for at, j := range p.Pattern.Row(i) {
			if at += p.Pattern.Start[i]; fixed && j == i {
				values[at] = 1
			} else if fixed || pinned[j] {
				values[at] = 0
			}
		}
	}
	return f.Compute(values, f.Workers)
}

// Selected returns, in the scratch space, the entries of the transposed inverse that
// lie on the pattern. Their dot product with those of a matrix M is tr((K + shift·C)⁻¹M).
func (f *Factored) Selected() []float64 {
	f.Transposed().Inverse(f.scratch())
	return f.Scratch
}

func (f *Factored) scratch() []float64 {
	f.Scratch = huge.Resize(f.Scratch, len(f.Pencil.K))
	return f.Scratch
}

// Transformed is the [Solver] for a lattice that suits cosine transforms. The shift must
// be positive. It pins only the rim, and then gives only the determinant.
type Transformed struct {
	basis *cosine.Basis
	team  cosine.Team
	areas []float64
	unit  float64

	shift   float64
	rim     []bool
	inverse *cosine.Power // at the shift, once it is needed
}

// NewTransformed returns the solver for C = diag(areas), which are those of the lattice in
// some unit, and K = rate·G/unit.
func NewTransformed(l *lattice.Lattice, areas []float64, unit, rate float64, workers int) *Transformed {
	return &Transformed{basis: cosine.New(l, [3]float64{rate, rate, rate}), team: make(cosine.Team, max(1, workers)), areas: areas, unit: unit}
}

// Shift implements [Solver].
func (t *Transformed) Shift(shift float64, rim []bool) error {
	t.shift, t.rim, t.inverse = shift, rim, nil
	return nil
}

// LogDet implements [Solver], by K + zC = zC(I + C⁻¹K/z).
func (t *Transformed) LogDet() float64 {
	mass := DiagonalLogDet(len(t.areas), t.rim, func(i int) float64 { return t.shift * t.areas[i] })
	if t.rim != nil {
		return mass + t.basis.PinnedLogDet(t.shift)
	}
	return mass + t.basis.LogDet(t.shift)
}

// SolveVec implements [Solver].
func (t *Transformed) SolveVec(dst, b []float64) {
	if t.inverse == nil {
		t.inverse = t.basis.Power(t.shift, -1, t.unit/t.shift)
	}
	copy(dst, b)
	t.inverse.Apply(dst, t.team)
}

// Columns returns the source of the powers of some vectors, which need no [Ladder] if
// the lattice is not cut.
func (t *Transformed) Columns(x [][]float64) *cosine.Columns {
	return t.basis.NewColumns(x, t.areas, t.unit, t.team)
}

// DiagonalLogDet returns the sum of log entry(i) over the i < n that are not pinned, with
// one rounding a term.
func DiagonalLogDet(n int, pinned []bool, entry func(i int) float64) float64 {
	product, exponent := 1.0, int64(0)
	for i := range n {
		if pinned != nil && pinned[i] {
			continue
		}
		if product *= entry(i); product < 0x1p-200 || product > 0x1p200 {
			fraction, e := math.Frexp(product)
			product, exponent = fraction, exponent+int64(e)
		}
	}
	return math.Log(product) + float64(exponent)*math.Ln2
}
