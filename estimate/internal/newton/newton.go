// Package newton climbs a smooth function of a few variables within a box.
//
// It takes the Hessian from differences of the gradient, and keeps it current by
// BFGS updates for as long as they predict well. A function that knows its own
// information spares it the differences. No step lowers the function.
package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Func returns the value at y and stores the gradient. A point that cannot be
// evaluated has the value NaN; an error ends the climb.
type Func func(grad, y []float64) (float64, error)

// Informed is a function that also returns its information: a positive
// semidefinite stand-in for −Hessian. It may leave Y unset.
type Informed func(y []float64) (Point, error)

// Point is a place with the value and gradient there.
type Point struct {
	Y, Grad     []float64
	Value       float64
	Information *mat.SymDense // nil unless the function is Informed
}

// Climber holds the best point so far.
type Climber struct {
	Point
	Axes Box

	f         Informed
	curvature *mat.SymDense // positive definite stand-in for −Hessian; nil when stale
	updates   int           // since the curvature was measured
}

// New returns a climber at y, which it moves into the box.
func New(f Func, axes Box, y []float64) (*Climber, error) {
	return NewInformed(func(y []float64) (p Point, err error) {
		p.Grad = make([]float64, len(y))
		p.Value, err = f(p.Grad, y)
		return p, err
	}, axes, y)
}

// NewInformed is like [New] for a function that knows its information.
func NewInformed(f Informed, axes Box, y []float64) (*Climber, error) {
	c := &Climber{Axes: axes, f: f}
	var err error
	c.Point, err = c.At(y)
	return c, err
}

// At evaluates the point of the box that is nearest to y.
func (c *Climber) At(y []float64) (Point, error) {
	y = c.Axes.Nearest(y)
	p, err := c.f(y)
	if p.Y = y; math.IsNaN(0 * (p.Value + floats.Sum(p.Grad))) {
		p.Value = math.Inf(-1)
	}
	return p, err
}

// Try moves to y if the function is higher there.
func (c *Climber) Try(y []float64) (moved bool, err error) {
	p, err := c.At(y)
	if err != nil || !(p.Value > c.Value) {
		return false, err
	}
	c.Point, c.curvature = p, nil
	return true, nil
}

// Step takes one step, unless it would gain less than tol or no step gains
// anything. It returns the gain that was predicted.
func (c *Climber) Step(tol float64) (gain float64, moved bool, err error) {
	for {
		if c.curvature == nil {
			if err := c.measure(); err != nil {
				return 0, false, err
			}
		}
		step := c.direction()
		if gain = floats.Dot(step, c.Grad) / 2; gain < tol {
			return gain, false, nil
		}
		fresh := c.updates == 0
		if moved, err = c.search(step); moved || fresh || err != nil {
			return gain, moved, err
		}
		c.curvature = nil
	}
}

// search moves along the step, as far as the box allows and the function rises.
func (c *Climber) search(step []float64) (moved bool, err error) {
	const tries = 12
	length := 1.0
	for j, axis := range c.Axes {
		room := axis.Upper - c.Y[j]
		if step[j] < 0 {
			room = c.Y[j] - axis.Lower
		}
		if step[j] != 0 { // a hair beyond a wall, so that At lands on it
			length = min(length, min(axis.Reach, room*(1+1e-9))/math.Abs(step[j]))
		}
	}
	slope, y := floats.Dot(step, c.Grad), make([]float64, len(step))
	for try := range tries {
		p, err := c.At(floats.AddScaledTo(y, c.Y, length, step))
		if err != nil {
			return false, err
		}
		rise := p.Value - c.Value
		if rise > 0 {
			c.moveTo(p, try == 0)
			return true, nil
		}
		length *= max(0.1, slope*length/(2*(slope*length-rise))) // the top of the parabola
	}
	return false, nil
}

// direction returns the step that the curvature asks for.
func (c *Climber) direction() []float64 {
	if c.Information != nil {
		return c.Axes.Damped(c.Y, c.Grad, c.curvature)
	}
	return c.Axes.Direction(c.Y, c.Grad, c.curvature)
}

// Inherit takes over the curvature of a climber whose function was nearly the same, and
// tells whether it had one.
func (c *Climber) Inherit(from *Climber) bool {
	if from.curvature == nil || !slices.Equal(c.Axes.free(), from.Axes.free()) {
		return false
	}
	c.curvature, c.updates = clone(from.curvature), 1
	return true
}
