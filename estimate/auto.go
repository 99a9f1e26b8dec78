package estimate

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent"
	"github.com/lapfield/lapfield/estimate/internal/latent/auto"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// AutoOptions adjust [Auto]. Nil, and a zero field, mean the default.
type AutoOptions struct {
	At     mat.Matrix // places that predictions must reach, besides the surroundings of the data
	LonLat bool       // all places, those given to Predict too, are degrees on the Earth; ranges are in km

	Seed    uint64 // of the sampler, if a Laplace field is tried
	Workers int    // zero: GOMAXPROCS; the result does not depend on it

	// Progress, if not nil, is called after each iteration of each candidate model, with its
	// first field. There are usually 50 to 150.
	Progress func(Progress)
}

// Auto fits data in 1 to 3 dimensions, or in degrees, with nothing to tune. It makes a mesh,
// and refines it until that changes little. Then it tries in turn a stretch, a transform,
// another α, a second field, a varying amplitude and Laplace noise, and keeps each that makes
// the data more probable. Predictions mix the good candidates, and the fit's Notes say which
// and why.
//
// If no value is negative, no prediction is. A heap of values at the minimum, such as the
// zeros of rainfall, is taken as censored.
//
// In the plane a few hundred points take seconds, and 100,000 a few minutes and 3 GB. In space even
// a few can take half a minute. The errors are those of [Sum]. If the context ends, the error
// comes with the best mixture so far, if there is one.
func Auto(ctx context.Context, data Data, opts *AutoOptions) (*LatentFit, error) {
	s, o, notes, err := checkAuto(ctx, data, opts)
	if err != nil {
		return nil, err
	}
	fit, err := fitAuto(ctx, s, o)
	if fit != nil {
		fit.Notes = append(fit.Notes, notes...)
	}
	return fit, prefixed(err)
}

// CrossValidateAuto is [CrossValidate] for [Auto], which chooses anew without each fold. With
// the same Seed the two deal the same folds.
func CrossValidateAuto(ctx context.Context, data Data, folds int, opts *AutoOptions) (Scores, error) {
	s, o, _, err := checkAuto(ctx, data, opts)
	if err != nil {
		return Scores{}, err
	}
	o.At = s.Points
	scores, err := crossValidate(ctx, s, folds, o.Seed, func(kept survey.Survey) (*LatentFit, error) { return fitAuto(ctx, kept, o) })
	return scores, prefixed(err)
}

// checkAuto returns the data as a survey without copied rows, the options with their defaults,
// and notes on the data. On the Earth, the places of both are points in space.
func checkAuto(ctx context.Context, data Data, opts *AutoOptions) (s survey.Survey, o auto.Options, notes []string, err error) {
	if opts == nil {
		opts = new(AutoOptions)
	}
	if ctx == nil {
		return s, o, nil, errNilContext
	}
	o.Options = latent.Options{Seed: opts.Seed, Progress: relay(opts.Progress)}
	if o.Workers, err = parallel.Workers("estimate", opts.Workers); err != nil {
		return s, o, nil, err
	}
	given, err := data.survey()
	if s = given; err == nil && opts.LonLat {
		o.Radius = survey.EarthRadius
		s.Points, err = survey.OnEarth(given.Points)
	}
	if err == nil && !fault.IsNil(opts.At) {
		o.At, err = opts.places(given)
	}
	if err == nil {
		err = s.Enough() // longitudes 360° apart are one place
	}
	if err == nil {
		s, notes, err = tidy(s, given)
	}
	return s, o, notes, prefixed(err)
}

// places checks At against the data, and returns it in the coordinates of the meshes.
func (o *AutoOptions) places(data survey.Survey) (points *mat.Dense, err error) {
	at, err := survey.Places(o.At, nil)
	if points = at.Points; err == nil && points.RawMatrix().Cols != data.Points.RawMatrix().Cols {
		err = fault.Invalid("the points have %d columns; give the %d that the data have", points.RawMatrix().Cols, data.Points.RawMatrix().Cols)
	}
	if err == nil && o.LonLat {
		points, err = survey.OnEarth(points)
	}
	if err != nil {
		return nil, fault.Invalid("in At, %w", err)
	}
	return points, nil
}

func fitAuto(ctx context.Context, s survey.Survey, o auto.Options) (*LatentFit, error) {
	choice, stopped := auto.Choose(ctx, s, o)
	if choice == nil {
		return nil, stopped
	}
	fit, err := newLatentFit(choice.Leading, latentPosterior{Blend: choice.Blend, automatic: true, lonLat: o.Radius > 0, workers: o.Workers})
	if err != nil {
		return nil, err
	}
	fit.Converged, fit.Iterations, fit.GaussianShare = stopped == nil, choice.Iterations, choice.GaussianShare
	fit.Notes = slices.Concat(choice.Reasons, fit.warnings(choice.Leading))
	return fit, stopped
}
