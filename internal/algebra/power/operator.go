// Package power applies real powers of C⁻¹K to vectors, for a sparse positive
// definite K and a positive diagonal C. For a negative whole power, K need not
// be symmetric.
//
// A power is replaced by a rational function, each of whose poles is a matrix
// K + shift·C for a [Solver]. The uses differ in what they keep of its factor:
//
//   - An [Operator] keeps the factors, for one power of many vectors.
//   - A [Ladder] keeps the solves, for many powers of a few vectors.
//   - [Forms] sums the selected inverses, for the variances of a power.
//
// That is the route of [Poles]. An Operator can also take [Lanczos], which factors
// nothing and pays, for every vector, a number of products with K that grows as the
// root of the condition number.
package power

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

const (
	// MaxExponent bounds |p|.
	MaxExponent = 100

	// DefaultTol is the tolerance that zero stands for.
	DefaultTol = 1e-8

	// MinTol is the least tolerance that rounding leaves room for.
	MinTol = 1e-13
)

// A Route is a method of applying a power.
type Route int

// The routes.
const (
	Automatic Route = iota
	Poles
	Lanczos
)

// Options tune an [Operator].
type Options struct {
	// Tol bounds the error of the approximation, relative to the result, in the
	// norm √(xᵀCx). Zero means DefaultTol.
	Tol     float64
	Workers int   // for ordering and factoring
	Route   Route // other than Automatic: the only route that will be asked for
}

// An Operator is (C⁻¹K)^p C⁻¹. It is safe for concurrent use.
type Operator struct {
	order            []int32
	single, ensemble Route
	poles            *poles
	lanczos          *lanczos

	// The routes work on a scaled pencil. Its areas, in the caller's numbering, are
	// in units of 2^areaUnit, and its power in units of 2^gain.
	areas    []float64
	areaUnit int
	gain     float64
}

// Work is the scratch space of one goroutine. The zero value is ready to use.
type Work struct {
	vectors, ordered []float64
	jacobi           jacobi
}

// New returns the operator for the power p. It factors K now if p is whole;
// the factors of a fractional power wait until they are needed.
func New(pencil Pencil, p float64, opts Options) (*Operator, error) {
	if err := opts.Check(p); err != nil {
		return nil, err
	}
	if pencil.Unsymmetric {
		if opts.Route == Lanczos {
			return nil, fault.Invalid("Route is Lanczos, which needs a symmetric K; with a drift use Automatic or Poles")
		}
		opts.Route = Poles
	}
	sys := &system{Pencil: pencil, workers: max(1, opts.Workers)}
	sys.normalise()
	if err := sys.bound(); err != nil {
		return nil, err
	}
	sys.centre(p)
	if opts.Route != Lanczos && (p < 0 || p != math.Round(p)) {
		if err := sys.analyse(); opts.Route == Automatic && errors.Is(err, fault.ErrTooLarge) {
			opts.Route = Lanczos
		} else if err != nil {
			return nil, err
		}
	}
	o := &Operator{order: sys.order(), areas: sys.Areas, gain: sys.units.gain(p), areaUnit: sys.units.c}
	matrix := sync.OnceValue(func() *matrix { return sys.symmetric(o.order) })
	var err error
	if opts.Route != Lanczos {
		if o.poles, err = newPoles(sys, o.order, matrix, p, opts.Tol); err != nil {
			return nil, err
		}
	}
	o.single, o.ensemble = choose(opts, sys, o.poles, p)
	if o.single == Lanczos || o.ensemble == Lanczos {
		o.lanczos, err = newLanczos(sys, matrix, p, opts.Tol)
	} else if p == math.Round(p) {
		err = o.poles.prepare(context.Background())
	}
	if err != nil {
		return nil, err
	}
	return o, nil
}

// Check refuses a bad power or option, and fills in the default tolerance.
func (opts *Options) Check(p float64) error {
	if opts.Tol == 0 {
		opts.Tol = DefaultTol
	}
	switch {
	case math.IsNaN(p) || math.IsInf(p, 0):
		return fault.Invalid("the power is %g; use a finite one", p)
	case math.Abs(p) > MaxExponent:
		return fault.TooLarge("the power is %g; use one from %d to %d", p, -MaxExponent, MaxExponent)
	case !(opts.Tol >= MinTol && opts.Tol < 1):
		return fault.Invalid("Tol is %g; use at least %g and less than 1, or 0 for %g", opts.Tol, MinTol, DefaultTol)
	case opts.Route < Automatic || opts.Route > Lanczos:
		return fault.Invalid("Route is %d; use Automatic, Poles or Lanczos", opts.Route)
	}
	return nil
}

// Order returns the numbering in which Apply works: Order()[new] = old. The
// caller must not change it.
func (o *Operator) Order() []int32 { return o.order }

// Single returns the route for one vector.
func (o *Operator) Single() Route { return o.single }

// Ensemble returns the route for many vectors.
func (o *Operator) Ensemble() Route { return o.ensemble }

// Prepare builds what the route needs, which Apply does otherwise.
func (o *Operator) Prepare(ctx context.Context, route Route) error {
	if route == Lanczos {
		o.lanczos.matrix()
		return nil
	}
	return o.poles.prepare(ctx)
}

// Apply replaces x by (C⁻¹K)^p C⁻¹x. The route is that of Single or Ensemble.
// Entry i of vector j is x[i*width+j], for a width of 1 or chol.Lanes, and a
// vector gets the same bits at either. The caller checks the result for
// overflow. After an error x is undefined.
func (o *Operator) Apply(ctx context.Context, route Route, x []float64, width int, work *Work) error {
	if err := o.applyScaled(ctx, route, x, width, work); err != nil {
		return err
	}
	magnify(x, o.gain-float64(o.areaUnit))
	return nil
}

// Multiply sets dst to (C⁻¹K)^p x by the route Single, for a finite x in the
// caller's numbering. They may overlap. After an error dst is unchanged.
func (o *Operator) Multiply(ctx context.Context, dst, x []float64, work *Work) error {
	y := slices.Grow(work.ordered[:0], len(x))
	for _, old := range o.order {
		y = append(y, x[old])
	}
	work.ordered = y
	_, unit := math.Frexp(floats.Norm(y, math.Inf(1)))
	magnify(y, -float64(unit))
	for i, old := range o.order {
		y[i] *= o.areas[old]
	}
	if err := o.applyScaled(ctx, o.single, y, 1, work); err != nil {
		return err
	}
	magnify(y, o.gain+float64(unit))
	if slices.ContainsFunc(y, func(v float64) bool { return v-v != 0 }) {
		return fault.TooLarge("the result overflows; scale x or the matrix, or use a power nearer to 0")
	}
	for i, old := range o.order {
		dst[old] = y[i]
	}
	return nil
}

func (o *Operator) applyScaled(ctx context.Context, route Route, x []float64, width int, work *Work) error {
	if route == Lanczos {
		return o.lanczos.apply(ctx, x, width, work)
	}
	return o.poles.apply(ctx, x, width, work)
}

// take returns n numbers of scratch.
func (w *Work) take(n int) []float64 {
	w.vectors = huge.Resize(w.vectors, n)
	return w.vectors
}
