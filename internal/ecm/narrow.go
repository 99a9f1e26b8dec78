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

	// roundingMargin is the width over the most that rounding can move a residual.
	roundingMargin = 1.5
)

// maxRepeats bounds the stages that end at their leash.
const maxRepeats = 60

// leastInside is the fewest of n sites that the window narrows to. With fewer, the
// objective breaks up into many peaks and the estimates are far from normal.
func leastInside(n int) int { return min(n/2, max(30, int(3*math.Sqrt(float64(n))))) }

// fitJumps goes from the Gaussian fit to that of the family.
func (f *fitter) fitJumps() error {
	if err := f.revisit(); err != nil {
		return err
	}
	if f.looksGaussian() {
		return f.stopAtGaussian()
	}
	if err := f.firstStage(); err != nil {
		return err
	}
	for repeats := 0; repeats < maxRepeats; {
		if err := f.revisit(); err != nil {
			return err
		}
		width, final := f.nextWidth()
		if f.drifted() {
			// The same width would do, but objectives are promised to rise at one width.
			width, final = f.width*1.01, false
			repeats++
		}
		if err := f.stage(width, final); err != nil || final && !f.drifted() {
			return err
		}
	}
	f.converged = false
	return nil
}

// stopAtGaussian ends the fit with τ at its bound and μ = 0.
func (f *fitter) stopAtGaussian() error {
	f.held[Tau], f.held[Mu] = true, true
	return f.stage(0, true)
}

// stage climbs from the best point, with a window of the given width.
func (f *fitter) stage(width float64, final bool) (err error) {
	y := f.climber.Y
	if final {
		if y, err = f.preferWhite(); err != nil {
			return err
		}
	}
	f.family, f.quiet = f.Family, false
	if err := f.begin(y, width); err != nil {
		return err
	}
	f.fence()
	return f.climb(tolerance(final))
}

// leash is how far each coordinate of the law may move in a stage. The cap of the
// window and the choice of sites to censor suit only laws near the first.
var leash = map[int]float64{Tau: 0.4, Sigma: 0.4, Mu: 0.25}

func (f *fitter) fence() {
	if f.width == 0 {
		return
	}
	for j, reach := range leash {
		axis, y := &f.climber.Axes[j], f.climber.Y[j]
		axis.Lower, axis.Upper = max(axis.Lower, y-reach), min(axis.Upper, y+reach)
	}
}

// drifted tells whether the stage ended at the end of its leash.
func (f *fitter) drifted() bool {
	for j := range leash {
		y, axis, bound := f.climber.Y[j], f.climber.Axes[j], f.bounds[j]
		if y <= axis.Lower && y > bound.Lower || y >= axis.Upper && y < bound.Upper {
			return true
		}
	}
	return false
}

// firstStage climbs from the user's start, if there is one. It then climbs from the
// best of the fit's own starts, unless the user's has led somewhere better.
func (f *fitter) firstStage() error {
	starts := f.momentStarts()
	user, err := f.userStart(starts[0])
	if err != nil {
		return err
	}
	f.quiet = false
	width := max(firstWidth*f.spread, 1.1*f.leastWidth())
	if user != nil {
		if err := f.begin(user, width*1.01); err != nil {
			return err
		}
		f.fence()
		if err := f.climb(roughTol); err != nil {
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
	if err := f.begin(best, width); err != nil {
		return err
	}
	f.fence()
	return f.climb(roughTol)
}

// nextWidth narrows the window. The width is final if it is the least that
// rounding and the number of sites inside allow.
func (f *fitter) nextWidth() (width float64, final bool) {
	sizes := make([]float64, len(f.d))
	for i, d := range f.d {
		sizes[i] = math.Abs(d)
	}
	least := f.leastWidth()
	if f.family == noise.Laplace { // NIG noise has no pole
		least = max(least, min(smallest(sizes, leastInside(len(sizes))), 0.9*f.width))
	}
	if width = f.width / narrowing; width < 1.5*least || f.likelihood.Spares(1) {
		return least, true
	}
	return width, false
}

func (f *fitter) leastWidth() float64 { return max(leastWidth*f.spread, f.roundingWidth()) }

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
	floors := f.floors(1)
	return smallest(floors, len(floors)/2)
}

// smallest returns the entry that would have the given index if x were sorted,
// and reorders x. It is Hoare's selection.
func smallest(x []float64, index int) float64 {
	for lo, hi := 0, len(x)-1; lo < hi; {
		pivot, i, j := x[index], lo, hi
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for pivot < x[j] {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < index {
			lo = i
		}
		if index < i {
			hi = j
		}
	}
	return x[index]
}
