package ecm

import (
	"math"
	"slices"
)

// landing is where a stage ended within its leash.
type landing struct {
	y            []float64
	width, shape float64
	stdErr       float64 // of log shape, roughly
}

// history holds what the narrowing of the window has shown.
type history struct {
	landings  []landing
	blurWidth float64 // hides noise that no rounding explains; zero if there is none

	likelihoods []float64 // at each width, if the operator has terms and the amplitude is flat
	blunt       bool      // they have fallen
}

// turnsBlunt tells, once, that the likelihood has fallen as the window narrowed: the noise
// is less peaked than its law. Such a window adds nothing to what is known of the terms,
// and breaks their objective into many peaks.
func (h *history) turnsBlunt(e expectation) bool {
	const chance = 15 // a right law gains from a narrower window, give or take a few
	if e.op.Len() == 0 || !e.scaling.flat() || h.blunt {
		return false
	}
	now := e.total.LogLikelihood()
	h.likelihoods = append(h.likelihoods, now)
	h.blunt = now < slices.Max(h.likelihoods)-chance
	return h.blunt
}

// caution returns the multiple of its least width at which the window stops.
func (h *history) caution() float64 {
	if h.blunt {
		return 3 // real terrain has had one peak from 2.5 on
	}
	return 1
}

// isNews tells whether a width is far enough from the last to say something else of τ.
func (h *history) isNews(width float64) bool {
	return len(h.landings) == 0 || width < h.landings[len(h.landings)-1].width/(narrowing-1)
}

// land records the end of a stage with the given width.
func (h *history) land(e expectation, width float64) {
	const siteError = 1.3 // of log shape, from one site outside the window
	outside := len(e.d) - e.Censored(e.d)
	h.landings = append(h.landings, landing{e.y, width, e.theta[Tau], siteError / math.Sqrt(float64(outside))})
}

// sparse is the shape below which the estimate of τ rests on the depth of the
// pole, which the least noise in the data fills in.
const sparse = 0.25

// blur tells whether the window has narrowed into noise that no rounding explains:
// a small τ that two widths agreed on has since risen far beyond its error. It
// returns the later of those two landings.
func (h *history) blur(shape float64) (sharp landing, blurred bool) {
	for i, now := range slices.Backward(h.landings) {
		if i == 0 || now.shape > sparse {
			continue
		}
		if wider := h.landings[i-1]; math.Abs(math.Log(now.shape/wider.shape)) < 0.01+wider.stdErr {
			return now, math.Log(shape/now.shape) > 0.04+4*now.stdErr
		}
	}
	return landing{}, false
}

// unsettled returns the greatest ratio of a last shape of at most 1 to that at a wider
// window, if it is beyond chance and above 1.5, and otherwise zero.
func (h *history) unsettled(shape float64) float64 {
	most := 0.0
	for _, wider := range h.landings {
		if ratio := shape / wider.shape; shape <= 1 && math.Log(ratio) > 0.4+6*wider.stdErr {
			most = max(most, ratio)
		}
	}
	return most
}
