package matfun

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/james-bowman/sparse"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// A Route is a method of applying a power. Below, ρ is the ratio of the highest
// eigenvalue of C⁻¹K to the lowest: about 4·dim/(κh)² for cells of width h.
type Route int

const (
	// Automatic takes Poles, unless the matrix is large and Lanczos is clearly
	// cheaper for one vector. The choice depends on the problem alone.
	Automatic = Route(power.Automatic)

	// Poles replaces the power by a near-best rational function, and keeps one
	// Cholesky factor for each of its log(4/Tol)·log(16ρ)/2π² real poles. A vector
	// then costs one solve with each. It is the route for many vectors. Factors
	// beyond 4 GiB in all (512 MiB on a 32-bit machine) are not kept, but computed
	// again for each vector.
	Poles = Route(power.Poles)

	// Lanczos evaluates the contour integral of Hale, Higham and Trefethen in one
	// Krylov space. It needs the memory of a few vectors, and at most about
	// √ρ·log(1/Tol) products with K for each. It is the route for few vectors,
	// short ranges and large meshes of tetrahedra.
	Lanczos = Route(power.Lanczos)
)

// String returns the name of the constant.
func (r Route) String() string {
	if r < Automatic || r > Lanczos {
		return fmt.Sprintf("Route(%d)", int(r))
	}
	return [...]string{"Automatic", "Poles", "Lanczos"}[r]
}

// Power is a real power of C⁻¹K. It is safe for concurrent use.
type Power struct {
	op *power.Operator

	mu   sync.Mutex
	idle []*power.Work
}

// NewPower returns (C⁻¹K)^p, for a symmetric positive definite k, C = diag(areas)
// and any real p from −100 to 100. It keeps no reference to its arguments.
//
// A whole p is exact, by products with k or solves with its factor. For any other,
// and on the route [Lanczos], the error of a result y is at most opts.Tol·‖y‖ in the
// norm ‖y‖² = yᵀCy, for a Tol of at least 1e-13 and below 1. Rounding adds what it
// adds to a solve or to p products with k. Unless k is clearly diagonally dominant, it
// is factored on either route, to prove a bound on its spectrum.
//
// The error is a [*PivotError] if k is indefinite; [ErrInvalid] if it is
// unsymmetric, not finite or singular to rounding, or if an area is not positive;
// [ErrTooLarge] for |p| > 100; and [ErrNotConverged] if Tol is out of reach, as it is
// for a fractional p where the eigenvalues span a ratio above 1e24, or 9e12 by [Lanczos].
func NewPower(k *sparse.CSR, areas []float64, p float64, opts *Options) (*Power, error) {
	if opts == nil {
		opts = &Options{}
	}
	workers, err := parallel.Workers("matfun", opts.Workers)
	if err != nil {
		return nil, err
	}
	pencil, err := newPencil(k, areas)
	if err == nil {
		pencil.Points, err = chol.Points(opts.Points, len(areas))
	}
	if err != nil {
		return nil, export(err)
	}
	op, err := power.New(pencil, p, power.Options{Tol: opts.Tol, Workers: workers, Route: power.Route(opts.Route)})
	if err == nil {
		err = op.Prepare(context.Background(), op.Single())
	}
	if err != nil {
		return nil, export(err)
	}
	return &Power{op: op}, nil
}

// newPencil checks and copies k and the areas.
func newPencil(k *sparse.CSR, areas []float64) (power.Pencil, error) {
	pattern, values, err := chol.Canonical(k)
	if err != nil {
		return power.Pencil{}, err
	}
	if n := len(pattern.Start) - 1; len(areas) != n {
		return power.Pencil{}, fault.Invalid("there are %d areas for a matrix of %d rows; give one for each", len(areas), n)
	}
	for i, a := range areas {
		if !(a > 0 && a <= math.MaxFloat64) {
			return power.Pencil{}, fault.Invalid("area %d is %v; use a positive, finite number", i, a)
		}
	}
	pattern = chol.Pattern{Start: huge.Clone(pattern.Start), Index: huge.Clone(pattern.Index)}
	return power.Pencil{Pattern: pattern, K: huge.Clone(values), Areas: huge.Clone(areas)}, nil
}

// Route returns the route that Apply takes: [Poles] or [Lanczos].
func (p *Power) Route() Route {
	if p == nil || p.op == nil {
		return Automatic
	}
	return Route(p.op.Single())
}

// Apply stores (C⁻¹K)^p x in dst and returns it. A nil dst is allocated; with any
// other, which may overlap x, a repeated call allocates nothing. After an error
// dst is unchanged.
//
// The error is [ErrInvalid] for a wrong length or an x that is not finite,
// [ErrTooLarge] if the result overflows, and [ErrNotConverged] if [Lanczos] has not
// reached Tol in 100,000 steps.
func (p *Power) Apply(dst, x []float64) ([]float64, error) {
	if err := p.check(dst, x); err != nil {
		return nil, err
	}
	if dst == nil {
		dst = make([]float64, len(x))
	}
	work := p.borrow()
	defer p.giveBack(work)
	if err := p.op.Multiply(context.Background(), dst, x, work); err != nil {
		return nil, export(err)
	}
	return dst, nil
}

func (p *Power) check(dst, x []float64) error {
	switch {
	case p == nil || p.op == nil:
		return fault.Invalid("matfun: the Power is empty; make it with NewPower")
	case len(x) != len(p.op.Order()):
		return fault.Invalid("matfun: x has length %d; use %d, the size of the matrix", len(x), len(p.op.Order()))
	case dst != nil && len(dst) != len(x):
		return fault.Invalid("matfun: dst has length %d; use %d, or nil", len(dst), len(x))
	}
	if i := slices.IndexFunc(x, func(v float64) bool { return v-v != 0 }); i >= 0 {
		return fault.Invalid("matfun: x[%d] is %v; use finite numbers", i, x[i])
	}
	return nil
}

func (p *Power) borrow() (work *power.Work) {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return new(power.Work)
	}
	work, p.idle = p.idle[last], p.idle[:last]
	return work
}

func (p *Power) giveBack(work *power.Work) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, work)
}
