package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A log-likelihood falls by depth at probeReach standard errors. A valley that deep
// ends the search for other peaks: chance would not have taken a climb across it.
const probeReach, depth = 4, 8

// Explore looks along the ridge of one axis for a higher peak than the one that the
// climber has converged to, and moves there. The function is a log-likelihood, which
// is probed at most longest away. If it is as its curvature says, that costs two values.
func (c *Climber) Explore(axis int, longest float64) (moved bool, err error) {
	const worthwhile = 0.5 // less is one standard error, and no reason to move
	inside := c.Axes.Inside(c.Y)
	if c.curvature == nil || !slices.Contains(inside, axis) {
		return false, nil
	}
	unit := make([]float64, len(c.Y))
	unit[axis] = 1
	ridge := Solve(c.curvature, unit, inside)
	variance := ridge[axis]
	if !(variance > 0) {
		return false, nil
	}
	reach := min(probeReach*math.Sqrt(variance), longest)
	floats.Scale(reach/variance, ridge)
	others := slices.DeleteFunc(inside, func(j int) bool { return j == axis })
	if simple, err := c.isParabola(ridge, others, reach*reach/variance/2); simple || err != nil {
		return false, err
	}
	best := c.Point
	for _, side := range []float64{-1, 1} {
		peaks, err := c.walk(floats.ScaleTo(unit, side/probeReach, ridge), others)
		if err != nil {
			return false, err
		}
		for _, p := range peaks {
			if p, err = c.summit(p); err != nil {
				return false, err
			} else if p.Value > max(best.Value, c.Value+worthwhile) {
				best, moved = p, true
			}
		}
	}
	if moved {
		c.Point, c.curvature = best, nil
	}
	return moved, nil
}

// isParabola tells whether the ridge falls as expected, within a factor of two, at a
// step to either side.
func (c *Climber) isParabola(step []float64, others []int, expected float64) (bool, error) {
	for _, side := range []float64{-1, 1} {
		p, err := c.At(floats.AddScaledTo(make([]float64, len(step)), c.Y, side, step))
		if err != nil {
			return false, err
		}
		fall := c.Value - p.Value - floats.Dot(p.Grad, Solve(c.curvature, p.Grad, others))/2
		if !(fall > expected/2 && fall < 2*expected) {
			return false, nil
		}
	}
	return true, nil
}

// walk follows the ridge by equal steps, each of which the other axes correct, and
// returns the points that are higher than the two beside them.
func (c *Climber) walk(step []float64, others []int) (peaks []Point, err error) {
	const maxSteps = 20
	last, rising := c.Point, false
	for range maxSteps {
		p, err := c.At(floats.AddTo(make([]float64, len(step)), last.Y, step))
		if err != nil {
			return nil, err
		}
		corrected, err := c.At(floats.AddTo(make([]float64, len(step)), p.Y, Solve(c.curvature, p.Grad, others)))
		if err != nil {
			return nil, err
		}
		if corrected.Value > p.Value {
			p = corrected
		}
		if rising && p.Value <= last.Value {
			peaks = append(peaks, last)
		}
		if last, rising = p, p.Value > last.Value; !(p.Value > c.Value-depth) {
			break
		}
	}
	if rising {
		peaks = append(peaks, last)
	}
	return peaks, nil
}

// summit returns the top, roughly, of the peak that p lies on.
func (c *Climber) summit(p Point) (Point, error) {
	const tol, maxSteps = 0.01, 20
	rival := Climber{Point: p, Axes: c.Axes, f: c.f}
	for range maxSteps {
		if _, moved, err := rival.Step(tol); !moved || err != nil {
			return rival.Point, err
		}
	}
	return rival.Point, nil
}
