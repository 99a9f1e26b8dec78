package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/blend"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/internal/random/stream"
)

// PredictOptions adjust [LatentFit.Predict]. Nil means the zero value.
type PredictOptions struct {
	Observed  bool   // include the measurement noise, whose SD is the fit's NoiseSD
	ModelOnly bool   // use only the model that the fit describes, not the others mixed with it
	Seed      uint64 // of [Prediction.Draw]
}

// A Prediction is the law of the measured quantity at some points, given the data, and on
// their scale whatever the transform. It allows for the uncertainty of β. It takes the other
// estimates as known, unless Auto fitted a small survey. It is immutable and safe for concurrent use.
//
// For a Gaussian fit the law is exact, or with censored values nearly so. Otherwise it is
// the mixture of the exact laws given each of some 50 to 200 draws of the weights V, which
// resolves skew and heavy tails down to probabilities of about 0.01. Other fits may have a
// share in that mixture: see [LatentFit].
//
// Methods that take the index i of a point return NaN unless 0 ≤ i < Len.
type Prediction struct {
	forecast blend.Forecast
	seed     uint64
	mean, sd []float64
}

// A latentPosterior is all that a fit predicts from.
type latentPosterior struct {
	blend.Blend
	automatic bool // its meshes were made by Auto
	lonLat    bool // users give places in degrees
	workers   int
}

var errEmptyFit = fault.Invalid("estimate: the fit is empty; get one from Latent, Sum or Auto")

func predictable(mean, sd float64) bool { return math.Abs(mean)+sd <= math.MaxFloat64 }

// Predict returns the predictive law at points on the mesh, one a row. They need
// the covariates that the data had, or nil. Time and memory are linear in the
// number of points: microseconds and about 100 bytes each, and up to a hundred
// times the time with both a transform and a family that is not Gaussian.
//
// [ErrInvalid] names the row or column of a non-finite value, or of a point
// outside the mesh.
func (f *LatentFit) Predict(ctx context.Context, points, covariates mat.Matrix, opts *PredictOptions) (*Prediction, error) {
	switch {
	case f == nil || f.posterior == nil:
		return nil, errEmptyFit
	case ctx == nil:
		return nil, errNilContext
	case opts == nil:
		opts = new(PredictOptions)
	}
	places, err := survey.Places(points, covariates)
	if err == nil && f.posterior.lonLat {
		places.Points, err = survey.OnEarth(places.Points)
	}
	if err != nil {
		return nil, prefixed(err)
	}
	p, err := f.posterior.predict(ctx, places, *opts)
	if outside := new(fem.OutsideError); f.posterior.automatic && errors.As(err, &outside) {
		outside.Point = mat.Row(nil, outside.Index, points)
		err = fmt.Errorf("%w, or give it to Auto in AutoOptions.At", outside)
	}
	return p, prefixed(err)
}

func (p *latentPosterior) predict(ctx context.Context, places survey.Survey, opts PredictOptions) (*Prediction, error) {
	from := p.Blend
	if opts.ModelOnly {
		from = from.Leading()
	}
	forecast, err := from.At(places, opts.Observed)
	if err != nil {
		return nil, err
	}
	n := places.Len()
	pred := &Prediction{forecast: forecast, seed: opts.Seed, mean: make([]float64, n), sd: make([]float64, n)}
	const batch = 256
	parallel.For(p.workers, (n+batch-1)/batch, func(_, b int) {
		if ctx.Err() == nil {
			for r := b * batch; r < min((b+1)*batch, n); r++ {
				pred.mean[r], pred.sd[r] = forecast.Law(r).Moments()
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for r := range n {
		if !predictable(pred.mean[r], pred.sd[r]) {
			return nil, fault.Invalid("the prediction in row %d overflows; check its covariates", r)
		}
	}
	return pred, nil
}

// Len returns the number of points.
func (p *Prediction) Len() int {
	if p == nil {
		return 0
	}
	return len(p.mean)
}

func (p *Prediction) has(i int) bool { return 0 <= i && i < p.Len() }

// Mean returns the mean at point i.
func (p *Prediction) Mean(i int) float64 {
	if !p.has(i) {
		return math.NaN()
	}
	return p.mean[i]
}

// StdDev returns the standard deviation at point i.
func (p *Prediction) StdDev(i int) float64 {
	if !p.has(i) {
		return math.NaN()
	}
	return p.sd[i]
}

// Quantile returns the level that the value at point i stays at or below with
// probability prob: the ends of its range at 0 and 1, and NaN beyond them.
func (p *Prediction) Quantile(i int, prob float64) float64 {
	if !p.has(i) {
		return math.NaN()
	}
	return p.forecast.Law(i).Quantile(prob)
}

// Survival returns the probability that the value at point i exceeds level.
func (p *Prediction) Survival(i int, level float64) float64 {
	if !p.has(i) {
		return math.NaN()
	}
	return p.forecast.Law(i).Survival(level)
}

// CRPS returns the continuous ranked probability score of the outcome y at point i,
//
//	E|X − y| − ½E|X − X′|,    X and X′ independent with the predictive law.
//
// It has the unit of y, and smaller is better. To score a measurement, predict
// with Observed. A call takes up to a few milliseconds.
func (p *Prediction) CRPS(i int, y float64) float64 {
	if !p.has(i) {
		return math.NaN()
	}
	return p.forecast.Law(i).CRPS(y)
}

// Draw sets dst, which is nil or has length Len, to a joint draw at all points
// given the data, and returns it. The field behind a draw depends on the fit, the
// Seed and index ≥ 0 alone, so predictions at different points agree; predict at
// the mesh's Points for all of it. A draw takes one sparse factorisation, or only
// a solve for a Gaussian fit.
func (p *Prediction) Draw(dst []float64, index int) ([]float64, error) {
	switch {
	case p.Len() == 0:
		return nil, fault.Invalid("estimate: the prediction is empty; get one from LatentFit.Predict")
	case index < 0:
		return nil, fault.Invalid("estimate: the index of the draw is %d; use 0 or more", index)
	case dst == nil:
		dst = make([]float64, p.Len())
	case len(dst) != p.Len():
		return nil, fault.Invalid("estimate: dst has length %d; use nil or length %d", len(dst), p.Len())
	}
	// The fit takes its random numbers from the other end of the range of indices.
	rng := rand.New(stream.New(p.seed, ^uint64(index)))
	if err := p.forecast.Draw(dst, rng); err != nil {
		return nil, prefixed(err)
	}
	return dst, nil
}
