package latent

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/internal/stream"
)

// An ascent is a stochastic approximation to the maximum of the penalised
// likelihood.
//
// The gradient is a sum over the vertices, and its sums over blocks of the mesh
// are nearly independent. So their outer products estimate the information. Those
// of single sweeps include the information that the missing weights hold, and make
// a step as safe as one of EM. Those of long averages do not, and measure how far
// the maximum is.
type ascent struct {
	*fitter
	chain  *chain
	centre point // of the penalty
	block  []int // of each vertex
	blocks int
	scores []point // of each vertex

	information *mat.SymDense // a moving average over single sweeps
	trail       []iterate
}

type iterate struct {
	at     point
	scores []point // of each block
}

const (
	warmUp          = 3   // sweeps before the first step
	ascentReach     = 0.4 // of one step, in any coordinate
	ascentTolerance = 0.2 // on the expected shortfall of the log-likelihood
	leastSteps      = 40

	// The penalty is a normal density about the start with these precisions, times
	// τ^tauPull. The pull on τ wins unless the data depart from the Gaussian model by
	// about two standard errors.
	tauPull = 0.5
)

var penaltyPrecision = point{logKappa: 1, logNoiseSD: 0.5, logScale: 0.25, logTau: 0, skew: 1}

// errNearGaussian ends an ascent in which τ has run off.
var errNearGaussian = errors.New("the data do not determine τ")

// newAscent starts from the Gaussian fit, with one jump for ten measurements.
func (f *fitter) newAscent() (*ascent, error) {
	e, start := f.post.Extent, f.at
	// The Gaussian fit often explains a few outliers by all noise, or by none.
	if start[logScale] < math.Log(0.3*e.Scale(math.Exp(start[logKappa]))) {
		kappa := e.Kappa(max(e.Diameter/10, e.Spacing()))
		start[logKappa], start[logScale] = math.Log(kappa), math.Log(0.7*e.Scale(kappa))
	}
	if start[logNoiseSD] < math.Log(0.01) {
		start[logNoiseSD] = math.Log(0.1)
	}
	start[logTau] = math.Log(min(float64(f.post.Len())/10/e.Measure, 1/e.Area))
	start = f.box.move(start, 0, point{})

	floors := f.post.Rounding()
	for i, area := range f.post.Areas {
		floors[i] = min(max(1e6*floors[i], 1e-6), 0.01) * math.Exp(2*start[logScale]) * area
	}
	c, err := newChain(f.post.Problem, start.parameters(f.Family), floors, rand.New(stream.New(f.Seed, 0)))
	if err != nil {
		return nil, err
	}
	f.at = start
	a := &ascent{fitter: f, chain: c, centre: start, scores: make([]point, len(floors))}
	a.partition()
	return a, nil
}

// partition cuts the mesh into blocks with equally many measurements.
func (a *ascent) partition() {
	n := float64(a.post.Len())
	size, count := min(max(math.Cbrt(2*n), n/256), n/12), 0.0
	a.block = make([]int, len(a.scores))
	for _, i := range a.chain.trees[0].Order() {
		if count >= size {
			a.blocks, count = a.blocks+1, 0
		}
		a.block[i] = a.blocks
		count += a.post.Counts[i]
	}
	a.blocks++
}

// run iterates until the average of the later half of the steps passes the test
// of convergence. It leaves that average in a.at, however it ends.
func (a *ascent) run(ctx context.Context) error {
	a.Shortfall = math.Inf(1)
	defer func() {
		if len(a.trail) > 0 {
			a.at = meanPoint(a.trail[len(a.trail)/2:])
		}
	}()
	for range warmUp {
		if err := a.chain.sweep(ctx, nil); err != nil {
			return err
		}
	}
	for a.Shortfall > ascentTolerance {
		if err := a.mayIterate(ctx); err != nil {
			return err
		}
		scores, err := a.measure(ctx)
		if err != nil {
			return err
		}
		a.trail = append(a.trail, iterate{a.at, scores})
		a.step(scores)
		a.report(a.Family, math.NaN())
		if a.at[logTau] >= a.box.hi[logTau] {
			return errNearGaussian
		}
		if steps := len(a.trail); steps >= leastSteps && steps%10 == 0 {
			a.Shortfall = a.shortfall(a.trail[steps/2:])
		}
	}
	return nil
}

// measure sweeps once, and returns each block's share of the gradient.
func (a *ascent) measure(ctx context.Context) ([]point, error) {
	if err := a.chain.sweep(ctx, a.scores); err != nil {
		return nil, err
	}
	if err := a.post.Condition(a.chain.prior); err != nil {
		return nil, err
	}
	byKappa, byNoise, err := a.post.Score(true)
	if err != nil {
		return nil, err
	}
	sums := make([]point, a.blocks)
	for i, score := range a.scores {
		score[logKappa], score[logNoiseSD] = byKappa[i], byNoise[i]
		if sum := floats.Sum(score[:]); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, errors.New("the gradient is not finite")
		}
		floats.Add(sums[a.block[i]][:], score[:])
	}
	return sums, nil
}

// derivatives returns the gradient at p of the penalised log-likelihood, and its
// information, from the scores of the blocks.
func (a *ascent) derivatives(p point, scores []point) (gradient point, information *mat.SymDense) {
	information = mat.NewSymDense(dimension, nil)
	for _, score := range scores {
		floats.Add(gradient[:], score[:])
		information.SymRankOne(information, 1, mat.NewVecDense(dimension, score[:]))
	}
	for i, precision := range penaltyPrecision {
		gradient[i] -= precision * (p[i] - a.centre[i])
		information.SetSym(i, i, 1.02*information.At(i, i)+max(precision, 0.25))
	}
	gradient[logTau] += tauPull
	return gradient, information
}

// step moves the parameters along the gradient.
func (a *ascent) step(scores []point) {
	gradient, information := a.derivatives(a.at, scores)
	if a.information != nil {
		memory := min(float64(len(a.trail))/10, 10)
		a.information.ScaleSym(memory, a.information)
		information.AddSym(information, a.information)
		information.ScaleSym(1/(1+memory), information)
	}
	a.information = information
	gain := 1 / math.Sqrt(1+float64(len(a.trail))/50)
	a.at = a.box.move(a.at, gain, a.box.newton(a.at, gradient[:], information, ascentReach))
	a.chain.set(a.at.parameters(a.Family))
}

// shortfall estimates how far the penalised log-likelihood at the mean of the
// iterates lies below its maximum: by the gradient that remains, and by the Monte
// Carlo error of that mean.
func (a *ascent) shortfall(window []iterate) float64 {
	const batches = 5
	mean, scores := meanPoint(window), make([]point, a.blocks)
	for _, it := range window {
		for b := range scores {
			floats.AddScaled(scores[b][:], 1/float64(len(window)), it.scores[b][:])
		}
	}
	gradient, information := a.derivatives(mean, scores)
	step := a.box.newton(mean, gradient[:], information, math.Inf(1))
	next := a.box.move(mean, 1, step)
	floats.Sub(next[:], mean[:])
	sum := math.Abs(floats.Dot(gradient[:], next[:]))
	for b := range batches {
		batch := meanPoint(window[b*len(window)/batches : (b+1)*len(window)/batches])
		d := mat.NewVecDense(dimension, floats.SubTo(batch[:], batch[:], mean[:]))
		sum += mat.Inner(d, information, d) / (batches * (batches - 1))
	}
	return sum / 2
}

// meanPoint averages so that a coordinate that rests on a wall stays exactly there.
func meanPoint(window []iterate) point {
	mean := window[0].at
	for _, it := range window {
		for i, x := range it.at {
			mean[i] += (x - window[0].at[i]) / float64(len(window))
		}
	}
	return mean
}
