package ecm

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/noise"
)

// Widths are relative to the SD of the noise.
var (
	firstWidth = 0.7
	narrowing  = 4.0

	// leastWidth is narrow enough to lose no precision that matters, and wide enough
	// to hide the errors of a simulation or a fractional power.
	leastWidth = 1e-4

	// roundingMargin is the width over the most that rounding can move a residual.
	roundingMargin = 1.5

	insideFactor = 1.5
)

// leastInside is the fewest of n sites that the window narrows to. With fewer, the
// objective would break up into a peak for every few sites.
func leastInside(n int) int { return min(n/2, max(20, int(insideFactor*math.Sqrt(float64(n))))) }

// fitJumps goes from the Gaussian fit to that of the family.
func (f *fitter) fitJumps() error {
	if err := f.revisit(); err != nil {
		return err
	}
	if f.looksGaussian() {
		return f.stopAtGaussian()
	}
	starts := f.momentStarts()
	f.quiet = false
	width, final := f.nextWidth(firstWidth*f.spread, false)
	if err := f.firstStage(starts, width); err != nil {
		return err
	}
	for !final {
		if err := f.revisit(); err != nil {
			return err
		}
		if width, final = f.nextWidth(f.width/narrowing, true); final {
			break
		}
		if err := f.stage(f.climber.Y, width, false); err != nil {
			return err
		}
	}
	return f.lastStage(width)
}

// stopAtGaussian ends the fit with τ at its bound and μ = 0.
func (f *fitter) stopAtGaussian() error {
	y, err := f.preferWhite()
	if err != nil {
		return err
	}
	f.family, f.quiet, f.held[Tau], f.held[Mu] = f.Family, false, true, true
	return f.stage(y, 0, true)
}

func (f *fitter) stage(y []float64, width float64, final bool) error {
	if !final {
		f.grain = min(f.grain, width)
	}
	if err := f.begin(y, width, final); err != nil {
		return err
	}
	return f.climb(tolerance(final))
}

// firstStage climbs from the user's start, if there is one, and from the best of
// the fit's own starts if that is better than where the user's leads.
func (f *fitter) firstStage(starts [][]float64, width float64) error {
	if err := f.residuals(starts[0]); err != nil {
		return err
	}
	if err := f.begin(starts[0], width, false); err != nil {
		return err
	}
	user, err := f.userStart(starts[0])
	if err != nil {
		return err
	}
	if user != nil {
		point, err := f.climber.At(user)
		if err != nil {
			return err
		}
		if math.IsInf(point.Value, 0) {
			return errNoStart
		}
		f.climber.Point = point
		if err := f.climb(roughTol); err != nil {
			return err
		}
	} else {
		starts = starts[1:]
	}
	for _, y := range starts {
		if _, err := f.climber.Try(y); err != nil {
			return err
		}
	}
	return f.climb(roughTol)
}

// lastStage converges at the given width. NIG noise has no pole, and needs a
// window only against rounding.
func (f *fitter) lastStage(width float64) error {
	if err := f.revisit(); err != nil {
		return err
	}
	f.grain = min(f.grain, width)
	if f.family == noise.NIG && !f.blurred {
		width = f.leastWidth()
	}
	y, err := f.preferWhite()
	if err != nil {
		return err
	}
	return f.stage(y, width, true)
}

// nextWidth returns the wanted width, or else the least that rounding and the
// number of sites inside allow, which is then final.
func (f *fitter) nextWidth(wanted float64, count bool) (width float64, final bool) {
	least := f.leastWidth()
	if count {
		sizes := make([]float64, len(f.d))
		for i, d := range f.d {
			sizes[i] = math.Abs(d)
		}
		least = max(least, min(smallest(sizes, leastInside(len(sizes))), f.width*0.9))
	}
	if least > wanted/1.5 {
		return least, true
	}
	return wanted, false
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
