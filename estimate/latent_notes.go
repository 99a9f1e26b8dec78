package estimate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
)

// modelNotes says where the fit is not the model that was asked for.
func (f *LatentFit) modelNotes(r *latent.Result) (notes []string) {
	if f.NearGaussian {
		notes = append(notes, "The data do not determine τ, so this is the Gaussian fit.")
	} else if !math.IsNaN(f.LogLikelihood) && r.Sampled() {
		notes = append(notes, "The fit stopped before it had an estimate of τ, so this is a Gaussian fit.")
	}
	if f.GaussianShare > 0 {
		notes = append(notes, fmt.Sprintf("With so few points, predictions give the Gaussian fit a weight of %.2g.", f.GaussianShare))
	}
	return notes
}

// warnings says what should temper a reader's trust in the fit.
func (f *LatentFit) warnings(r *latent.Result) (notes []string) {
	for k, e := range r.Fields {
		if warning := fieldWarning(e, r.Extents[k], r.NoiseSD); warning != "" && len(r.Fields) > 1 {
			notes = append(notes, fmt.Sprintf("Field %d: %s", k, warning))
		} else if warning != "" {
			notes = append(notes, warning)
		}
	}
	if correlation := f.posterior.Leftover(); correlation > 0 {
		notes = append(notes, fmt.Sprintf("The mesh is too coarse for the data: neighbours within one cell have residuals that are correlated by %.2f. "+
			"Their detail is taken for noise; try a finer mesh near the points.", correlation))
	}
	if mean, place := f.posterior.Overshoot(); place != nil {
		if f.posterior.lonLat {
			place = survey.Degrees(mat.NewDense(1, 3, place)).RawRowView(0)
		}
		notes = append(notes, fmt.Sprintf("The predicted mean reaches %.4g near %.6g, far beyond the data, which run from %.4g to %.4g. "+
			"Distrust it there; a Transform, or zeros marked in Data.Below, may help.", mean, place, slices.Min(r.Values), slices.Max(r.Values)))
	}
	if r.NoiseAtBound && r.ErrorSD == nil {
		notes = append(notes, "The noise SD is at its lower bound: the values look exact, or many are tied.")
	}
	if f.MonteCarloError > 0.2 {
		notes = append(notes, "The chains disagree, so the predictions will vary with the seed.")
	}
	return notes
}

func fieldWarning(e latent.FieldEstimate, extent latent.Extent, noiseSD float64) string {
	switch {
	case e.SD < 0.1*noiseSD:
		return "The data show almost no field, so its range means little."
	case e.StretchAtBound():
		return "The stretch has run to its bound, so the data determine only its direction, and not the range or the field SD."
	case e.Range < 3*extent.Spacing():
		return fmt.Sprintf("The range spans under three edges of the mesh, which are about %.3g long; try a finer mesh.", extent.Spacing())
	case e.Range > 2*extent.Diameter:
		return "The range is far longer than the survey, which does not determine it or the field SD."
	}
	return ""
}
