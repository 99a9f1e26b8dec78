package latent

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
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

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// segment is a mesh of two vertices, measured at both. With the intercept
// integrated out, the data are the difference of the two measurements. If the second is
// censored, they say that the difference is at least so large.
type segment struct {
	*model
	difference, errorVar float64
}

// integrate returns the likelihood at p, and the posterior mean of the first
// weight, by the trapezoid rule in both log weights.
func (s segment) integrate(y []float64) (likelihood, weight float64) {
	at, noiseSD := s.estimate(y).Fields[0], s.estimate(y).NoiseSD
	law, shape := at.Noise, at.Noise.Tau/2
	gain := 1 / (at.Kappa*at.Kappa/2 + 2) // of K⁻¹ on a difference
	if at.Alpha == 4 {
		gain *= gain / 2
	}
	const step = 0.2
	var v, mass []float64
	for u := -100.0; u < 5; u += step {
		x := math.Exp(u)
		density := distuv.Gamma{Alpha: shape, Beta: 1}.Prob(x)
		if law.Family == noise.NIG {
			density = shape / math.Sqrt(2*math.Pi*x*x*x) * math.Exp(-(x-shape)*(x-shape)/(2*x))
		}
		v, mass = append(v, x), append(mass, density*x*step)
	}
	chance := distuv.Normal.Prob
	if s.Below != nil {
		chance = distuv.Normal.Survival
	}
	for i := range v {
		for j := range v {
			variance := gain*gain*law.Sigma*law.Sigma*(v[i]+v[j]) + 2*noiseSD*noiseSD + s.errorVar
			given := distuv.Normal{Mu: gain * law.Mu * (v[i] - v[j]), Sigma: math.Sqrt(variance)}
			m := mass[i] * mass[j] * chance(given, s.difference)
			likelihood, weight = likelihood+m, weight+m*v[i]
		}
	}
	return likelihood, weight / likelihood
}

func TestScoreAndWeightsMatchQuadrature(t *testing.T) {
	if testing.Short() {
		t.Skip("the quadrature is long")
	}
	const batches, length, h = 40, 400, 1e-4
	mesh, dimension := must(fem.Line([]float64{0, 1})), 5
	for _, c := range []struct {
		family                    noise.Family
		alpha, logScale, errorVar float64
		below                     []bool
	}{
		{noise.Laplace, 2, -0.64, 0, nil}, {noise.NIG, 2, -0.64, 0, nil},
		{noise.NIG, 4, 0, 0.1, nil}, {noise.Laplace, 2, -0.64, 0.1, []bool{false, true}},
	} {
		at := []float64{0.3, c.logScale, -1.2, -0.7, 0.6} // log κ, the scale, the log noise SD, log τ and the skew
		data := survey.Standard{Values: []float64{2, 0.5}, ErrorVar: []float64{c.errorVar, 0}}
		design := must(survey.Survey{Points: mat.NewDense(2, 1, []float64{0, 1}), Values: data.Values, Below: c.below}.Design())
		component := Component{Operator: must(operator.New(mesh, nil)), Family: c.family, Alpha: c.alpha}
		m := must(newModel(t.Context(), Spec{Design: design, Components: []Component{component}, Response: Given(warp.Transform{})}, nil, Options{Workers: 1}))
		exact, want := segment{m, 1.5, c.errorVar}, make([]float64, dimension+1)
		for k := range at {
			up, down := slices.Clone(at), slices.Clone(at)
			up[k], down[k] = at[k]+h, at[k]-h
			above, _ := exact.integrate(up)
			below, _ := exact.integrate(down)
			want[k] = math.Log(above/below) / (2 * h)
		}
		_, want[dimension] = exact.integrate(at)

		a := &ascent{model: m, data: data, floors: []float64{1e-6, 1e-6}}
		post, censored := m.problem.NewPosterior(1), newStandIns(c.below)
		must(0, post.Condition(censored.replace(m.prior(at, data))))
		team := must(newTeam(t.Context(), post, a.target(at), censored, Options{Workers: 1}))
		team.chains = team.chains[:1]
		scorer, sigma := m.newScorer(make(newton.Box, dimension), []int{0, 1}), m.estimate(at).Fields[0].Noise.Sigma
		means := mat.NewDense(batches, dimension+1, nil)
		for sweep := range batches * length {
			row, scores := means.RawRowView(sweep/length), must(scorer.measure(context.Background(), team, at))[0]
			for patch := range scorer.patches {
				floats.AddScaled(row[:dimension], 1.0/length, scores.RawRowView(patch)[:dimension])
			}
			row[dimension] += team.chains[0].Given().Var[0] / (sigma * sigma) / length
		}
		for k := range want {
			mean, sd := stat.MeanStdDev(mat.Col(nil, k, means), nil)
			if se := sd / math.Sqrt(batches); !(math.Abs(mean-want[k]) < 4*se && se < 0.02) {
				t.Errorf("%+v: quantity %d is %.4f ± %.4f, want %.4f", c, k, mean, se, want[k])
			}
		}
	}
}
