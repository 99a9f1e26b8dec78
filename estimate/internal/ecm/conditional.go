package ecm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/internal/random/weight"
)

// maximiseConditionally runs one ECM iteration. It needs no curvature, so it
// makes progress where Newton's method cannot.
func (a *ascent) maximiseConditionally(ctx context.Context) (moved bool, err error) {
	for _, update := range []func(expectation) (bool, error){a.updateLaw, a.updateLocation} {
		e, err := a.expect(ctx, a.Y)
		if err != nil {
			return false, err
		}
		better, err := update(e)
		if err != nil {
			return false, err
		}
		moved = moved || better
	}
	return moved, nil
}

// updateLaw is the M-step for μ and σ, in closed form, and for τ.
func (a *ascent) updateLaw(e expectation) (bool, error) {
	m, mu := e.total.Moments, e.theta[Mu]
	if !e.isHeld(Mu) {
		mu = m.Residual / m.Weight
	}
	sigma := math.Sqrt((m.Square - 2*mu*m.Residual + mu*mu*m.Weight) / float64(len(e.d)))
	return a.Try(e.withLaw(e.nextShape(), sigma, mu, e.theta[Gamma]))
}

// nextShape solves the M-step for s, exactly on a lattice. Elsewhere it takes
// every site to have the typical area.
func (e expectation) nextShape() float64 {
	shape, score := e.theta[Tau], e.total.TauScore/floats.Sum(e.areas)
	if e.isHeld(Tau) {
		return shape
	}
	return weight.Of(e.family).NextShape(shape, score)
}

// updateLocation is the M-step for κ, α, γ̄ and the trend together: least squares
// with the weights E(1/V), on residuals that are linear in them or nearly so.
func (a *ascent) updateLocation(e expectation) (bool, error) {
	normal := e.gram(func(v []float64, i int) { floats.Scale(math.Sqrt(e.precision[i]), v) })
	axes := slices.DeleteFunc(a.Axes.Inside(a.Y), isLaw)
	if len(axes) == 0 {
		return false, nil
	}
	step := newton.Solve(normal, a.Grad, axes)
	length := 1.0
	for _, j := range axes {
		length = min(length, a.Axes[j].Reach/math.Abs(step[j]))
	}
	for range 3 {
		y := floats.AddScaledTo(make([]float64, len(step)), a.Y, length, step)
		if moved, err := a.Try(y); moved || err != nil {
			return moved, err
		}
		length /= 2
	}
	return false, nil
}
