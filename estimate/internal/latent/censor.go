package latent

import (
	"context"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
)

// In a Gaussian model a censored value is replaced by a stand-in: a noisier measurement,
// somewhat below the limit, that has the same effect on the mean and variance of the
// posterior. This is expectation propagation. Where the stand-ins have settled, the
// likelihood has the gradient of the model with them as its data.

// A standIn replaces the value of one row.
type standIn struct {
	row       int
	offset    float64 // from the limit
	precision float64 // of the error that it adds
}

// standIns serve as the start of the next settling, which is quick if the prior is near.
type standIns []standIn

func newStandIns(below []bool) (all standIns) {
	for r, censored := range below {
		if censored {
			all = append(all, standIn{row: r, offset: -0.5, precision: 4})
		}
	}
	return all
}

// replace returns the prior with the stand-ins for the limits.
func (all standIns) replace(p krige.Prior) krige.Prior {
	if len(all) > 0 {
		p.Values, p.Noise = slices.Clone(p.Values), slices.Clone(p.Noise)
	}
	for _, s := range all {
		p.Values[s.row] += s.offset
		p.Noise[s.row] += 1 / s.precision
	}
	return p
}

// settle conditions post on the prior with stand-ins, which it moves until the
// log-likelihood is good to about tol. It returns what to add to that of post. If the context
// ends, the unsettled stand-ins still give a sound posterior.
func (all standIns) settle(ctx context.Context, post *krige.Posterior, prior krige.Prior, restricted bool, tol float64) (float64, error) {
	const mostRounds = 100
	if len(all) == 0 {
		return 0, post.Condition(prior)
	}
	// All move at once, so neighbours overshoot together unless each goes part of the way.
	share, before := 0.8, math.Inf(1)
	for round := 0; ; round++ {
		if err := post.Condition(all.replace(prior)); err != nil {
			return 0, err
		}
		var correction, misfit float64
		mean, variance := post.LeftOut(restricted)
		better := slices.Clone(all)
		for k, s := range all {
			c := cavity{mean[s.row] - prior.Values[s.row], variance[s.row] + prior.Noise[s.row]}
			better[k] = c.match(s)
			correction, misfit = correction+c.logRatio(s), misfit+c.divergence(s, better[k])
		}
		if !(misfit > tol) || round == mostRounds || ended(ctx) {
			return correction, nil
		}
		if misfit > before {
			share = max(share/1.5, 0.1)
		}
		before = misfit
		for k, s := range all {
			old, next := (1-share)*s.precision, share*better[k].precision
			all[k].precision, all[k].offset = old+next, (old*s.offset+next*better[k].offset)/(old+next)
		}
	}
}

// A cavity is the normal law of a value less its limit, given the other rows.
type cavity struct{ mean, variance float64 }

// match returns the stand-in that gives the cavity the moments that it has below zero.
func (c cavity) match(s standIn) standIn {
	const least = 1e-9 // of either share of the variance, so that both precisions are finite
	sd := math.Sqrt(c.variance)
	_, hazard, excess := lowerTail(-c.mean / sd)
	lost := min(max(hazard*excess, least), 1-least)
	s.offset, s.precision = c.mean-sd/excess, lost/((1-lost)*c.variance)
	return s
}

// logRatio returns the log of the chance of lying below zero, over the density of a stand-in.
func (c cavity) logRatio(s standIn) float64 {
	logChance, _, _ := lowerTail(-c.mean / math.Sqrt(c.variance))
	miss, variance := s.offset-c.mean, c.variance+1/s.precision
	return logChance + (math.Log(2*math.Pi*variance)+miss*miss/variance)/2
}

// divergence returns about the Kullback–Leibler divergence between what two stand-ins make
// of the cavity.
func (c cavity) divergence(s, t standIn) float64 {
	p, q := 1/c.variance+s.precision, 1/c.variance+t.precision
	shift, widening := s.precision*(s.offset-c.mean)/p-t.precision*(t.offset-c.mean)/q, math.Log(p/q)
	return shift*shift*max(p, q)/2 + widening*widening/4
}

// lowerTail returns log Φ(z), the hazard φ(z)/Φ(z), and the hazard plus z.
func lowerTail(z float64) (logChance, hazard, excess float64) {
	const far = -20 // below it the sum cancels, and a continued fraction is exact
	logDensity := -(z*z + math.Log(2*math.Pi)) / 2
	if z > far {
		chance := math.Erfc(-z/math.Sqrt2) / 2
		hazard = math.Exp(logDensity) / chance
		return math.Log(chance), hazard, hazard + z
	}
	for k := 12.0; k > 0; k-- {
		excess = k / (excess - z)
	}
	return logDensity - math.Log(excess-z), excess - z, excess
}
