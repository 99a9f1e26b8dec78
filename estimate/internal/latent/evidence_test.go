package latent

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/latent/warp"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

// A normal likelihood averaged over a normal prior is a normal density, wherever it is expanded.
func TestEvidenceIsExactForANormalLikelihood(t *testing.T) {
	likelihood := distuv.Normal{Mu: 2, Sigma: 0.5}
	at := newton.Point{Y: []float64{1.2}, Value: likelihood.LogProb(1.2), Grad: []float64{0.8 * 4}, Information: mat.NewSymDense(1, []float64{4})}
	got, want := belief{[]float64{-1}, []float64{1.0 / 9}}.evidence(at), distuv.Normal{Mu: -1, Sigma: math.Hypot(3, 0.5)}.LogProb(2)
	if !scalar.EqualWithinAbs(got, want, 1e-12) {
		t.Errorf("the evidence is %v, want %v", got, want)
	}
}

func TestAveragedMembersSpreadAsTheStandardErrors(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 2)), survey.Survey{Points: mat.NewDense(80, 1, nil)}
	for r := range 80 {
		s.Points.Set(r, 0, rng.Float64())
		s.Values = append(s.Values, math.Sin(30*s.Points.At(r, 0))+0.3*rng.NormFloat64())
	}
	op := must(operator.New(must(fem.Line(floats.Span(make([]float64, 60), -0.1, 1.1))), nil))
	spec := Spec{Design: must(s.Design()), Components: []Component{{Operator: op, Family: noise.Gaussian, Alpha: 2}}, Response: Given(warp.Transform{}), Lean: true}
	r := must(Fit(context.Background(), spec, Options{Workers: 1, MaxIterations: 50, Tolerance: 1e-3}))
	var logs []float64
	for _, member := range r.Averaged(context.Background(), 1).Priors {
		logs = append(logs, math.Log(member.NoiseSD))
	}
	mean, sd := stat.PopMeanStdDev(logs, nil)
	if want := r.StdErr(func(e Estimate) float64 { return math.Log(e.NoiseSD) }); !scalar.EqualWithinAbs(mean, math.Log(r.NoiseSD), 1e-9) || !scalar.EqualWithinRel(sd, want, 0.1) {
		t.Errorf("the log noise SD of the members is %v ± %v, want %v ± %v", mean, sd, math.Log(r.NoiseSD), want)
	}
}
