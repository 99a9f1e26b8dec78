package latent

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/garbage"
	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/newton"
)

// A likelihood is that of the Gaussian model, as a function of y. It owns a posterior,
// which each of its methods leaves conditioned at the y that it was given.
type likelihood struct {
	*model
	post       *krige.Posterior
	standIns   standIns
	restricted bool
	tolerance  float64
	at         []float64 // where post is conditioned
}

// An evaluation holds the log-likelihood at Y, and perhaps its derivatives. The value is
// −∞ where rounding defeats it.
type evaluation struct {
	newton.Point
	data     survey.Standard
	rounding float64 // in the value
}

// mostRounding is the most that rounding may move a log-likelihood.
const mostRounding = 0.1

// value returns the log-likelihood alone, with the stand-ins settled to tol.
func (l *likelihood) value(ctx context.Context, y []float64, tol float64) evaluation {
	e := evaluation{Point: newton.Point{Y: y, Value: math.Inf(-1)}}
	garbage.Collect(10 * math.Pow(float64(len(l.problem.Areas)), 1.5)) // the operations of a factor in the plane
	l.at = y
	var err error
	if e.data, err = l.standard(y); err != nil {
		return e
	}
	censored, err := l.standIns.settle(ctx, l.post, l.prior(y, e.data), l.restricted, tol)
	if err != nil {
		return e
	}
	if value, err := l.post.LogLikelihood(l.restricted); err == nil && !math.IsNaN(value+censored) {
		e.Value = value + censored + e.data.LogJacobian
	}
	return e
}

// derivatives returns the log-likelihood with its gradient and average information. The value
// is −∞ if the context has ended.
func (l *likelihood) derivatives(ctx context.Context, y []float64) evaluation {
	e := l.value(ctx, y, l.tolerance/10)
	if math.IsInf(e.Value, 0) || ended(ctx) {
		e.Value = math.Inf(-1)
		return e
	}
	gradient, err := l.post.Gradient(l.restricted)
	if e.rounding = floats.Sum(l.post.Rounding()); err != nil || !(e.rounding < mostRounding) {
		e.Value = math.Inf(-1)
		return e
	}
	changes := make([]krige.Change, len(y))
	e.Grad = make([]float64, len(y))
	for j, p := range l.parameters {
		changes[j], e.Grad[j] = p.change(y)
		e.Grad[j] += floats.Sum(l.problem.Shares(gradient, changes[j]))
	}
	e.Information = l.post.Information(changes)
	return e
}
