// Package amplitude fits a smooth field η, the log of the scale of the noise, to the
// scores that the sites give it.
//
// It maximises the log-likelihood less the penalty ½hηᵀPη, where h is the information
// of a site and
//
//	(M + P)⁻¹M = 3T² − 2T³,    T = (M + G/k)⁻¹M.
//
// M is 1 at a vertex with data, less on the boundary and 0 in a gap. G is the stiffness,
// so T averages over some 1/√k cells and fills the gaps. P is within a factor of three
// of a thin plate's penalty, GM⁻¹G/k², but needs only the sparse factor of T. With no
// coarser mesh and no coordinates, it serves any mesh and turns with it.
package amplitude

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/ecm/rank"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/algebra/power"
)

const (
	// ratio is that of k from one rung of the search to the next.
	ratio = 3.0

	// vacant stands in for the zeros of M, so that a part of the mesh without sites is
	// not singular.
	vacant = 1e-9
)

// A Smoother fits amplitudes on one mesh. It is not safe for concurrent use.
type Smoother struct {
	solver    power.Solver // of G + kM, where a typical diagonal entry of G is 1; nil while it rests
	newSolver func() (power.Solver, error)

	mass   []float64 // M
	sites  []int
	lowest int // the rung with a handful of effective parameters

	shift   float64         // the k of the solver
	logDets map[int]float64 // at the rungs
	work    workspace
}

// New returns the smoother of a mesh with scores at the sites. The mask may be nil.
func New(mesh *fem.Mesh, sites []int, mask []bool, workers int) *Smoother {
	areas := mesh.Areas()
	typical := rank.Typical(areas)
	s := &Smoother{mass: slices.Repeat([]float64{1}, len(areas)), sites: sites, logDets: map[int]float64{}}
	for _, i := range mesh.Boundary() {
		s.mass[i] = min(1, areas[i]/typical)
	}
	for i, masked := range mask {
		if masked {
			s.mass[i] = vacant
		}
	}
	// A mesh that is m cells wide has its lowest modes near k = 3/m².
	s.lowest = 2 - int(math.Round(2/float64(mesh.Dim())*math.Log(float64(len(sites)))/math.Log(ratio)))
	if l := lattice.Of(mesh.Points()); l != nil && l.Even() && cosine.Suits(l) && !slices.Contains(mask, true) {
		rate := typical / rank.Typical(l.Diagonal(make([]float64, l.Len()))) // and M is C over the typical area
		s.newSolver = func() (power.Solver, error) { return power.NewTransformed(l, s.mass, typical, rate, workers), nil }
	} else {
		s.newSolver = func() (power.Solver, error) { return newFactored(mesh, s.mass, workers) }
	}
	return s
}

func newFactored(mesh *fem.Mesh, mass []float64, workers int) (*power.Factored, error) {
	g := mesh.G()
	pencil, diagonal := power.Pencil{Pattern: operator.PatternOf(g), K: g.RawMatrix().Data, Areas: mass}, make([]float64, len(mass))
	for i := range diagonal {
		diagonal[i] = pencil.K[pencil.Pattern.Place(i, i)]
	}
	floats.Scale(1/rank.Typical(diagonal), pencil.K)
	return power.NewFactored(pencil, mesh.Points(), workers)
}

// Rest drops the factor and the workspace, until they are next needed.
func (s *Smoother) Rest() { s.solver, s.shift, s.work = nil, 0, workspace{} }

// wake undoes Rest.
func (s *Smoother) wake() error {
	if s.solver != nil {
		return nil
	}
	solver, err := s.newSolver()
	if err == nil {
		s.solver, s.work = solver, newWorkspace(len(s.mass))
	}
	return err
}

func (s *Smoother) setShift(k float64) error {
	if err := s.wake(); err != nil || k == s.shift {
		return err
	}
	s.shift = 0
	if err := s.solver.Shift(k, nil); err != nil {
		return err
	}
	s.shift = k
	return nil
}

// smooth sets dst to (M + P)⁻¹b.
func (s *Smoother) smooth(dst, b []float64) {
	k, work := s.shift, s.work.spare
	s.solver.SolveVec(dst, b)
	s.solver.SolveVec(work, floats.MulTo(work, dst, s.mass))
	for i, m := range s.mass {
		dst[i] = k * k * m * (3*dst[i] - 2*k*work[i])
	}
	s.solver.SolveVec(dst, dst)
}

// logDet returns the solver's log-determinant at a rung.
func (s *Smoother) logDet(rung int) (float64, error) {
	k := math.Pow(ratio, float64(rung))
	if _, known := s.logDets[rung]; !known {
		if err := s.setShift(k); err != nil {
			return 0, err
		}
		s.logDets[rung] = s.solver.LogDet()
	}
	return s.logDets[rung], nil
}

// effective returns the number of parameters that a rung is worth: the trace of
// 3T² − 2T³, less one for the mean. That is t + k·dt/dk for the trace t of T², which
// follows a power of k.
func (s *Smoother) effective(rung int) (float64, error) {
	var traces [2]float64
	for below := range traces {
		// t is −k² times the second derivative of the log-determinant. This difference is
		// exact on the constant, and in the bulk of a plane.
		for j, weight := range [...]float64{-ratio, 1 + ratio, -1} {
			logDet, err := s.logDet(rung - below - 1 + j)
			if err != nil {
				return 0, err
			}
			traces[below] += weight * logDet / ((ratio - 1) * math.Log(ratio))
		}
	}
	return traces[0]*(1+math.Log(traces[0]/traces[1])/math.Log(ratio)) - 1, nil
}

// mean returns that of x over the sites.
func (s *Smoother) mean(x []float64) (mean float64) {
	for _, i := range s.sites {
		mean += x[i]
	}
	return mean / float64(len(s.sites))
}

// centre takes that mean from x at the sites.
func (s *Smoother) centre(x []float64) {
	mean := s.mean(x)
	for _, i := range s.sites {
		x[i] -= mean
	}
}
