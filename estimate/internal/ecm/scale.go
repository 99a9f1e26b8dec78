package ecm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate/internal/ecm/amplitude"
	"github.com/lapfield/lapfield/estimate/internal/ecm/rank"
)

const (
	// leastAmplitudeValues is the fewest values from which an amplitude is fitted. With
	// fewer, even its few broadest features would be off by a quarter.
	leastAmplitudeValues = 200

	// mostDependence bounds what is put down to likeness between neighbours. The rest may
	// be amplitude that is finer than the fit has yet.
	mostDependence = 1.5

	// faintest is the least SD of the noise, over its SD on the whole mesh. A lake has
	// none at all, and would take the likelihood to infinity.
	faintest = 1e-3
)

// A scaling is the amplitude s on a chart. It scales the noise about its mean, so
//
//	d = (Λ − γ̄a − μτa·(1 − s)) / s.
//
// The product of s over the sites is 1, which keeps the Jacobian as it is.
type scaling struct {
	amplitude.Fit
	inverse []float64 // 1/s at the sites of one field; nil if s is 1
	lag     []float64 // a·(1 − s) there
}

func (c chart) newScaling(fit amplitude.Fit) scaling {
	s := scaling{Fit: fit}
	if fit.Log == nil {
		return s
	}
	s.inverse, s.lag = make([]float64, len(c.white.Sites)), make([]float64, len(c.white.Sites))
	for site, i := range c.white.Sites {
		s.inverse[site] = math.Exp(-fit.Log[i])
		s.lag[site] = c.white.Areas[site] * (1 - 1/s.inverse[site])
	}
	return s
}

func (s scaling) flat() bool { return s.inverse == nil }

// at returns s at a site of any field.
func (s scaling) at(site int) float64 {
	if s.flat() {
		return 1
	}
	return 1 / s.inverse[site%len(s.inverse)]
}

// amplitudeScore returns the score of log s, with the parameters held at y.
//
// Its part for the scale comes from the moments of the E-step, and so has no bias at
// a censored site. Under skewed noise s also moves the peak of the density. That part
// fades out as the peak becomes a pole, where it would give the score many roots.
// The score has the workspace to itself while it is in use.
func (s *stage) amplitudeScore(ctx context.Context, y []float64) (amplitude.Score, error) {
	r, err := s.residuals(ctx, y)
	if err != nil {
		return nil, err
	}
	law, sites := r.law(), s.white.Sites
	centred, d, slopes, scales := s.work.scaled, r.d, s.work.slope, s.work.precision
	for i, a := range s.areas {
		centred[i] = (r.d[i] - law.Mu*law.Tau*a) * s.scaling.at(i)
	}
	floor, hasPole := r.leastAmplitude(centred), s.hasPole()
	return func(dst, log []float64) (squares float64, _ error) {
		clear(dst)
		for site, i := range sites {
			inverse := math.Exp(-log[i])
			dst[i] = (floor * inverse) * (floor * inverse)
			for j := site; j < len(d); j += len(sites) {
				d[j] = centred[j]*inverse + law.Mu*law.Tau*s.areas[j]
			}
		}
		s.likelihood.Scales(slopes, scales, law, d)
		for site, i := range sites {
			lift, sum := dst[i], 0.0 // the lift holds quiet ground at the floor
			for j := site; j < len(d); j += len(sites) {
				shape, share := law.Tau*s.areas[j], 1.0
				if hasPole {
					share = min(max(shape-1, 0), 1)
				}
				score := lift + (scales[j] + share*slopes[j]*law.Mu*shape)
				sum, squares = sum+score, squares+score*score
			}
			dst[i] = sum
		}
		return squares, ctx.Err()
	}, nil
}

// leastAmplitude returns the s at which the score of ground without noise is zero. The
// noise is then half of what rounding adds, or else the faintest.
func (r residuals) leastAmplitude(centred []float64) float64 {
	const roundingSD = 1.0 / 3 // over the most that rounding can do
	noise := max(roundingSD/2*rank.Median(r.roundingErrors()), faintest*rms(centred))
	return noise / math.Sqrt(r.law().Cumulant(2))
}

// dependence returns how much more a sum of scores varies for their likeness between
// neighbours. On real ground one feature is large noise at several sites, which an
// amplitude must not take for several witnesses. Before there is one, it cannot be told.
func (c chart) dependence(score amplitude.Score) (float64, error) {
	if c.scaling.flat() {
		return 1, nil
	}
	scores := make([]float64, len(c.scaling.Log))
	if _, err := score(scores, c.scaling.Log); err != nil {
		return 0, err
	}
	for site, i := range c.white.Sites {
		scores[site] = scores[i]
	}
	scores = scores[:len(c.white.Sites)]
	floats.AddConst(-stat.Mean(scores, nil), scores)
	product, _ := c.white.NeighbourProduct(scores)
	correlation := product / (rms(scores) * rms(scores))
	return min(max(1, 1+2*float64(c.Mesh.Dim())*correlation), mostDependence), nil
}

// chooseAmplitude returns the chart with the amplitude that suits the end of an ascent,
// and the same point on it.
func (a *ascent) chooseAmplitude(ctx context.Context) (chart, []float64, error) {
	score, err := a.amplitudeScore(ctx, a.Y)
	if err != nil {
		return chart{}, nil, err
	}
	dependence, err := a.dependence(score)
	if err != nil {
		return chart{}, nil, err
	}
	fit, mean, err := a.smoother.Choose(a.scaling.Fit, score, len(a.areas), dependence)
	if err != nil {
		return chart{}, nil, err
	}
	p, err := a.locate(ctx, a.Y)
	if err != nil {
		return chart{}, nil, err
	}
	law, factor := p.law(), math.Exp(mean)
	if p.scaling = p.newScaling(fit); p.scaling.flat() {
		return a.chart, a.Y, nil
	}
	p.calm = 1 - floats.Sum(p.scaling.inverse)/floats.Dot(p.scaling.inverse, p.scaling.inverse)
	p.spread *= factor
	return p.chart, p.withLaw(law.Tau, factor*law.Sigma, factor*law.Mu, p.theta[Gamma]+(1-factor)*law.Mu*law.Tau), nil
}

// refineAmplitude is the conditional step for the amplitude. It returns the chart
// with the new one, and its gain.
func (a *ascent) refineAmplitude(ctx context.Context) (chart, float64, error) {
	c := a.chart
	if c.scaling.flat() {
		return c, 0, nil
	}
	score, err := a.amplitudeScore(ctx, a.Y)
	if err != nil {
		return c, 0, err
	}
	fit, gain, err := c.smoother.Refine(c.scaling.Fit, score)
	c.scaling = c.newScaling(fit)
	return c, gain, err
}

// scaled divides x, which has a value at the sites of one field, by s.
func (s scaling) scaled(x []float64) []float64 {
	if !s.flat() {
		floats.Mul(x, s.inverse)
	}
	return x
}

// meanSquare returns that of s over the sites.
func (s scaling) meanSquare() float64 {
	if s.flat() {
		return 1
	}
	sum := 0.0
	for _, inverse := range s.inverse {
		sum += 1 / (inverse * inverse)
	}
	return sum / float64(len(s.inverse))
}
