package latent

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/estimate/internal/latent/warp"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
)

// The two measurements are so alike that rare jumps explain them better than normal noise.
func TestBridgeFindsTheGainOverTheGaussianModel(t *testing.T) {
	if testing.Short() {
		t.Skip("the quadrature is long")
	}
	const walks = 20
	data := survey.Standard{Values: []float64{0.6, 0.5}, ErrorVar: make([]float64, 2)}
	design := must(survey.Survey{Points: mat.NewDense(2, 1, []float64{0, 1}), Values: data.Values}.Design())
	op := must(operator.New(must(fem.Line([]float64{0, 1})), nil))
	m := must(newModel(t.Context(), Spec{Design: design, Components: []Component{{Operator: op, Alpha: 2}}, Response: Given(warp.Transform{})}, nil, Options{Workers: 1}))
	at := []float64{0.3, 0.5, -2, -0.7, 0} // log κ, the scale, the log noise SD, log τ and the skew
	e := m.estimate(at)
	jumpy, _ := segment{model: m, difference: 0.1}.integrate(at)
	gain := 1 / (e.Fields[0].Kappa*e.Fields[0].Kappa/2 + 2) // of K⁻¹ on a difference
	normal := distuv.Normal{Sigma: math.Sqrt(gain*gain*e.Fields[0].Noise.Cumulant(2) + 2*e.NoiseSD*e.NoiseSD)}
	want, got := math.Log(jumpy)-normal.LogProb(0.1), 0.0
	for seed := range uint64(walks) {
		a := &ascent{model: m, data: data, floors: []float64{1e-6, 1e-6}}
		for _, p := range append(m.parameters, m.shapes...) {
			a.box = append(a.box, newton.Axis{Lower: p.Lower, Upper: p.Upper})
		}
		a.team = must(newTeam(t.Context(), m.problem.NewPosterior(1), a.target(at), nil, Options{Workers: 1, Seed: seed}))
		a.scorer = m.newScorer(a.box, []int{0, 1})
		must(0, a.team.burn(context.Background(), warmUp))
		got += must(a.overGaussian(context.Background(), at)) / walks
	}
	if !(math.Abs(got-want) < 0.15*want) {
		t.Errorf("the gain is %v, want %v", got, want)
	}
}
