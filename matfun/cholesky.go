package matfun

import (
	"fmt"

	"github.com/james-bowman/sparse"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// Cholesky is the sparse factorisation P·A·Pᵀ = L·Lᵀ of a symmetric positive
// definite matrix, with P chosen by nested dissection.
//
// On a plane mesh of n vertices, factoring takes O(n^1.5) time and L holds
// O(n log n) numbers; in a volume, O(n²) and O(n^(4/3)); on a line, O(n).
//
// Its methods are safe for concurrent use, except [Cholesky.Refactor]. The zero
// value is the factor of the empty matrix.
type Cholesky struct {
	factor  *chol.Factor
	pattern chol.Pattern
	values  []float64 // of the matrix that is factored
	workers int

	// Refactor makes these.
	gatherer *chol.Gatherer
	next     []float64
}

// NewCholesky factors a, and keeps no reference to it.
//
// An entry that is not finite or differs from its mirror image is an error that
// names it. A matrix that is indefinite, or singular to rounding, gives a
// [*PivotError]. The limits are 2³⁰ entries in a, 2³¹ in L and 2¹⁵ rows in one
// dense block of L (2²⁵, 2²⁷ and 2¹³ on 32-bit machines); beyond them it returns
// [ErrTooLarge] before allocating L.
func NewCholesky(a *sparse.CSR, opts *Options) (*Cholesky, error) {
	if opts == nil {
		opts = new(Options)
	}
	workers, err := parallel.Workers("matfun", opts.Workers)
	if err != nil {
		return nil, err
	}
	c := &Cholesky{workers: workers}
	if err := c.start(a, opts); err != nil {
		return nil, export(err)
	}
	return c, nil
}

func (c *Cholesky) start(a *sparse.CSR, opts *Options) error {
	pattern, values, err := chol.Canonical(a)
	if err != nil {
		return err
	}
	points, err := chol.Points(opts.Points, len(pattern.Start)-1)
	if err != nil {
		return err
	}
	c.pattern, c.values = chol.Pattern{Start: huge.Clone(pattern.Start), Index: huge.Clone(pattern.Index)}, huge.Clone(values)
	analysis, err := chol.Analyse(c.pattern, points, c.workers)
	if err != nil {
		return err
	}
	c.factor = analysis.NewFactor()
	return c.compute(c.values)
}

func (c *Cholesky) compute(values []float64) error {
	if err := c.factor.Compute(values, c.workers); err != nil {
		return err
	}
	return c.factor.CheckRank()
}

func (c *Cholesky) size() int { return max(len(c.pattern.Start)-1, 0) }

// Refactor factors a in place of the present matrix, and reuses the analysis. a
// must be zero wherever the first matrix stored nothing. The errors are those of
// [NewCholesky], and after one c is still the factor that it was. With one worker,
// and the rows of a sorted, a repeated call allocates nothing.
func (c *Cholesky) Refactor(a *sparse.CSR) error {
	if c.next == nil {
		c.gatherer, c.next = chol.NewGatherer(c.pattern), huge.Make[float64](len(c.values))
	}
	if err := c.gatherer.Gather(c.next, a, c.workers); err != nil {
		return export(err)
	}
	if err := c.compute(c.next); err != nil {
		_ = c.factor.Compute(c.values, c.workers) // it has succeeded before
		return export(err)
	}
	c.values, c.next = c.next, c.values
	return nil
}

// Solve returns the x with A·x = b, in dst, which may be nil or b itself. It
// panics if dst or b has the wrong length.
func (c *Cholesky) Solve(dst, b []float64) []float64 {
	dst = c.destination(dst, b, 1)
	if len(b) > 0 {
		c.factor.SolveVec(dst, b)
	}
	return dst
}

// SolveMany is like [Cholesky.Solve] for any number of vectors that follow one
// another in b, and gives each the same bits. It reads L once for every sixteen,
// which makes each several times cheaper.
func (c *Cholesky) SolveMany(dst, b []float64) []float64 {
	dst = c.destination(dst, b, len(b)/max(c.size(), 1))
	if len(b) > 0 {
		c.factor.SolveVecs(dst, b, c.workers)
	}
	return dst
}

func (c *Cholesky) destination(dst, b []float64, vectors int) []float64 {
	if len(b) != vectors*c.size() || dst != nil && len(dst) != len(b) {
		panic(fmt.Sprintf("matfun: dst has length %d and b %d, but the matrix has %d rows", len(dst), len(b), c.size()))
	}
	if dst == nil {
		return make([]float64, len(b))
	}
	return dst
}

// LogDet returns the logarithm of the determinant of A, in O(n) time.
func (c *Cholesky) LogDet() float64 {
	if c.factor == nil {
		return 0
	}
	return c.factor.LogDet()
}
