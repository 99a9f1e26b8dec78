package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/random/stream"
)

// Scores say how well measurements were predicted without being seen. A value that is
// Below a limit is scored as that limit, against the prediction raised to it.
type Scores struct {
	RMSE     float64 // of the predictive mean
	CRPS     float64 // the mean of [Prediction.CRPS]; smaller is better
	Coverage float64 // the share that fell in their central 90% interval
}

// String returns the scores on one line.
func (s Scores) String() string {
	return fmt.Sprintf("RMSE %.4g, CRPS %.4g, 90%% intervals cover %.1f%%", s.RMSE, s.CRPS, 100*s.Coverage)
}

// CrossValidate deals the rows of data at random into folds, from 2 to as many as
// there are rows, and predicts each fold from a [Latent] fit to the others. The
// deal depends only on the Seed and the number of rows, so families can be compared
// on the same folds. It costs one fit for each fold, and Progress sees them in turn.
// A covariate that is constant without some fold is left out of that fit.
//
// Its errors are those of Latent. [ErrNotConverged] comes with the scores of the
// best fits; after any other error the scores are zero.
func CrossValidate(ctx context.Context, mesh *fem.Mesh, data Data, folds int, opts *LatentOptions) (Scores, error) {
	o, err := opts.resolve(ctx)
	if err != nil {
		return Scores{}, err
	}
	components := opts.components(mesh)
	s, _, err := checkSum(components, data, o)
	if err != nil {
		return Scores{}, prefixed(err)
	}
	scores, err := crossValidate(ctx, s, folds, o.Seed, func(kept survey.Survey) (*LatentFit, error) { return fitSum(ctx, components, kept, o) })
	return scores, prefixed(err)
}

// crossValidate scores a way to fit.
func crossValidate(ctx context.Context, s survey.Survey, folds int, seed uint64, fitTo func(survey.Survey) (*LatentFit, error)) (Scores, error) {
	if _, err := s.Design(); err != nil {
		return Scores{}, err
	}
	n := s.Len()
	if folds < 2 || folds > n {
		return Scores{}, fault.Invalid("folds is %d; with %d points use from 2 to %d", folds, n, n)
	}
	if kept := n - (n+folds-1)/folds; kept < s.Fewest() {
		return Scores{}, fault.Invalid("%d folds leave %d points to fit, which needs %d; use more folds or points", folds, kept, s.Fewest())
	}
	var all tally
	var unconverged error
	deal := rand.New(stream.New(seed, 1)).Perm(n)
	for fold := range folds {
		var kept, held []int
		for r, card := range deal {
			if card%folds == fold {
				held = append(held, r)
			} else {
				kept = append(kept, r)
			}
		}
		inFold := func(err error) error { return fmt.Errorf("without fold %d of %d: %w", fold, folds, err) }
		usable := s.Independent(kept) // the fold may hold all of a rare class
		seen := usable.Select(kept)
		if err := seen.Enough(); err != nil {
			return Scores{}, inFold(err)
		}
		fit, err := fitTo(seen)
		if fit == nil {
			return Scores{}, inFold(err)
		}
		if err != nil {
			unconverged = cmp.Or(unconverged, inFold(err))
		}
		if err := all.add(ctx, fit, usable.Select(held)); err != nil {
			return Scores{}, inFold(err)
		}
	}
	return Scores{
		RMSE: floats.Norm(all.misses, 2) / math.Sqrt(float64(n)), CRPS: stat.Mean(all.crps, nil),
		Coverage: all.covered / float64(n),
	}, unconverged
}

// A tally holds the scores of single measurements.
type tally struct {
	misses, crps []float64
	covered      float64
}

// add scores a fit on measurements that it has not seen.
func (t *tally) add(ctx context.Context, fit *LatentFit, held survey.Survey) error {
	p, err := fit.posterior.predict(ctx, held, PredictOptions{Observed: true})
	if err != nil {
		return err
	}
	for r, y := range held.Values {
		if err := ctx.Err(); err != nil { // a score can take milliseconds
			return err
		}
		law := p.forecast.Law(r)
		for k := range law {
			part := &law[k]
			if held.ErrorSD != nil { // the slope is not finite at the origin of a transform, or beyond
				if sd := held.ErrorSD[r] * math.Exp(part.LogSlope(y)) / part.Scale; !fault.NotFinite(sd * sd) {
					part.Widen(sd * sd)
				}
			}
			if held.IsBelow(r) {
				part.Floored, part.Floor = true, max(y, part.Inverse(math.Inf(-1)))
			}
		}
		mean, _ := law.Moments()
		t.misses, t.crps = append(t.misses, y-mean), append(t.crps, law.CRPS(y))
		if law.Quantile(0.05) <= y && y <= law.Quantile(0.95) {
			t.covered++
		}
	}
	return nil
}
