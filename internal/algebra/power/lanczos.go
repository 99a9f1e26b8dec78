package power

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/rational"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

const (
	// maxSteps bounds the time and the memory of one Lanczos process.
	maxSteps = 100_000

	// lanczosShare is the part of the tolerance that the Krylov space takes,
	// and contourShare that of the quadrature, which costs next to nothing.
	lanczosShare = 0.5
	contourShare = 1e-3
)

// lanczos approximates S^p b by V T^p e₁, where the columns of V span the Krylov
// space of b and T = VᵀSV is tridiagonal. All shifts of the contour integral
// for T^p share V. V is not stored: a first pass finds T, and a second repeats
// the recurrence to sum the columns.
type lanczos struct {
	matrix  func() *matrix
	tol     float64
	whole   int              // p rounded up
	contour rational.Contour // for the rest; nil if there is none
	lower   float64          // of the spectrum
	limit   int              // of steps
}

func newLanczos(sys *system, matrix func() *matrix, p, tol float64) (*lanczos, error) {
	// Rounding moves every eigenvalue of T by the roundoff times the highest, which the bound
	// on the error does not see. A factor is not harmed so by a few tiny cells.
	if ratio := sys.upper / sys.Lower; roundoff*ratio > maxDrift && (p < 0 || p != math.Ceil(p)) {
		return nil, fault.New(fault.ErrNotConverged, "the ends of the spectrum have a ratio of up to %.3g, and Lanczos loses "+
			"the lower in rounding beyond %.0g; take the route Poles", ratio, maxDrift/roundoff)
	}
	l := &lanczos{matrix: matrix, tol: tol, whole: int(math.Ceil(p)), lower: sys.Lower, limit: maxSteps}
	if p == math.Ceil(p) {
		return l, nil
	}
	var err error
	l.contour, err = rational.NewContour(p-math.Ceil(p), l.lower, sys.upper, max(contourShare*tol, MinTol/5))
	return l, err
}

func (l *lanczos) apply(ctx context.Context, x []float64, width int, work *Work) error {
	m := l.matrix()
	n := len(m.root)
	vectors := work.take(3 * n)
	b, u, v := vectors[:n], vectors[n:2*n], vectors[2*n:]
	for lane := range width {
		for i, root := range m.root {
			b[i] = x[i*width+lane] / root
		}
		norm := floats.Norm(b, 2)
		if norm == 0 {
			continue
		}
		if math.IsInf(norm, 0) || math.IsNaN(norm) {
			return fault.TooLarge("a vector overflows; rescale it")
		}
		for i := range b {
			b[i] /= norm
		}
		y, err := l.project(ctx, b, u, v, &work.jacobi)
		if err != nil {
			return err
		}
		if err := l.expand(ctx, b, u, v, y); err != nil {
			return err
		}
		for i, root := range m.root {
			x[i*width+lane] = b[i] / root * norm
		}
	}
	return nil
}

// project runs Lanczos from the unit vector b until the error is provably small,
// and returns T^p e₁. u and v are scratch.
func (l *lanczos) project(ctx context.Context, b, u, v []float64, t *jacobi) ([]float64, error) {
	m := l.matrix()
	clear(u)
	copy(v, b)
	t.reset()
	var alpha, beta, reached float64
	check := max(l.whole, 0) + 2 // the bound holds once the steps outnumber p
	for step := 1; step <= l.limit; step++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		alpha, beta = m.advance(u, v, beta)
		u, v = v, u
		t.extend(alpha, beta)
		if step < min(check, l.limit) && beta > 0 {
			continue
		}
		y, bound := t.power(l.whole, l.contour, l.lower)
		size := floats.Norm(y, 2)
		if bound <= lanczosShare*l.tol*size {
			return y, nil
		}
		if reached = bound / size; beta == 0 || math.IsNaN(reached) {
			break
		}
		check = step + 2 + step/12
	}
	return nil, fault.New(fault.ErrNotConverged, "after %d steps of Lanczos the error may be %.1g, above Tol = %g; "+
		"take the route Poles, or raise Tol", len(t.alpha), reached, l.tol)
}

// expand replaces b by Vy. u and v are scratch.
func (l *lanczos) expand(ctx context.Context, b, u, v, y []float64) error {
	m := l.matrix()
	clear(u)
	copy(v, b)
	floats.Scale(y[0], b)
	beta := 0.0
	for _, weight := range y[1:] {
		if err := ctx.Err(); err != nil {
			return err
		}
		_, beta = m.advance(u, v, beta)
		u, v = v, u
		floats.AddScaled(b, weight, v)
	}
	return nil
}
