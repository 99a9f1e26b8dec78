package latent

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/noise"
)

// An ascent is a stochastic approximation to the maximum of the penalised
// likelihood.
//
// The gradient is a sum over the vertices, and its sums over patches of the mesh
// are nearly independent. So their outer products estimate the information. Those
// of single sweeps include the information that the missing weights hold, and make
// a step as safe as one of EM. Those of long averages do not, and measure how far
// the maximum is.
type ascent struct {
	*model
	counter *run
	data    survey.Standard
	floors  []float64 // the variance of Λ at V = 0
	team    *team
	scorer  scorer
	box     newton.Box
	penalty penalty
}

// An iterate is a point with the scores of each patch there, averaged over the chains.
type iterate struct {
	y      []float64
	scores *mat.Dense
	states []snapshot // kept in the later half of an ascent
}

// A peak is the outcome of an ascent. Its y is nil if no step was made.
type peak struct {
	y           []float64
	information *mat.SymDense
	shortfall   float64
	window      []iterate // around y, if the ascent converged
}

const (
	warmUp      = 3   // sweeps before the first step: chains meet in as many
	ascentReach = 0.4 // of one step, in any coordinate, which the chains can follow
	leastSteps  = 20  // so that each batch of the later half has two
	batches     = 5   // whose means give the Monte Carlo error

	// Imputed values move by about the noise SD in a round, so a smaller one would freeze them.
	leastCensoredNoiseSD = 0.03
)

// tolerance returns the shortfall that ends an ascent of so many steps. It eases
// on a flat ridge, but stays well below the 2.5 by which the true parameters fall
// short on average.
func tolerance(steps int) float64 { return min(0.2+float64(steps)/400, 1) }

// errNearGaussian ends an ascent in which every τ has run off.
var errNearGaussian = errors.New("the data do not determine τ")

func (r *run) newAscent(ctx context.Context, gaussian *attempt) (*ascent, error) {
	a := &ascent{model: gaussian.model, counter: r, data: gaussian.data}
	for _, p := range slices.Concat(a.parameters, a.shapes) {
		a.box = append(a.box, newton.Axis{Lower: p.Lower, Upper: p.Upper, Reach: ascentReach, Held: p.gaussianOnly})
	}
	least := max(leastNoiseSD, a.Resolution(a.data.Units))
	if a.Below != nil {
		least = max(least, leastCensoredNoiseSD)
	}
	a.box[a.logNoiseSD].Lower = math.Log(least)
	start := a.box.Nearest(gaussian.withJumps(ctx, gaussian.summit))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if math.IsInf(gaussian.value(ctx, start, 0.1).Value, 0) {
		return nil, errors.New("the start cannot be evaluated")
	}
	a.penalty, a.floors = a.model.penalty(start), floors(gaussian.post, a.prior(start, a.data))
	var err error
	if a.team, err = newTeam(ctx, gaussian.post, a.target(start), gaussian.standIns, r.Options); err != nil {
		return nil, err
	}
	a.scorer = a.newScorer(a.box, a.team.trees[0].Order())
	return a, nil
}

// run iterates until the average of the later half of the steps passes the test
// of convergence. It returns the best estimate however it ends.
func (a *ascent) run(ctx context.Context) (peak, error) {
	var trail []iterate
	pace := pace{Box: a.box}
	y, shortfall := a.penalty.centre, math.Inf(1)
	err := a.team.burn(ctx, warmUp)
	for err == nil {
		var scores []*mat.Dense
		if scores, err = a.measure(ctx, y); err != nil {
			break
		}
		trail = append(trail, iterate{y, meanScores(scores), a.team.snapshots()})
		if early := len(trail)/2 - 1; early >= 0 {
			trail[early].states = nil
		}
		y = pace.step(a.derivatives(y, scores...))
		a.team.set(a.target(y))
		a.counter.report(a.model, y, a.data.Units, math.NaN())
		if steps := len(trail); a.ranOff(y) {
			err = errNearGaussian
		} else if steps >= leastSteps && steps%batches == 0 {
			top := a.extrapolate(trail[steps/2:])
			if shortfall = top.shortfall; shortfall < tolerance(steps) {
				return top, nil
			}
		}
	}
	if len(trail) == 0 {
		return peak{shortfall: shortfall}, err
	}
	return peak{y: meanPoint(trail[len(trail)/2:]), shortfall: shortfall}, err
}

// sample returns the posterior at a peak. The chains were already near equilibrium there, so
// their states along the way serve as members, each at a quarter of the cost of a new one.
func (a *ascent) sample(ctx context.Context, top peak) (*krige.Ensemble, error) {
	target, rounds := a.target(top.y), min(len(top.window), a.team.rounds())
	a.team.set(target)
	var earlier [][]krige.Prior
	for round := range rounds {
		it := top.window[((round+1)*len(top.window)-1)/rounds]
		sites, priors := a.sites(it.y), make([]krige.Prior, len(it.states))
		for k, state := range it.states {
			priors[k] = target.Given(state.logWeights, sites)
			priors[k].Values = state.values
		}
		earlier = append(earlier, priors)
	}
	return a.team.sample(ctx, earlier)
}

// ranOff reports whether every τ is at its upper bound.
func (a *ascent) ranOff(y []float64) bool {
	return !slices.ContainsFunc(a.fields, func(f *field) bool { return f.Family != noise.Gaussian && y[f.logTau] < a.box[f.logTau].Upper })
}

// measure sweeps each chain once, and returns its scores.
func (a *ascent) measure(ctx context.Context, y []float64) ([]*mat.Dense, error) {
	if err := a.counter.mayIterate(ctx); err != nil {
		return nil, err
	}
	return a.scorer.measure(ctx, a.team, y)
}

// derivatives returns the gradient at y of the penalised log-likelihood, and its
// information, as means over sets of scores.
func (a *ascent) derivatives(y []float64, sets ...*mat.Dense) newton.Point {
	return a.penalty.addTo(a.scorer.derivatives(y, sets))
}

// move returns the point of the box nearest to y + length·step.
func (a *ascent) move(y []float64, length float64, step []float64) []float64 {
	return a.box.Nearest(floats.AddScaledTo(make([]float64, len(y)), y, length, step))
}

// extrapolate takes a Newton step from the mean of the iterates. It also estimates
// how far the objective at that mean lies below its maximum: by the gradient that
// remains, and by the Monte Carlo error.
func (a *ascent) extrapolate(window []iterate) peak {
	var scores []*mat.Dense
	for _, it := range window {
		scores = append(scores, it.scores)
	}
	mean := meanPoint(window)
	at := a.derivatives(mean, meanScores(scores))
	next := a.move(mean, 1, a.box.Direction(mean, at.Grad, at.Information))
	floats.Sub(next, mean)
	sum := math.Abs(floats.Dot(at.Grad, next))
	for b := range batches {
		batch := meanPoint(window[b*len(window)/batches : (b+1)*len(window)/batches])
		d := mat.NewVecDense(len(mean), floats.SubTo(batch, batch, mean))
		sum += mat.Inner(d, at.Information, d) / (batches * (batches - 1))
	}
	return peak{a.move(mean, 1, a.box.Damped(mean, at.Grad, at.Information)), at.Information, sum / 2, window}
}

func meanScores(sets []*mat.Dense) *mat.Dense {
	patches, columns := sets[0].Dims()
	mean := mat.NewDense(patches, columns, nil)
	for _, scores := range sets {
		floats.AddScaled(mean.RawMatrix().Data, 1/float64(len(sets)), scores.RawMatrix().Data)
	}
	return mean
}

// meanPoint averages so that a coordinate that rests on a wall stays exactly there.
func meanPoint(window []iterate) []float64 {
	first := window[0].y
	mean := slices.Clone(first)
	for _, it := range window {
		for i, x := range it.y {
			mean[i] += (x - first[i]) / float64(len(window))
		}
	}
	return mean
}
