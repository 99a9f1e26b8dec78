package estimate

import (
	"fmt"
	"math"

	"github.com/lapfield/lapfield/estimate/internal/ecm"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/noise"
)

const (
	// The most that rounding can move a residual, over the SD of the noise. On a
	// square lattice at α = 2 that is four steps.
	notableRounding, excessiveRounding = 0.25, 0.6

	notableCorrelation = 0.25
	notableTies        = 0.005 // the share of the values that are one and the same

	// Below sparseShape for τa, a fit must give τ and σ to 15% nine times in ten. That
	// takes relative standard errors under greatestError, and at least leastJumps for
	// the sum of τa over the sites.
	sparseShape, greatestError, leastJumps = 0.008, 0.09, 80
)

// verdict returns the reason, if there is one, not to trust a fit that ran its course.
func verdict(p *ecm.Problem, r *ecm.Result) error {
	law := r.Model.Noise
	shape := law.Tau * r.Area
	vague := r.Jumps < leastJumps || max(r.StdErr[ecm.Tau]/law.Tau, r.StdErr[ecm.Sigma]/law.Sigma) > greatestError
	switch {
	case r.Rounding > excessiveRounding:
		return fault.New(ErrUnresolved, "estimate: rounding to steps of %.3g can move the noise by %.2g times its SD, "+
			"which hides it; coarsen the mesh, lower Alpha or use more digits", r.Step, r.Rounding)
	case vague && shape < sparseShape && !p.Fixed[ecm.Tau] && p.Family != noise.Gaussian:
		return fault.New(ErrUnresolved, "estimate: τa is about %.2g, which leaves some %.0f large jumps among %d sites, "+
			"too few to fit; coarsen the mesh and cover a larger region", shape, r.Jumps, len(r.Residuals))
	case !r.Converged:
		return fault.New(ErrNotConverged, "estimate: the fit found no maximum; "+
			"check the data for a trend or flat regions, or hold parameters with Options.Fixed")
	}
	return nil
}

// notes returns what a reader of the fit should know.
func notes(p *ecm.Problem, r *ecm.Result) (out []string) {
	note := func(when bool, format string, args ...any) {
		if when {
			out = append(out, fmt.Sprintf(format, args...))
		}
	}
	note(r.AtUpper[ecm.Kappa], "κ ran to its upper bound: neighbours are uncorrelated, and white noise suffices.")
	note(r.AtLower[ecm.Kappa], "κ ran to its lower bound: the range is far longer than the mesh.")
	note(!p.Fixed[ecm.Kappa] && r.Model.Range(p.Mesh.Dim()) > r.Extent/3,
		"The range is long beside the mesh, so κ is less certain than its standard error says, and tends to be too large.")
	note(!p.Fixed[ecm.Kappa] && r.Model.Range(p.Mesh.Dim()) > 3*r.Extent,
		"The data do not fix the level of a field with so long a range, and draws may lie far from them; hold Kappa with Options.Fixed.")
	note(r.AtUpper[ecm.Alpha] || r.AtLower[ecm.Alpha], "α ran to its bound: the model cannot match the smoothness of the data.")
	note(r.AtUpper[ecm.Tau], "τ ran to its upper bound: the noise has no heavy tails.")
	note(r.AtLower[ecm.Tau], "τ ran to its lower bound: nearly all of the noise is zero.")
	note(r.AtUpper[ecm.Mu] || r.AtLower[ecm.Mu], "μ/σ ran to its bound: the noise is as skewed as its family allows.")
	note(r.Converged && math.IsNaN(r.StdErr[ecm.Sigma]+r.StdErr[ecm.Gamma]),
		"The maximum is too flat or too rough to give standard errors.")
	note(r.GaussianSuffices, "The Gaussian family suffices: %v gains too little over it.", p.Family)
	note(r.Rounding > notableRounding, "Rounding can move the noise by %.2g times its SD, which biases the fit.", r.Rounding)
	note(math.Abs(r.Correlation) > notableCorrelation && p.Fixed[ecm.Alpha],
		"The noise is correlated by %.2f between neighbours, which suggests another α; try Options.FitAlpha.", r.Correlation)
	note(r.Tied > notableTies, "%.2g%% of the values are %v. If that stands for water or no data, mark it in Options.Mask.", 100*r.Tied, r.Tie)
	note(r.Blurred, "The data hold noise beyond their rounding, so the window was kept at a width that hides it.")
	note(r.Unsettled > 0, "τ rose %.2g-fold as the window narrowed: near zero the noise is less peaked than its tails imply. "+
		"Errors of measurement do that, and a Resolution of four times their SD hides them.", r.Unsettled)
	if r.Stopped { // it may not have looked for the terms yet
		return out
	}
	t := r.Terms
	gaussian := t.DriftDoubtful || r.GaussianSuffices || r.AtUpper[ecm.Tau]
	note(p.Anisotropy && t.Stretch.Parameters == 0, "No anisotropy was fitted: on a line a stretch is only another κ.")
	note(r.AtUpper[ecm.Kappa] && t.Stretch.Parameters+t.Drift.Parameters > 0, "White noise has no anisotropy or drift, so none was fitted.")
	note(t.Stretch.Idle, "The data show no anisotropy: the ratio is within chance of 1, and the angle means nothing.")
	note(t.Stretch.AtBound, "The ratio ran to its bound: the data hardly vary along the grain.")
	note(t.DriftUnseen, "The data show no drift, and Gaussian noise cannot determine a weak one or its sign; it was put at zero.")
	note(t.Drift.Idle, "The data show no drift: it is within chance of zero, and its sign and direction mean nothing.")
	note(t.Drift.AtBound, "The drift ran to its bound: cells of this size cannot show a stronger one.")
	note(p.Drift && gaussian && !t.DriftUnseen && !r.AtUpper[ecm.Kappa],
		"The sign of the drift is not determined: b and −b give the same covariance, and only jumps in the noise can tell them apart.")
	note(r.Tied > notableTies && t.Stretch.Parameters+t.Drift.Parameters > 0 && t.AmplitudeParameters == 0,
		"Flat ground gives the likelihood many peaks, so the terms are less certain than their standard errors say.")
	note(t.FewValues, "%d values are too few to determine an amplitude, so it was left flat.", len(r.Residuals))
	note(p.Amplitude && !t.FewValues && t.AmplitudeParameters == 0, "The amplitude came out flat: it varies by no more than chance gives.")
	return out
}
