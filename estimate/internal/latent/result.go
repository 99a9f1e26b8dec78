package latent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/mixture"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/noise"
)

// Result is a fit and its posterior.
type Result struct {
	Spec
	Estimate
	Units      survey.Units
	Extents    []Extent    // of each field
	Amplitudes [][]float64 // of each field at its vertices; nil unless it varies

	// Posterior is that of the model. Gaussian is that of the Gaussian fit, and the same
	// unless some weights were sampled.
	Posterior, Gaussian *krige.Ensemble

	LogLikelihood float64 // of the data as given, at the best β; NaN unless the posterior is Gaussian

	// Evidence is the log-likelihood, averaged over the priors of the parameters that have one.
	// Flat counts the others. Unless the spec leans, both are those of the Gaussian fit.
	Evidence float64
	Flat     int

	AlphaStdErr map[int]float64 // of each field whose α was fitted

	Iterations      int
	Shortfall       float64 // of the log-likelihood from its maximum, as estimated
	NearGaussian    bool
	MonteCarloError float64
	DriftVariance   float64 // what not knowing μτ adds to the variance of the intercept
	NoiseAtBound    bool    // NoiseSD is at or near the least allowed

	// nearby has pairs of estimates, a small step to either side along each column of a
	// root of their covariance.
	nearby [][2]Estimate

	// The Gaussian fit: its likelihood, without a workspace, and its summit with the prior added.
	likelihood likelihood
	top        newton.Point

	leftOut []mixture.Normal // the law of each measurement's error, in the Gaussian fit to the others
}

// nearbyStep is the length of those steps, in standard errors.
const nearbyStep = 1e-4

// result returns the Gaussian fit. In another family it stands for a τ so large that no
// vertex can tell the difference.
func (a *attempt) result(ctx context.Context) (*Result, error) {
	if !slices.Equal(a.at, a.Y) && math.IsInf(a.value(ctx, a.Y, a.tolerance/10).Value, 0) {
		return nil, a.tooFine()
	}
	r := &Result{Spec: a.Spec, Units: a.data.Units, Posterior: a.post.Ensemble(), LogLikelihood: a.Value, Evidence: a.height(), Shortfall: a.shortfall}
	r.Gaussian, r.AlphaStdErr = r.Posterior, a.alphaStdErr
	if a.restricted {
		r.LogLikelihood -= a.post.Restriction()
	}
	mean, variance := a.post.LeftOut(true)
	for i, known := range a.data.ErrorVar {
		r.leftOut = append(r.leftOut, mixture.Normal{Mean: a.data.Values[i] - mean[i], Var: variance[i] + known + math.Exp(2*a.Y[a.logNoiseSD])})
	}
	y, belief := a.withShapes(a.Y), a.belief(a.smoothness)
	for _, precision := range belief.precision {
		if precision == 0 {
			r.Flat++
		}
	}
	for _, f := range a.fields {
		r.Extents, r.Amplitudes = append(r.Extents, f.Extent), append(r.Amplitudes, nil)
		if f.Varying {
			r.Flat++ // the size of its prior
			r.Amplitudes[len(r.Amplitudes)-1] = f.amplitude(y)
		}
		if f.Family != noise.Gaussian {
			y[f.logTau] = math.Log(1e6 / f.Area)
		}
	}
	r.likelihood, r.top = *a.likelihood, belief.addTo(a.Point)
	r.likelihood.post, r.likelihood.standIns = nil, slices.Clone(a.standIns)
	r.describe(a, y, r.top.Information, a.box())
	return r, nil
}

// describe sets the estimate to y, which has the given information within a box.
func (r *Result) describe(a *attempt, y []float64, information *mat.SymDense, box newton.Box) {
	const nearWall = 0.05
	r.Estimate, r.nearby = a.estimate(y), nil
	r.NoiseAtBound = y[a.logNoiseSD] < box[a.logNoiseSD].Lower+nearWall
	if information == nil {
		return
	}
	for _, column := range covarianceRoot(information, box.Inside(y)) {
		beside := func(step float64) Estimate {
			moved := slices.Clone(y)
			floats.AddScaled(moved[:len(column)], step, column)
			return a.estimate(moved)
		}
		r.nearby = append(r.nearby, [2]Estimate{beside(-nearbyStep), beside(nearbyStep)})
	}
}

// covarianceRoot returns the columns of a root of the inverse of the information on some
// axes, or nil if it has none.
func covarianceRoot(information *mat.SymDense, axes []int) (columns [][]float64) {
	const vaguest = 1e-6 // an axis that does not matter must not spoil the others
	if len(axes) == 0 {
		return nil
	}
	var block mat.SymDense
	block.SubsetSym(information, axes)
	for a := range axes {
		block.SetSym(a, a, block.At(a, a)+vaguest)
	}
	var factor mat.Cholesky
	var root mat.TriDense
	if !factor.Factorize(&block) || root.InverseTri(factor.RawU()) != nil {
		return nil
	}
	for b := range axes {
		column := make([]float64, information.SymmetricDim())
		for a, j := range axes {
			column[j] = root.At(a, b)
		}
		columns = append(columns, column)
	}
	return columns
}

// StdErr returns the standard error of a smooth function of the estimate, by the delta
// method. It is NaN if there is none, or if the function rests on no free parameter.
func (r *Result) StdErr(of func(Estimate) float64) float64 {
	var sum float64
	for _, pair := range r.nearby {
		sum = math.Hypot(sum, (of(pair[1])-of(pair[0]))/(2*nearbyStep))
	}
	if sum == 0 {
		return math.NaN()
	}
	return sum
}

// Distance returns how far the Gaussian fit's predictions of each measurement from the others
// lie from those of another fit in the same units, as a root mean square in their SDs.
func (r *Result) Distance(other *Result) float64 {
	var sum float64
	for i, law := range r.leftOut {
		shift := law.Mean - other.leftOut[i].Mean
		sum += shift * shift / law.Var
	}
	return math.Sqrt(sum / float64(len(r.leftOut)))
}

// Abnormality returns by how many standard errors the skew or the kurtosis of the Gaussian fit's
// errors, each predicted from the other measurements, exceeds that of a normal law.
func (r *Result) Abnormality() float64 {
	var z []float64
	for i, law := range r.leftOut {
		if !r.IsBelow(i) {
			z = append(z, law.Mean/math.Sqrt(law.Var))
		}
	}
	n := float64(len(z))
	return max(math.Abs(stat.Skew(z, nil))/math.Sqrt(6/n), stat.ExKurtosis(z, nil)/math.Sqrt(24/n))
}

// Unresolved returns for each unknown about the variance that its field lacks there, because
// the cells are not small beside the range. It is a three-hundredth of the whole at four edges
// to a range, and half at one. What is lacking among the data does not count, since the fit has
// made up for that.
func (r *Result) Unresolved() []float64 {
	lacking := make([]float64, len(r.Posterior.Areas))
	for k, block := range r.Posterior.Blocks {
		e, extent, amplitude := r.Fields[block.Term], r.Extents[block.Term], r.Amplitudes[block.Term]
		carried := func(area float64) float64 {
			return math.Exp2(-math.Pow(math.Pow(area, 1/float64(extent.Dim))/e.Range, 4))
		}
		for i := 0; i < len(block.Areas) && block.First == k; i++ {
			lacking[block.Offset+i] = e.SD * e.SD * max(carried(extent.Area)-carried(block.Areas[i]), 0)
			if amplitude != nil {
				lacking[block.Offset+i] *= amplitude[i] * amplitude[i]
			}
		}
	}
	return lacking
}
