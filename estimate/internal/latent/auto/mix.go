package auto

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapfield/lapfield/estimate/internal/latent/blend"
)

// leastOdds is the weight, beside the best, below which a candidate is not worth its cost.
const leastOdds = 0.05

// odds returns the weight of a Gaussian candidate beside the best. No candidate is the truth, so
// the odds are the root of those that the scores give.
func (s *search) odds(c *candidate) float64 { return math.Exp((c.score() - s.best.score()) / 2) }

// jumpShare returns the weight of the Laplace candidate. It differs from the others at every point,
// so the difference of their scores has an error that grows as the root of the number of points.
func (s *search) jumpShare() float64 {
	if s.jumpy == nil {
		return 0
	}
	const most = 0.85 // a Gaussian share guards against peaks that few points cannot confirm
	share := most / (1 + math.Exp((s.best.score()-s.jumpy.score())/(0.5*math.Sqrt(float64(s.Len())))))
	if share < leastOdds {
		return 0
	}
	return share
}

type share struct {
	*candidate
	weight float64
}

// shares returns the candidates with their weights, the greatest first.
func (s *search) shares() (all []share) {
	var total float64
	for _, c := range s.candidates {
		total += s.odds(c)
	}
	jumps := s.jumpShare()
	for _, c := range s.candidates {
		all = append(all, share{c, (1 - jumps) * s.odds(c) / total})
	}
	if jumps > 0 {
		all = append(all, share{s.jumpy, jumps})
	}
	slices.SortStableFunc(all, func(a, b share) int { return cmp.Compare(b.weight, a.weight) })
	return all
}

// mix returns the mixture of the candidates.
func (s *search) mix(ctx context.Context) *Choice {
	const (
		fewPoints = 1000 // beyond which the errors of the estimates widen no interval by 1%
		mostFlops = 1e10 // in a factorisation, for each unit of weight: averaging takes a dozen
	)
	shares := s.shares()
	choice := &Choice{Blend: blend.Blend{Design: s.Design}, Leading: shares[0].Result, Iterations: s.iterations}
	if shares[0].jumps {
		choice.GaussianShare = 1 - shares[0].weight
	}
	for _, c := range shares {
		fit := blend.Fit{Ensemble: c.Posterior, Units: c.Units, Weight: c.weight, Unresolved: c.Unresolved(), Hidden: s.hidden * c.NoiseSD * c.NoiseSD}
		if !c.jumps && ctx.Err() == nil && s.Len() <= fewPoints && c.Posterior.Flops() < c.weight*mostFlops {
			fit.Ensemble = c.Averaged(ctx, s.Workers)
		}
		choice.Blend.Fits = append(choice.Blend.Fits, fit)
	}
	s.explain(shares)
	choice.Reasons = s.reasons
	return choice
}

// A trial is a departure that was tried, with what it added to the score.
type trial struct {
	name string
	gain float64
}

// explain adds the outcome of the trials and the mixture to the reasons.
func (s *search) explain(shares []share) {
	var helped, failed []string
	for _, t := range s.trials {
		if text := fmt.Sprintf("%s (%+.1f)", t.name, t.gain); t.gain > 0 {
			helped = append(helped, text)
		} else {
			failed = append(failed, text)
		}
	}
	if helped != nil {
		s.because("The data favour, by these gains in log evidence: %s.", strings.Join(helped, ", "))
	}
	if failed != nil {
		s.because("They do not favour: %s.", strings.Join(failed, ", "))
	}
	if lead := shares[0]; len(shares) == 1 {
		s.because("Predictions come from %v.", lead.recipe)
	} else {
		s.because("Predictions mix %d models. The leading one, with %.0f%% of the weight, is %v.", len(shares), 100*lead.weight, lead.recipe)
	}
	if shortfall := shares[0].Shortfall; shortfall > max(2, 2*amplitudeTolerance*float64(s.Len())) {
		s.because("Its fit stopped early, about %.2g below the maximum of its log-likelihood.", shortfall)
	}
	if jumps := s.jumpShare(); jumps > 0 && !shares[0].jumps {
		s.because("The Laplace field has %.0f%%.", 100*jumps)
	}
}
