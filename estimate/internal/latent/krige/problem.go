// Package krige conditions a sum of Gaussian fields on noisy measurements:
//
//	y = Xβ + Φx + ε,    ε ~ N(0, N),    N diagonal.
//
// x stacks independent blocks, each a field on some mesh whose precision is a
// product of sparse matrices: see [Block]. This is the Gaussian model, and every
// other family given its weights V. With β fixed, x has the sparse precision
//
//	Q = diag(Q₁, Q₂, …) + ΦᵀN⁻¹Φ.
//
// The few coefficients β have a flat prior and enter through a correction of low
// rank, so nothing is dense in the number of measurements or of vertices.
//
// The package knows no parameters. It is handed the entries of each matrix, and
// returns derivatives by those entries.
package krige

import (
	"cmp"
	"context"
	"slices"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
)

// A Field is one term of the sum. With A = C⁻¹K it has a block whose covariance
// goes as A^(−Whole) and, for each of its Poles, one that goes as
// A^(−Whole)·(A + shift)⁻¹. Their sum stands for a power that is not whole.
type Field struct {
	Mesh         *fem.Mesh
	chol.Pattern // of K
	Areas        []float64
	Points       [][3]float64 // of the vertices, in units in which the field is round
	Whole, Poles int
}

// A Problem holds the places of the measurements and all that no parameter
// changes, the analyses of Q and of each K included. It is immutable.
type Problem struct {
	Rows
	Fields []Field
	Blocks []Block

	// These have an entry for each unknown of x.
	Areas  []float64
	Points [][3]float64
	Counts []float64 // how many measurements it has: the column sums of Φ

	Owners []int // of each measurement: a near unknown, on the finest mesh there

	// Order is that in which the unknowns are eliminated and take their random numbers. A
	// draw depends on it, and not otherwise on how Q is factored.
	Order []int32

	q         chol.Pattern
	analysis  *chol.Analysis
	gramInQ   []int32      // where the products of each row of Φ lie, row after row
	pairs     chol.Pattern // the unknowns i ≤ j that some place depends on together
	pairInQ   []int32
	qDiagonal []int32
}

// NewProblem analyses measurements, where bases has the Φ of each field and design
// the columns of X. The order is nil, or the Order of an equal problem.
func NewProblem(ctx context.Context, fields []Field, bases []*blas.SparseMatrix, design [][]float64, order []int32, workers int) (*Problem, error) {
	if err := checkSize(fields, bases, len(design)); err != nil {
		return nil, err
	}
	p := &Problem{Fields: fields}
	for f := range fields {
		if err := p.addBlocks(ctx, f, workers); err != nil {
			return nil, err
		}
	}
	p.Rows = p.Stack(bases, design)
	if err := p.connect(ctx); err != nil {
		return nil, err
	}
	if err := p.analyse(ctx, order, workers); err != nil {
		return nil, err
	}
	return p, p.placeMeasurements()
}

// analyse analyses Q, in the given order unless that is nil.
func (p *Problem) analyse(ctx context.Context, order []int32, workers int) (err error) {
	if order == nil {
		order, err = chol.Dissect(p.q, p.Points, workers)
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	p.Order = order
	p.analysis, err = chol.AnalyseInOrder(p.q, order, workers)
	return cmp.Or(err, ctx.Err())
}

// Serves reports whether p, a problem of the same measurements, has these very fields.
func (p *Problem) Serves(fields []Field) bool {
	return slices.EqualFunc(p.Fields, fields, func(f, g Field) bool {
		return &f.Index[0] == &g.Index[0] && f.Whole == g.Whole && f.Poles == g.Poles
	})
}

// addBlocks appends the blocks of field f, and their unknowns.
func (p *Problem) addBlocks(ctx context.Context, f, workers int) error {
	field := &p.Fields[f]
	first := Block{Field: field, Term: f, First: len(p.Blocks), degree: field.Whole, outer: field.Whole / 2}
	var err error
	if first.rings, err = powers(ctx, field.Pattern, field.Whole+min(field.Poles, 1)); err != nil {
		return err
	}
	if first.analysis, err = chol.Analyse(field.Pattern, field.Points, workers); err != nil {
		return err
	}
	for pole := range 1 + field.Poles {
		b := first
		b.degree, b.Offset = field.Whole+min(pole, 1), len(p.Areas)
		p.Blocks = append(p.Blocks, b)
		p.Areas, p.Points = append(p.Areas, field.Areas...), append(p.Points, field.Points...)
	}
	return ctx.Err()
}

// placeMeasurements finds what each measurement touches.
func (p *Problem) placeMeasurements() error {
	p.Counts, p.Owners = make([]float64, len(p.Areas)), make([]int, p.Len())
	if err := p.Check(p.Rows); err != nil {
		return err
	}
	for r := range p.Len() {
		addRow(p.Counts, 1, p.Basis, r)
		unknowns, phi := Row(p.Basis, r)
		densest := 0.0
		for a, i := range unknowns {
			if density := phi[a] / p.Areas[i]; density > densest {
				p.Owners[r], densest = i, density
			}
			for _, j := range unknowns {
				p.gramInQ = append(p.gramInQ, int32(find(p.q, i, j)))
			}
		}
	}
	return nil
}

// Flops returns the cost of one factorisation of Q.
func (p *Problem) Flops() float64 { return p.analysis.Flops() }
