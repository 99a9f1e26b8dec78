package ecm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/noise"
)

// evidence returns the least gain in log-likelihood that speaks for more
// parameters: what BIC asks, and at least what a test at the 1% level does.
func (s *sample) evidence(parameters int) float64 {
	return max(significant(parameters), float64(parameters)/2*math.Log(float64(len(s.areas))))
}

// significant returns the gain that so many idle parameters exceed once in a hundred times.
func significant(parameters int) float64 {
	return distuv.ChiSquared{K: float64(parameters)}.Quantile(0.99) / 2
}

// nearlyWhite is the shift above which the range is shorter than a cell or two.
const nearlyWhite = 1

var errNoStart = fault.Invalid("the data have no likelihood at the start; check the values in Start, or leave them out")

func (c chart) startShift() float64 { return c.Start[Kappa] / c.white.Rate * c.Start[Kappa] }
func (c chart) startShape() float64 { return c.Start[Tau] * c.white.Area }

// checkStart refuses a κ or τ that is out of all proportion to the mesh.
func (c chart) checkStart() error {
	w := c.white
	if k := c.startShift(); k < w.LeastShift || k > maxShift*maxShift {
		return fault.Invalid("Start.Kappa is %v; on this mesh use %.3g to %.3g",
			c.Start[Kappa], math.Sqrt(w.LeastShift*w.Rate), maxShift*math.Sqrt(w.Rate))
	}
	if s := c.startShape(); c.Family != noise.Gaussian && (s < minShape || s > maxShape*maxShape) {
		return fault.Invalid("Start.Noise.Tau is %v; on this mesh use %.3g to %.3g",
			c.Start[Tau], minShape/w.Area, maxShape*maxShape/w.Area)
	}
	return nil
}

// roughShift returns a guess of k from the data.
func (c chart) roughShift() float64 {
	return min(max(c.white.Roughness(len(c.Fields))/2, c.white.LeastShift), maxShift)
}

// isDirect tells whether the fit is one Gaussian stage.
func (c chart) isDirect() bool {
	return c.Family == noise.Gaussian && c.op.Len() == 0 && c.smoother == nil && c.roughShift() < nearlyWhite/4.0
}

// firstGuess returns the start of the Gaussian fit, and the chart with its spread.
func (c chart) firstGuess(ctx context.Context) (_ chart, y []float64, err error) {
	k := c.startShift()
	if math.IsNaN(k) {
		k = c.roughShift()
	}
	y = make([]float64, c.firstTerm()+c.op.Len())
	y[Kappa], y[Alpha], y[Tau] = bend(k), c.Start[Alpha]/2, bend(maxShape/shapeKnee)
	if c, err = c.about(ctx, y, 0); err != nil {
		return c, nil, err
	}
	r, err := c.residuals(ctx, y)
	if err != nil {
		return c, nil, err
	}
	mean, c2, _, _ := r.cumulants()
	y[Sigma], y[Gamma] = math.Log(c2)/2, r.theta[Gamma]+mean
	c.spread = math.Exp(y[Sigma])
	return c, y, nil
}

// asGaussian returns the coordinates of the Gaussian model with the same mean and variance.
func (p place) asGaussian() []float64 {
	y := slices.Clone(p.y)
	y[Tau], y[Mu], y[Gamma] = bend(maxShape/shapeKnee), 0, p.theta[Gamma]+p.theta[Mu]*p.theta[Tau]
	y[Sigma] = math.Log(p.law().Cumulant(2)) / 2
	return y
}

// preferWhite returns c and y as they are, or else with κ put and held at its bound
// if the stage cannot tell the field from white noise.
func (a *ascent) preferWhite(ctx context.Context, c chart, y []float64) (chart, []float64, error) {
	if a.Fixed[Kappa] || y[Kappa] < bend(nearlyWhite) {
		return c, y, nil
	}
	white, s := slices.Clone(y), new(*a.stage)
	white[Kappa], white[Alpha] = bend(maxShift), a.Start[Alpha]/2
	clear(a.terms(white))
	var err error
	if s.chart, err = s.about(ctx, white, 0); err != nil {
		return c, y, err
	}
	e, err := s.expect(ctx, white)
	if err != nil || !(e.total.Objective >= a.Value-a.evidence(1+a.op.Len())) {
		return c, y, err
	}
	c.white, c.held[Kappa], c.held[Alpha] = s.white, true, true
	return c, white, nil
}

// A trial is a start, on a chart that holds there, with its likelihood.
type trial struct {
	chart chart
	y     []float64
	value float64
}

// try returns the trial of y under a window of the given width.
func (c chart) try(ctx context.Context, y []float64, width float64) (trial, error) {
	c, err := c.about(ctx, y, c.allowedStrain(rough))
	if err != nil {
		return trial{}, err
	}
	s, err := c.newStage(ctx, y, width)
	if err != nil {
		return trial{}, err
	}
	e, err := s.expect(ctx, y)
	return trial{c, y, e.total.LogLikelihood()}, err
}

// userStart returns y with the values that the user gave to start from, or nil if
// there are none.
func (c chart) userStart(ctx context.Context, y []float64) ([]float64, error) {
	given := func(j int) bool { return !c.Fixed[j] && !math.IsNaN(c.Start[j]) }
	if !given(Tau) && !given(Sigma) && !given(Mu) && !given(Gamma) {
		return nil, nil
	}
	y = slices.Clone(y)
	if given(Kappa) {
		y[Kappa] = bend(c.startShift())
	}
	p, err := c.locate(ctx, y)
	if err != nil {
		return nil, err
	}
	law := slices.Clone(p.theta)
	for j, value := range [...]float64{Tau: p.startShape(), Sigma: p.Start[Sigma] / p.unit, Mu: p.Start[Mu] / p.unit} {
		if j >= Tau && given(j) {
			law[j] = value
		}
	}
	if theta := complexes(law); given(Gamma) {
		tau, _, drift := p.conversions(theta)
		law[Gamma] = real((number(p.Start[Gamma])*tau - p.centreDrift(theta)) / drift)
	}
	return p.withLaw(law[Tau], law[Sigma], law[Mu], law[Gamma]), nil
}
