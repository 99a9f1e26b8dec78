package ecm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/ecm/censor"
	"github.com/lapfield/lapfield/estimate/internal/newton"
)

// chord is how far, in widths, the residuals move to either side when the curvature
// is taken. Single sites make the objective rough on any finer scale.
const chord = 0.2

// covariance returns that of the user's values, as the sandwich H⁻¹BH⁻¹ of the
// curvature H of the objective and the variance B of its gradient. Censoring makes
// the two differ, and so do data that depart from the model. Its entries are NaN
// if H is not positive definite.
func (a *ascent) covariance(ctx context.Context) (*mat.SymDense, error) {
	variance, err := a.variance(ctx)
	if err != nil {
		return nil, err
	}
	e, err := a.expect(ctx, a.Y)
	if err != nil {
		return nil, err
	}
	axes, n, toValues := a.bounds.Inside(a.Y), len(a.Y), e.derivative(e.toValues)
	motion, response := e.gram(func([]float64, int) {}), mat.NewDense(n, n, nil)
	// A chord can cross a narrow ridge, and the curvature is then taken closer in.
	for _, reach := range []float64{chord, chord / 30} {
		deltas := make([]float64, n)
		for _, j := range axes {
			axis := a.Axes[j]
			deltas[j] = axis.Delta
			if !isLaw(j) || !a.scaling.flat() && motion.At(j, j) > 0 {
				deltas[j] = reach * min(a.grain*math.Sqrt(float64(len(e.d))/motion.At(j, j)), axis.Reach/5)
			}
		}
		curvature, err := a.Curvature(axes, deltas)
		if err != nil {
			return nil, err
		}
		for i := range n {
			response.SetRow(i, newton.Solve(curvature, toValues.RawRowView(i), axes))
		}
		if !math.IsNaN(mat.Sum(response)) {
			break
		}
	}
	return congruent(response, variance), nil
}

// variance returns B.
func (a *ascent) variance(ctx context.Context) (*mat.SymDense, error) {
	e, err := a.expect(ctx, a.Y)
	if err != nil {
		return nil, err
	}
	variance := e.scoreVariance()
	if a.scaling.flat() {
		return variance, nil
	}
	extra, err := a.amplitudeVariance(ctx)
	if err != nil {
		return nil, err
	}
	variance.AddSym(variance, extra)
	return variance, nil
}

// siteScore turns ∂d/∂θ at site i into the score of that site.
func (e expectation) siteScore(v []float64, i int) {
	var term censor.Term
	e.Site(&term, i, e.d[i])
	floats.Scale(term.Slope, v)
	tau, sigma, mu := term.Score(e.law(), 1)
	v[Tau], v[Sigma], v[Mu] = v[Tau]+tau, sigma, v[Mu]+mu
}

// amplitudeVariance returns what the errors of the amplitude add to B. Under skewed
// noise they shift whole regions of residuals, which κ and a drift may take up.
func (a *ascent) amplitudeVariance(ctx context.Context) (*mat.SymDense, error) {
	const step = 0.02 // in log s; a site feels only its own
	forms := a.smoother.Forms(len(a.Y))
	var e expectation
	for _, side := range []float64{-step, step} {
		s, fit := new(*a.stage), a.scaling.Fit
		fit.Log = slices.Clone(fit.Log)
		floats.AddConst(side, fit.Log)
		s.scaling = s.newScaling(fit)
		var err error
		if e, err = s.expect(ctx, a.Y); err != nil {
			return nil, err
		}
		e.eachSite(func(v []float64, i int) {
			e.siteScore(v, i)
			for j, score := range v {
				forms[j][s.white.Sites[i%len(s.white.Sites)]] += score / (2 * side)
			}
		})
	}
	variance, err := a.smoother.Covariance(a.scaling.Fit, forms)
	if err != nil {
		return nil, err
	}
	return e.inCoordinates(variance), nil
}

// scoreVariance returns B for a known amplitude. The sites are independent but for κ, α
// and the terms, where the score of one holds the noise of the others. For ∂d/∂θ = Md
// that adds the traces of products of the matrices M.
func (e expectation) scoreVariance() *mat.SymDense {
	variance := e.gram(e.siteScore)
	pull := floats.Dot(e.slope, e.d) / float64(len(e.d))
	traces := e.traces()
	traces.ScaleSym(pull*pull, traces)
	variance.AddSym(variance, traces)
	return variance
}

// traces returns tr(MₐM_b), in the coordinates. For a symmetric M the noise itself
// estimates that, as (Mₐd)ᵀ(M_b d). With a drift the whitener does.
func (e expectation) traces() *mat.SymDense {
	first := e.firstTerm()
	if e.op.Drift != nil {
		spread := mat.NewDense(len(e.y), 1+e.op.Len(), nil)
		size := e.theta[Alpha] * math.Sqrt(float64(len(e.d)))
		spread.Set(Kappa, 0, size*e.derivative(e.toTheta).At(Kappa, Kappa))
		for j := range e.op.Len() {
			spread.Set(first+j, 1+j, size)
		}
		return congruent(spread, e.white.Traces(e.terms(e.y)))
	}
	_, c2, _, _ := e.cumulants()
	c2 *= e.scaling.meanSquare() // an amplitude does not change the traces
	return e.gram(func(v []float64, i int) {
		floats.Scale(e.scaling.at(i)/math.Sqrt(c2*e.areas[i]), v)
		clear(v[Tau:first])
	})
}
