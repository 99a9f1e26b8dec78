package power

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

const (
	roundoff = 0x1p-53

	// maxDrift is how far the rounding of K may move a solution, relatively,
	// before K counts as singular.
	maxDrift = 1e-3
)

// A system is a pencil whose spectrum is known to lie in [Lower, upper].
type system struct {
	Pencil
	upper   float64
	units   units
	workers int
}

func (s *system) analyse() (err error) {
	if s.Analysis == nil {
		s.Analysis, err = chol.Analyse(s.Pattern, s.Points, s.workers)
	}
	s.Points = nil
	return err
}

// order returns the elimination order, or the caller's if nothing is factored.
func (s *system) order() []int32 {
	if s.Analysis != nil {
		return s.Analysis.Order()
	}
	order := make([]int32, len(s.Areas))
	for i := range order {
		order[i] = int32(i)
	}
	return order
}

// solver returns a new one, once the pencil is analysed.
func (s *system) solver(workers int) *Factored {
	return &Factored{Pencil: s.Pencil, Workers: max(1, workers)}
}

// solvers returns n, which share the workers.
func (s *system) solvers(n int) (all []*Factored) {
	for range n {
		all = append(all, s.solver(s.workers/n))
	}
	return all
}

// factor returns a new solver at the shift.
func (s *system) factor(shift float64) (*Factored, error) {
	if err := s.analyse(); err != nil {
		return nil, err
	}
	f := s.solver(s.workers)
	return f, f.Shift(shift, nil)
}

// bound brackets the spectrum of C⁻¹K, and refuses a K that is not safely
// positive definite.
func (s *system) bound() error {
	lower, upper, mean := s.discs()
	if s.upper = upper; math.IsInf(upper, 0) || math.IsNaN(upper) {
		return fault.Invalid("K divided by the areas overflows; rescale the coordinates or lower κ")
	}
	switch {
	case s.Lower > 0:
	case lower > 0 && lower >= mean/4:
		s.Lower = lower
	default:
		if err := s.search(mean); err != nil {
			return err
		}
	}
	if roundoff*s.upper > maxDrift*s.Lower {
		_, err := s.drift()
		return err
	}
	return nil
}

// discs returns Gershgorin's bounds, and the Rayleigh quotient of a constant
// vector, which is at least the lowest eigenvalue and often equals it.
func (s *system) discs() (lower, upper, mean float64) {
	lower = math.Inf(1)
	var sum, area float64
	for i, a := range s.Areas {
		var centre, radius float64
		from, to := s.Pattern.Start[i], s.Pattern.Start[i+1]
		for k, value := range s.K[from:to] {
			if sum += value; s.Pattern.Index[from+k] == i {
				centre = value
			} else {
				radius += math.Abs(value)
			}
		}
		radius += float64(to-from) * roundoff * (math.Abs(centre) + radius)
		lower, upper = min(lower, (centre-radius)/a), max(upper, (centre+radius)/a)
		area += a
	}
	return lower, upper, sum / area
}

// search sets Lower to a number within a small factor of the lowest eigenvalue,
// which a factorisation of K − Lower·C proves to lie above it.
func (s *system) search(guess float64) error {
	const below, attempts = 0.9, 40
	if s.Lower = below * guess; guess > 0 && guess <= s.upper {
		if _, err := s.factor(-s.Lower); !isPivot(err) {
			return err
		}
	}
	f, err := s.factor(0)
	if err != nil {
		return err
	}
	s.Lower = below * s.inverseIteration(f)
	for range attempts {
		if s.Lower > 0 && f.Shift(-s.Lower, nil) == nil {
			return nil
		}
		s.Lower /= 2
	}
	return errSingular
}

// inverseIteration estimates the lowest eigenvalue from above, given K's factor.
func (s *system) inverseIteration(f Solver) (lambda float64) {
	const iterations = 12
	rng := rand.New(rand.NewPCG(0, 0))
	x, b := make([]float64, len(s.Areas)), make([]float64, len(s.Areas))
	for i := range x {
		x[i] = rng.Float64() - 0.25
	}
	for range iterations {
		floats.Scale(1/floats.Norm(x, math.Inf(1)), x)
		before := floats.Dot(x, floats.MulTo(b, x, s.Areas))
		f.SolveVec(x, b)
		lambda = before / floats.Dot(x, b)
	}
	return lambda
}

// drift returns how far the rounding of K can move a solution, relatively: the
// roundoff times an estimate of Skeel's condition number. Unlike the width of the
// spectrum, it does not grow merely because a few cells are tiny.
func (s *system) drift() (float64, error) {
	f, err := s.factor(0)
	if isPivot(err) {
		return 0, errSingular
	} else if err != nil {
		return 0, err
	}
	moved := huge.Make[float64](len(s.Areas))
	for i := range moved {
		moved[i] = roundoff * s.K[s.Pattern.Place(i, i)]
	}
	f.SolveVec(moved, moved)
	drift := floats.Norm(moved, math.Inf(1))
	if floats.HasNaN(moved) || drift > maxDrift {
		return 0, errSingular
	}
	return drift, nil
}

func isPivot(err error) bool { return errors.As(err, new(*chol.PivotError)) }

var errSingular = fault.Invalid("K is singular to rounding: its lowest eigenvalue, κ², is lost beside its highest; " +
	"raise κ or coarsen the mesh")
