package ecm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/ecm/censor"
	"github.com/lapfield/lapfield/estimate/internal/ecm/rank"
	"github.com/lapfield/lapfield/internal/random/weight"
)

// Widths are relative to the SD of the noise.
const (
	firstWidth = 0.3 // wide enough that the objective has one peak
	narrowing  = 4.0 // the last peak then lies within the next

	// tracking replaces narrowing in a fit with terms. On real ground a narrow window
	// gives peaks in all of them, and small steps follow one peak down.
	tracking = 1.5

	// leastWidth is narrow enough to lose no precision that matters, and wide enough
	// to hide the errors of a simulation or a fractional power.
	leastWidth = 1e-4

	// steepest bounds the width times the steepness of the law.
	steepest = 0.4
)

// leastInside is the fewest of n sites that the window narrows to. With fewer, the
// objective breaks up into many peaks and the estimates are far from normal.
func leastInside(n int) int { return min(n/2, max(30, int(3*math.Sqrt(float64(n))))) }

// nextWidth narrows the window, but not below least. The stage is final if its width
// is the least that rounding and the number of sites inside allow, times caution.
func (e expectation) nextWidth(width, least, caution float64) (float64, aim) {
	if e.hasPole() {
		sizes := make([]float64, len(e.d))
		for i, d := range e.d {
			sizes[i] = math.Abs(d)
		}
		least = max(least, e.gentle(min(rank.Smallest(sizes, leastInside(len(sizes))), 0.9*width)))
	}
	least *= caution
	if e.hasTerms() && !e.Smooth() {
		if width = e.gentle(width / tracking); width > 1.1*least {
			return width, tight
		}
		return least, final
	}
	if width = e.gentle(width / narrowing); width < 1.5*least || e.Smooth() {
		return least, final
	}
	return width, passing
}

// gentle returns the width, or less if the short side of a skewed density would fall
// steeply within it.
func (p place) gentle(width float64) float64 { return min(width, steepest/censor.Steepness(p.law())) }

// leastWidth returns the width that hides the errors in the data at a typical site,
// and what those of the amplitude do to the place of a pole.
func (p place) leastWidth() float64 {
	blur := 0.0
	if p.hasPole() {
		blur = 2 * p.scaling.Error * math.Abs(p.theta[Mu]) * min(p.theta[Tau], 1)
	}
	return max(leastWidth*p.spread, p.margin()*rank.Median(p.scaling.scaled(p.roundingErrors())), blur)
}

// margin is the width over the most that rounding can move a residual. The flanks
// of a smooth peak are steeper than those of a pole, and blur spills further.
func (c chart) margin() float64 {
	if c.hasPole() {
		return 1.5
	}
	return 3
}

// hasPole tells whether the density has a pole or a cusp at zero for small shapes.
func (c chart) hasPole() bool { return weight.Of(c.family).Core(1) == 0 }

// roundingErrors returns the most that rounding can move the residual at each site
// of one field.
func (p place) roundingErrors() []float64 {
	errs := p.white.Gains(p.theta[Kappa], p.theta[Alpha], p.level.Value)
	floats.Scale(p.slack, errs)
	return errs
}

// floors returns the width that rounding calls for at each site.
func (p place) floors() []float64 {
	floors := slices.Repeat(p.scaling.scaled(p.roundingErrors()), len(p.Fields))
	floats.Scale(p.margin(), floors)
	return floors
}
