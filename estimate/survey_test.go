package estimate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/matfun"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

var surveyFamilies = []noise.Family{noise.Gaussian, noise.Laplace, noise.NIG}

// surveyPoints returns n points that are uniform on the unit cube of a dimension.
func surveyPoints(rng *rand.Rand, n, dim int) *mat.Dense {
	points := mat.NewDense(n, dim, nil)
	points.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, points)
	return points
}

// surveyOf measures a surface at the points, with noise.
func surveyOf(rng *rand.Rand, points *mat.Dense, noiseSD float64, surface func(p []float64) float64) estimate.Data {
	data := estimate.Data{Points: points}
	for r := range points.RawMatrix().Rows {
		data.Values = append(data.Values, surface(points.RawRowView(r))+noiseSD*rng.NormFloat64())
	}
	return data
}

// surveyRows returns the rows of data that keep accepts.
func surveyRows(data estimate.Data, keep func(r int) bool) (part estimate.Data) {
	var rows []int
	for r, y := range data.Values {
		if keep(r) {
			rows, part.Values = append(rows, r), append(part.Values, y)
		}
	}
	pick := func(m mat.Matrix) mat.Matrix {
		if m == nil {
			return nil
		}
		_, columns := m.Dims()
		picked := mat.NewDense(len(rows), columns, nil)
		picked.Apply(func(k, c int, _ float64) float64 { return m.At(rows[k], c) }, picked)
		return picked
	}
	part.Points, part.Covariates = pick(data.Points), pick(data.Covariates)
	return part
}

// surveyRainfall returns rain/100 with elevation in km, and every fifth station held out.
func surveyRainfall(t testing.TB) (mesh *fem.Mesh, train, test estimate.Data) {
	table := fixture.Read(t, "rainfall.csv")
	elevation := table.Matrix("elevation_m")
	elevation.Scale(1e-3, elevation)
	all := estimate.Data{Points: table.Matrix("x", "y"), Values: table.Floats("rain_mm"), Covariates: elevation}
	for r := range all.Values {
		all.Values[r] /= 100
	}
	train = surveyRows(all, func(r int) bool { return r%5 != 4 })
	return must(meshgen.Around(train.Points, nil)), train, surveyRows(all, func(r int) bool { return r%5 == 4 })
}

func surveyFit(t testing.TB, mesh *fem.Mesh, data estimate.Data, family noise.Family, seed uint64) *estimate.LatentFit {
	t.Helper()
	fit, err := estimate.Latent(context.Background(), mesh, data, &estimate.LatentOptions{Family: family, Seed: seed, Workers: 1})
	if fit == nil {
		t.Fatal(err)
	} else if err != nil {
		t.Errorf("%v\n%v", err, fit)
	}
	return fit
}

func surveyPredict(fit *estimate.LatentFit, at estimate.Data, observed bool) *estimate.Prediction {
	return must(fit.Predict(context.Background(), at.Points, at.Covariates, &estimate.PredictOptions{Observed: observed}))
}

// surveyScores scores a fit on other measurements.
func surveyScores(fit *estimate.LatentFit, test estimate.Data) (s estimate.Scores) {
	p, n := surveyPredict(fit, test, true), float64(len(test.Values))
	for i, y := range test.Values {
		s.RMSE += (y - p.Mean(i)) * (y - p.Mean(i)) / n
		s.CRPS += p.CRPS(i, y) / n
		if p.Quantile(i, 0.05) <= y && y <= p.Quantile(i, 0.95) {
			s.Coverage += 1 / n
		}
	}
	s.RMSE = math.Sqrt(s.RMSE)
	return s
}

// surveyField measures one draw of a model with α = 2, made on the mesh.
func surveyField(rng *rand.Rand, mesh *fem.Mesh, model sampler.Model, points *mat.Dense, noiseSD float64) estimate.Data {
	lambda := must(model.Noise.Draw(nil, mesh.Areas(), rng.Uint64(), 0))
	x := must(matfun.NewCholesky(mesh.K(model.Kappa), nil)).Solve(nil, lambda)
	data := surveyOf(rng, points, noiseSD, func([]float64) float64 { return 3 })
	must(mesh.Basis(points)).MulVecTo(data.Values, false, x)
	return data
}

// surveyModel returns a model whose field has the SD 1 in the plane.
func surveyModel(family noise.Family, kappa, tau, muOverSigma float64) sampler.Model {
	sigma := kappa * math.Sqrt(4*math.Pi/tau/(1+muOverSigma*muOverSigma))
	mu := sigma * muOverSigma
	return sampler.Model{Kappa: kappa, Alpha: 2, Noise: noise.Law{Family: family, Tau: tau, Sigma: sigma, Mu: mu, Gamma: -mu}}
}

// surveySplit returns the first n rows of data, and the rest.
func surveySplit(data estimate.Data, n int) (train, test estimate.Data) {
	return surveyRows(data, func(r int) bool { return r < n }), surveyRows(data, func(r int) bool { return r >= n })
}
