package ecm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/noise"
)

// fit runs the stages of a fit. The best point is then in f.latest.
func (f *fitter) fit(c chart) error {
	c, y, err := c.firstGuess(f.ctx)
	if err != nil {
		return err
	}
	if c.isDirect() {
		a, err := f.begin(c, y, 0, final)
		if err != nil {
			return err
		}
		return f.climb(a)
	}
	a, err := f.start(c, y)
	if err == nil && a.smoother != nil {
		a, err = f.addAmplitude(a)
	}
	if err == nil && a.Drift && a.width > 0 {
		a, err = f.orient(a)
	}
	if err != nil {
		return err
	}
	return f.narrow(a)
}

// start makes a rough fit of the family, by way of a Gaussian one from y. Jumps show a
// drift at once, so the Gaussian fit seeks one only if there are none.
func (f *fitter) start(c chart, y []float64) (*ascent, error) {
	c.family, c.held = noise.Gaussian, c.Fixed
	c.still = c.Drift && floats.Norm(y[c.firstDrift():], 1) == 0
	a, err := f.settleQuietly(c, y)
	for sought := !c.still; err == nil; sought = true {
		var e expectation
		if e, err = a.expect(f.ctx, a.Y); err != nil {
			break
		}
		c, f.gaussian = a.chart, a.Value
		c.family, c.spread = c.Family, math.Exp(a.Y[Sigma])
		if c.Family != noise.Gaussian && !e.looksGaussian() {
			c.still = false
			return f.firstStage(a, c, e.momentStarts())
		}
		if sought {
			c.held[Tau], c.held[Mu] = true, true
			return f.begin(c, a.Y, 0, rough)
		}
		a, err = f.addDrift(a)
	}
	return nil, err
}

// settleQuietly climbs without a window until the whitener holds at the top. Its
// iterations go unreported: they only make a start, and κ may yet be moved to its
// bound, which lowers the objective.
func (f *fitter) settleQuietly(c chart, y []float64) (*ascent, error) {
	for {
		a, err := f.begin(c, y, 0, rough)
		if err != nil {
			return nil, err
		}
		a.quiet = true
		if err := f.climb(a); err != nil || f.exhausted() || !a.strained() && a.strain(a.Y) <= a.allowedStrain(rough) {
			return a, err
		}
		c, y = a.chart, a.Y
	}
}

// addAmplitude chooses an amplitude. That takes much of the weight from the tails of
// the noise, so the fit starts afresh, and then chooses again under the new law.
func (f *fitter) addAmplitude(a *ascent) (*ascent, error) {
	c, y, err := a.chooseAmplitude(f.ctx)
	if err != nil || c.scaling.flat() {
		return a, err
	}
	p, err := c.locate(f.ctx, y)
	if err != nil {
		return nil, err
	}
	if a, err = f.start(c, p.asGaussian()); err != nil {
		return nil, err
	}
	if c, y, err = a.chooseAmplitude(f.ctx); err != nil {
		return nil, err
	}
	return f.next(a, c, y, a.width, rough)
}

// narrow goes on from a rough fit, through ever narrower windows, until a final stage
// ends where its amplitude and its whitener hold.
func (f *fitter) narrow(a *ascent) error {
	explored := false
	for finals := 0.0; !f.exhausted(); {
		if !explored && a.converged && a.aim == final {
			if err := f.explore(a); err != nil {
				return err
			}
			explored = true
		}
		y, width, aim, err := f.plan(a)
		if err != nil {
			return err
		}
		c, gain, err := a.refineAmplitude(f.ctx)
		if err != nil {
			return err
		}
		if a.aim == final && aim == final && slices.Equal(y, a.Y) {
			// A site that changes its window at each turn must not keep the fit going.
			finals++
			if gain < finals*finals*settled && a.strain(y) <= finals*a.allowedStrain(final) {
				return nil
			}
			width = a.width
		}
		if a, err = f.next(a, c, y, width, aim); err != nil {
			return err
		}
	}
	a.converged = false
	return nil
}

// explore takes a finished ascent to the highest peak in κ. Each plain of real terrain
// can lie on the pole of the density at some κ, and gives a peak there. Which of those
// a climb ends on is chance, and would make the fit unsteady.
func (f *fitter) explore(a *ascent) error {
	const longest = 0.6 // in log k; the peaks are a few tenths apart
	e, err := a.expect(f.ctx, a.Y)
	if err != nil || e.Censored(e.d) == 0 {
		return err
	}
	if moved, err := a.Explore(Kappa, longest); !moved || err != nil {
		return err
	}
	a.converged = false
	return f.climb(a)
}

// settled is the gain below which the amplitude is left as it is. It is spread over
// all its parameters, and moves the others by a few hundredths of a standard error.
const settled = 0.01

// plan returns the start, the width and the aim of the stage that follows an ascent.
func (f *fitter) plan(a *ascent) (y []float64, width float64, _ aim, err error) {
	switch {
	case a.width == 0 && a.strained():
		return a.Y, 0, rough, nil
	case a.width == 0:
		return a.Y, 0, final, nil
	}
	h := &f.history
	e, err := a.expect(f.ctx, a.Y)
	if err != nil {
		return nil, 0, rough, err
	}
	least := max(e.leastWidth(), h.blurWidth)
	if a.aim != rough && h.turnsBlunt(e) {
		return a.Y, max(a.width, h.caution()*least), tight, nil
	}
	width, aim := e.nextWidth(a.width, least, h.caution())
	if !a.strained() && (!a.hasTerms() || h.isNews(a.width)) {
		h.land(e, a.width)
	}
	switch sharp, blurred := h.blur(e.theta[Tau]); {
	case blurred && h.blurWidth == 0:
		h.blurWidth = 2 * sharp.width
		return sharp.y, h.blurWidth, final, nil
	case a.strained():
		return a.Y, max(e.gentle(a.width), least), rough, nil
	}
	return a.Y, width, aim, nil
}

// distinct tells a window from the last that was tried. A new cap is a new
// objective, which must not seem to fall at one width.
const distinct = 1.001

// next climbs the stage that follows the ascent a: from y, with a window of the
// given width.
func (f *fitter) next(a *ascent, c chart, y []float64, width float64, aim aim) (_ *ascent, err error) {
	if aim == final {
		if c, y, err = a.preferWhite(f.ctx, c, y); err != nil {
			return nil, err
		}
	}
	if width == a.width {
		width *= distinct
	}
	if a, err = f.begin(c, y, width, aim); err != nil {
		return nil, err
	}
	return a, f.climb(a)
}

// firstStage climbs from the user's start, if there is one. It then climbs from the
// best of the fit's own starts, unless the user's has led somewhere better.
func (f *fitter) firstStage(a *ascent, c chart, starts [][]float64) (*ascent, error) {
	user, err := c.userStart(f.ctx, starts[0])
	if err != nil {
		return nil, err
	}
	p, err := c.locate(f.ctx, starts[0])
	if err != nil {
		return nil, err
	}
	width := max(p.gentle(firstWidth*c.spread), p.leastWidth())
	if user != nil {
		if a, err = f.next(a, c, user, width*1.1, rough); err != nil {
			return nil, err
		}
		starts = append(starts, a.Y)
	}
	best := trial{c, starts[0], math.Inf(-1)}
	for _, y := range starts {
		t, err := c.try(f.ctx, y, width)
		if err != nil {
			return nil, err
		}
		if c = t.chart; t.value > best.value {
			best = t
		}
	}
	return f.next(a, best.chart, best.y, width*distinct, rough)
}
