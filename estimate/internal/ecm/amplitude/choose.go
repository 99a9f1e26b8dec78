package amplitude

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// price is what an effective parameter must gain in log-likelihood. AIC's 1 predicts
	// best, but often follows chance; the marginal likelihood of such a penalty asks about 2.
	price = 2

	// threshold is what an amplitude must gain, beyond its price, not to be flat. A
	// stationary field does so less than once in a hundred times.
	threshold = 3

	// leastValues is the fewest values for each effective parameter.
	leastValues = 10

	// highest is the rung at which a site has half the say in its own amplitude.
	highest = 0
)

// A candidate is the fit at one rung.
type candidate struct {
	rung             int
	merit, effective float64
}

// Choose returns the amplitude whose smoothness suits the data, of which there are so
// many values, and the mean that was taken out of its log. From a flat start it tries
// every rung, and may stay flat. From any other it tries those nearby. Dependence is
// the variance of a sum of scores over what independent ones would have.
func (s *Smoother) Choose(from Fit, score Score, values int, dependence float64) (fit Fit, mean float64, err error) {
	c, err := s.newClimber(from, score)
	if err != nil {
		return from, 0, err
	}
	// Scores vary more than their curvature says if the law is wrong, as a Gaussian one
	// is for jumps. Chance then gains more from each parameter (Takeuchi, 1976). The variance
	// is that of single values, since in a sum over replicates the amplitude would swell it.
	c.information = floats.Sum(c.curvatures) / floats.Sum(s.mass)
	variance := c.squares / float64(len(s.sites))
	if from.Log == nil {
		variance -= s.mean(c.scores) * s.mean(c.scores) * float64(len(s.sites)) / float64(values)
	}
	dispersion := dependence * variance / s.mean(c.curvatures)
	if !(dispersion > 0) {
		return from, 0, nil
	}
	first := s.lowest
	if from.Log != nil {
		first = max(first, int(math.Round(math.Log(from.shift)/math.Log(ratio)))-2)
	}
	tried, log, err := c.scan(first, dispersion, float64(values)/leastValues, from.Log != nil)
	if err != nil || log == nil {
		return from, 0, err
	}
	rung, best := peak(tried)
	if from.Log == nil && best.merit < threshold {
		return from, 0, nil
	}
	c.Log, c.Effective, c.variance = log, best.effective, dispersion/c.information
	c.Error = math.Sqrt(c.variance * c.Effective / floats.Sum(s.mass))
	if err := c.retune(math.Pow(ratio, rung)); err != nil {
		return from, 0, err
	}
	err = c.climb(tolerance(c.Effective))
	fit, mean = c.centred()
	return fit, mean, err
}

// tolerance returns the gain of a last step, whose own error is then small beside the
// differences between rungs.
func tolerance(effective float64) float64 { return 1 + effective/4 }

// scan fits ever rougher amplitudes, up to the most effective parameters or, if it is
// local, until their merit falls. It also returns the η of the best.
func (c *climber) scan(first int, dispersion, most float64, local bool) (tried []candidate, log []float64, err error) {
	best, effective := math.Inf(-1), c.Effective/ratio
	for rung := first; rung <= highest && effective*ratio < most; rung++ {
		if _, err := c.logDet(rung); err != nil {
			return nil, nil, err
		}
		if err := c.retune(math.Pow(ratio, float64(rung))); err != nil {
			return nil, nil, err
		}
		if err := c.climb(tolerance(ratio * effective)); err != nil {
			return nil, nil, err
		}
		if effective, err = c.effective(rung); err != nil {
			return nil, nil, err
		}
		merit := c.gain/dispersion - price*effective
		if tried = append(tried, candidate{rung, merit, effective}); merit > best {
			best, log = merit, append(log[:0], c.Log...)
		} else if local {
			break
		}
	}
	return tried, log, nil
}

// peak returns the best candidate, moved to the top of the parabola through it and
// its neighbours, and its fractional rung. The choice is thus continuous in the data.
func peak(tried []candidate) (rung float64, best candidate) {
	at := 0
	for j, c := range tried {
		if c.merit > tried[at].merit {
			at = j
		}
	}
	best = tried[at]
	isTried := func(j int) bool { return 0 <= j && j < len(tried) }
	loss := func(j int) float64 {
		if !isTried(j) { // any fixed loss lets a tie at an end meet the other side half way
			return price * best.effective
		}
		return best.merit - tried[j].merit
	}
	offset, next := (loss(at-1)-loss(at+1))/(loss(at-1)+loss(at+1))/2, at+1
	if offset < 0 {
		next = at - 1
	}
	if !isTried(next) {
		return float64(best.rung), best
	}
	best.effective *= math.Pow(tried[next].effective/best.effective, math.Abs(offset))
	return float64(best.rung) + offset, best
}
