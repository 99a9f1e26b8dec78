package newton

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"
)

func valley(grad, y []float64) (float64, error) {
	functions.ExtendedRosenbrock{}.Grad(grad, y)
	floats.Scale(-1, grad)
	return -functions.ExtendedRosenbrock{}.Func(y), nil
}

func top(t *testing.T, f Func, axes []Axis, y ...float64) *Climber {
	t.Helper()
	c, _ := New(f, axes, y)
	for range 100 {
		before := c.Value
		if _, moved, _ := c.Step(1e-18); !moved {
			return c
		}
		if !(c.Value > before) {
			t.Fatalf("a step went from %v to %v", before, c.Value)
		}
	}
	t.Fatalf("still climbing at %v", c.Y)
	return nil
}

var open = Axis{Lower: -5, Upper: 5, Reach: 1, Delta: 1e-6}

func TestClimbsRosenbrocksRidge(t *testing.T) {
	walled, held := open, open
	walled.Upper, held.Held = 0.5, true
	for want, first := range map[[2]float64]Axis{{1, 1}: open, {0.5, 0.25}: walled, {-1.2, 1.44}: held} {
		c := top(t, valley, []Axis{first, open}, -1.2, 1)
		if !floats.EqualApprox(c.Y, want[:], 1e-7) || (len(c.Axes.Inside(c.Y)) == 2) != (first == open) {
			t.Errorf("ended at %v with the axes %v inside, want %v", c.Y, c.Axes.Inside(c.Y), want)
		}
	}
}

func TestLeavesASaddleAndAvoidsNaN(t *testing.T) {
	f := func(grad, y []float64) (float64, error) { // log y + x² − x⁴ − y
		grad[0], grad[1] = 2*y[0]-4*y[0]*y[0]*y[0], 1/y[1]-1
		return math.Log(y[1]) + y[0]*y[0]*(1-y[0]*y[0]) - y[1], nil
	}
	far := open
	far.Reach = 100
	if c := top(t, f, []Axis{open, far}, 0.01, 4); !floats.EqualApprox(c.Y, []float64{math.Sqrt(0.5), 1}, 1e-7) {
		t.Errorf("ended at %v", c.Y)
	}
}

// At x = 0 the second axis has no effect, but for its product with the first.
func TestStepsOffAWallWhereOneAxisIsIdle(t *testing.T) {
	f := func(grad, y []float64) (float64, error) {
		grad[0], grad[1] = 500*y[1]-1000*y[0], 500*y[0]
		return 500*y[0]*y[1] - 500*y[0]*y[0], nil
	}
	c, _ := New(f, []Axis{{Lower: 1e-9, Upper: 5, Reach: 1, Delta: 1e-6}, open}, []float64{0, 1})
	if _, moved, _ := c.Step(0.05); !moved || c.Value < 50 {
		t.Errorf("one step reached %v at %v", c.Value, c.Y)
	}
}

func TestCurvatureAndSolve(t *testing.T) {
	c, _ := New(valley, []Axis{open, open}, []float64{1, 1})
	h, _ := c.Curvature([]int{0, 1}, []float64{1e-5, 1e-5})
	if x := Solve(h, []float64{802 - 800, -400 + 400}, []int{0, 1}); !floats.EqualApprox(x, []float64{1, 2}, 1e-6) {
		t.Errorf("got %v", x)
	}
	h.SetSym(1, 1, -1)
	if x := Solve(h, []float64{1, 1}, []int{1}); x[0] != 0 || !math.IsNaN(x[1]) {
		t.Errorf("an indefinite block gives %v", x)
	}
}

func TestAnErrorKeepsTheBestPoint(t *testing.T) {
	stop, calls := errors.New("stop"), 0
	c, _ := New(func(grad, y []float64) (float64, error) {
		if calls++; calls > 3 {
			return 1e9, stop
		}
		return valley(grad, y)
	}, []Axis{open, open}, []float64{0, 0})
	if _, _, err := c.Step(0); !errors.Is(err, stop) || c.Value != -1 {
		t.Errorf("got %v at %v", err, c.Value)
	}
}
