package ecm

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/noise"
)

// Widths are relative to the SD of the noise.
const (
	firstWidth = 0.3
	narrowing  = 4.0

	// leastWidth is narrow enough to lose no precision that matters, and wide enough
	// to hide the errors of a simulation or a fractional power.
	leastWidth = 1e-4

	// steepest bounds the width times the steepness of the law.
	steepest = 0.4

	// roundingMargin is the width over the most that rounding can move a residual.
	roundingMargin = 1.5
)

// leastInside is the fewest of n sites that the window narrows to. With fewer, the
// objective breaks up into many peaks and the estimates are far from normal.
func leastInside(n int) int { return min(n/2, max(30, int(3*math.Sqrt(float64(n))))) }

// fitJumps goes from the Gaussian fit to that of the family.
func (f *fitter) fitJumps() error {
	if err := f.revisit(); err != nil {
		return err
	}
	f.quiet = false
	if f.looksGaussian() {
		f.held[Tau], f.held[Mu] = true, true
		return f.stage(f.climber.Y, 0, final)
	}
	if err := f.firstStage(); err != nil {
		return err
	}
	for !f.exhausted() {
		if err := f.revisit(); err != nil {
			return err
		}
		y := f.climber.Y
		width, aim := f.nextWidth()
		if !f.drifted() {
			f.land()
		}
		switch sharp, blurred := f.blur(); {
		case blurred && f.blurWidth == 0:
			f.blurWidth = 2 * sharp.width
			y, width, aim = sharp.y, f.blurWidth, final
		case f.drifted():
			// The same width would do, but objectives are promised to rise at one width.
			width, aim = f.gentle(f.width*1.01), rough
		case f.aim == final && aim == final:
			return nil
		}
		if err := f.stage(y, width, aim); err != nil {
			return err
		}
	}
	f.converged = false
	return nil
}

// stage climbs from y, with a window of the given width.
func (f *fitter) stage(y []float64, width float64, aim aim) (err error) {
	if aim == final {
		if y, err = f.preferWhite(y); err != nil {
			return err
		}
	}
	f.family = f.Family
	if err := f.begin(y, width); err != nil {
		return err
	}
	f.fence()
	return f.climb(aim)
}

// firstStage climbs from the user's start, if there is one. It then climbs from the
// best of the fit's own starts, unless the user's has led somewhere better.
func (f *fitter) firstStage() error {
	starts := f.momentStarts()
	user, err := f.userStart(starts[0])
	if err != nil {
		return err
	}
	if err := f.locate(starts[0]); err != nil {
		return err
	}
	width := 1.1 * f.gentle(firstWidth*f.spread)
	if user != nil {
		if err := f.stage(user, width*1.1, rough); err != nil {
			return err
		}
		starts = append(starts, f.climber.Y)
	}
	best, most := starts[0], math.Inf(-1)
	for _, y := range starts {
		if err := f.censorAt(y, width); err != nil {
			return err
		}
		if err := f.expect(y); err != nil {
			return err
		}
		if value := f.total.Objective - f.total.Cap; value > most {
			best, most = y, value
		}
	}
	return f.stage(best, width, rough)
}

// nextWidth narrows the window. The stage is final if its width is the least that
// rounding and the number of sites inside allow.
func (f *fitter) nextWidth() (width float64, _ aim) {
	sizes := make([]float64, len(f.d))
	for i, d := range f.d {
		sizes[i] = math.Abs(d)
	}
	least := f.leastWidth()
	if f.family == noise.Laplace { // NIG noise has no pole
		least = max(least, f.gentle(min(smallest(sizes, leastInside(len(sizes))), 0.9*f.width)))
	}
	if width = f.gentle(f.width / narrowing); width < 1.5*least || f.likelihood.Smooth() {
		return least, final
	}
	return width, passing
}

// gentle returns the width, or less if the short side of a skewed density would fall
// steeply within it, but never less than rounding allows.
func (f *fitter) gentle(width float64) float64 {
	return max(min(width, steepest/f.law().Steepness()), f.leastWidth())
}

func (f *fitter) leastWidth() float64 {
	return max(leastWidth*f.spread, f.roundingWidth(), f.blurWidth)
}

// floors returns the width that rounding calls for at each site, in a window of
// the given width.
func (f *fitter) floors(width float64) []float64 {
	if width == 0 {
		return nil
	}
	floors := f.operator.Gains(f.theta[Kappa], f.theta[Alpha], f.level)
	for i := range floors {
		floors[i] *= roundingMargin * f.slack
	}
	return slices.Repeat(floors, len(f.Fields))
}

// roundingWidth returns the floor of a typical site.
func (f *fitter) roundingWidth() float64 {
	return median(f.floors(1))
}
