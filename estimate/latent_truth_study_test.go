//go:build study

package estimate_test

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/estimate/internal/latent/collapse"
	"github.com/lapfield/lapfield/estimate/internal/latent/gibbs"
	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/random/weight"
	"github.com/lapfield/lapfield/sampler"
)

// surveyTruthCRPS scores the posterior of the model and mesh that made the data, with only the
// intercept unknown. The CRPS is a proper score, so on average no fit can do better.
func surveyTruthCRPS(rng *rand.Rand, mesh *fem.Mesh, model sampler.Model, noiseSD float64, train, test estimate.Data) (crps float64) {
	const burn, members = 10, 120
	rows := func(data estimate.Data) krige.Rows {
		return krige.Rows{Basis: must(mesh.Basis(data.Points)).RawMatrix(), Design: [][]float64{slices.Repeat([]float64{1}, len(data.Values))}}
	}
	k, areas, law, given := mesh.K(model.Kappa), mesh.Areas(), model.Noise, rows(train)
	field := krige.Field{Mesh: mesh, Pattern: operator.PatternOf(k), Areas: areas, Points: must(chol.Points(mesh.Points(), len(areas))), Whole: 2}
	problem := must(krige.NewProblem(context.Background(), []krige.Field{field}, []*blas.SparseMatrix{given.Basis}, given.Design, nil, 1))
	target := &gibbs.Target{Prior: krige.Prior{
		K: [][]float64{k.RawMatrix().Data}, Mean: make([]float64, len(areas)), Var: areas,
		Values: train.Values, Noise: slices.Repeat([]float64{noiseSD * noiseSD}, given.Len()), NoiseSD: noiseSD,
	}}
	target.Squares = problem.Squares(target.Prior)
	for _, area := range areas {
		target.Sites = append(target.Sites, gibbs.Site{
			Family: weight.Of(law.Family), Shape: law.Tau * area, Sigma: law.Sigma, Mu: law.Mu, Floor: 1e-5 * law.Cumulant(2) * area,
		})
	}
	var sweeper collapse.Sweeper
	var trees [4]*collapse.Tree
	for i := range trees {
		trees[i] = collapse.NewTree(problem, target.Squares, slices.Repeat([]bool{true}, len(areas)), rng)
	}
	chain, post, ensemble := gibbs.Chain{Rng: rng}, problem.NewPosterior(1), problem.NewEnsemble(members)
	chain.Set(target)
	for sweep := range burn + members {
		must(0, chain.Sweep(context.Background(), &sweeper, trees[sweep%len(trees)], nil))
		if sweep >= burn {
			must(0, post.Condition(chain.Given()))
			ensemble.Set(sweep-burn, post)
		}
	}
	at := krige.Target{Rows: rows(test), Observed: true}
	for r, y := range test.Values {
		crps += ensemble.Law(at, r).CRPS(y) / float64(len(test.Values))
	}
	return crps
}
