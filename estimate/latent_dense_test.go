package estimate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/noise"
)

// surveyKriging is universal kriging by the textbook formulas, with dense matrices.
type surveyKriging struct {
	meshes        []*fem.Mesh
	fields        []*mat.Dense // the covariance at the vertices of each
	data          estimate.Data
	precision     mat.Dense // of the data
	beta          mat.VecDense
	betaCov       mat.Dense
	weights       mat.VecDense // the precision times the residual
	logLikelihood float64
}

func surveyProduct(factors ...mat.Matrix) *mat.Dense {
	var product mat.Dense
	product.Product(factors...)
	return &product
}

func surveyDesign(d estimate.Data) *mat.Dense {
	n, columns := d.Covariates.Dims()
	design := mat.NewDense(n, columns+1, nil)
	design.Apply(func(r, c int, _ float64) float64 {
		if c == 0 {
			return 1
		}
		return d.Covariates.At(r, c-1)
	}, design)
	return design
}

func (k *surveyKriging) covariance(a, b estimate.Data) *mat.Dense {
	sum := mat.NewDense(len(a.Values), len(b.Values), nil)
	for f, mesh := range k.meshes {
		sum.Add(sum, surveyProduct(must(mesh.Basis(a.Points)).ToDense(), k.fields[f], must(mesh.Basis(b.Points)).ToDense().T()))
	}
	return sum
}

func surveyKrige(t *testing.T, mesh *fem.Mesh, data estimate.Data, kappa, sigma, noiseSD float64) *surveyKriging {
	var green mat.Dense
	must(0, green.Inverse(mesh.K(kappa).ToDense()))
	green.Scale(sigma, &green)
	field := surveyProduct(&green, mat.NewDiagDense(mesh.NumVertices(), mesh.Areas()), &green)
	k := &surveyKriging{meshes: []*fem.Mesh{mesh}, fields: []*mat.Dense{field}, data: data}
	k.solve(t, noiseSD)
	return k
}

func (k *surveyKriging) solve(t *testing.T, noiseSD float64) {
	invert := func(dst *mat.Dense, a mat.Matrix) {
		if err := dst.Inverse(a); err != nil {
			t.Fatal(err)
		}
	}
	data, n := k.data, len(k.data.Values)
	cov := k.covariance(data, data)
	for r := range n {
		cov.Set(r, r, cov.At(r, r)+noiseSD*noiseSD)
	}
	for r, sd := range data.ErrorSD {
		cov.Set(r, r, cov.At(r, r)+sd*sd)
	}
	invert(&k.precision, cov)
	x, y := surveyDesign(data), mat.NewVecDense(n, data.Values)
	invert(&k.betaCov, surveyProduct(x.T(), &k.precision, x))
	k.beta.MulVec(surveyProduct(&k.betaCov, x.T(), &k.precision), y)
	var residual mat.VecDense
	residual.MulVec(x, &k.beta)
	residual.SubVec(y, &residual)
	k.weights.MulVec(&k.precision, &residual)
	logDet, _ := mat.LogDet(cov)
	k.logLikelihood = -(float64(n)*math.Log(2*math.Pi) + logDet + mat.Dot(&residual, &k.weights)) / 2
}

func (k *surveyKriging) predict(at estimate.Data) (mean, cov *mat.Dense) {
	cross, x := k.covariance(at, k.data), surveyDesign(at)
	mean = surveyProduct(cross, &k.weights)
	mean.Add(mean, surveyProduct(x, &k.beta))
	x.Sub(x, surveyProduct(cross, &k.precision, surveyDesign(k.data)))
	cov = k.covariance(at, at)
	cov.Sub(cov, surveyProduct(cross, &k.precision, cross.T()))
	cov.Add(cov, surveyProduct(x, &k.betaCov, x.T()))
	return mean, cov
}

// surveyShapes returns small meshes of each kind, and a way to put points on them.
func surveyShapes() map[string]func(*rand.Rand, int) (*fem.Mesh, *mat.Dense) {
	axis := func(n int) []float64 { return floats.Span(make([]float64, n), -0.2, 1.2) }
	return map[string]func(*rand.Rand, int) (*fem.Mesh, *mat.Dense){
		"line": func(rng *rand.Rand, n int) (*fem.Mesh, *mat.Dense) {
			return must(fem.Line(axis(50))), surveyPoints(rng, n, 1)
		},
		"plane": func(rng *rand.Rand, n int) (*fem.Mesh, *mat.Dense) {
			return must(fem.Grid(axis(11), axis(9))), surveyPoints(rng, n, 2)
		},
		"volume": func(rng *rand.Rand, n int) (*fem.Mesh, *mat.Dense) {
			return must(meshgen.Box(axis(5), axis(5), axis(4), nil)), surveyPoints(rng, n, 3)
		},
		"sphere": func(rng *rand.Rand, n int) (*fem.Mesh, *mat.Dense) {
			points := mat.NewDense(n, 3, nil)
			for r := range n {
				p := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
				floats.ScaleTo(points.RawRowView(r), 0.5/floats.Norm(p, 2), p)
			}
			return must(meshgen.Sphere(0.5, &meshgen.Options{MaxEdge: 0.25})), points
		},
	}
}

// surveyWaves measures a smooth surface plus two covariates, one far from zero.
func surveyWaves(rng *rand.Rand, points *mat.Dense) estimate.Data {
	data := surveyOf(rng, points, 0.2, func(p []float64) float64 { return math.Sin(7*p[0]) + math.Cos(4*floats.Sum(p)) })
	covariates := surveyPoints(rng, len(data.Values), 2)
	for r := range data.Values {
		covariates.Set(r, 1, 40+3*covariates.At(r, 1))
		data.Values[r] += 2*covariates.At(r, 0) - covariates.At(r, 1)
	}
	data.Covariates = covariates
	return data
}

func TestLatentGaussianMatchesDenseKriging(t *testing.T) {
	for name, shape := range surveyShapes() {
		t.Run(name, func(t *testing.T) {
			near := func(what string, got, want float64) {
				t.Helper()
				if !scalar.EqualWithinAbsOrRel(got, want, 1e-7, 1e-7) {
					t.Errorf("%s is %v, want %v", what, got, want)
				}
			}
			rng := rand.New(rand.NewPCG(1, 1))
			mesh, points := shape(rng, 70)
			all := surveyWaves(rng, points)
			data, test := surveyRows(all, func(r int) bool { return r >= 6 }), surveyRows(all, func(r int) bool { return r < 6 })
			fit := surveyFit(t, mesh, data, noise.Gaussian, 0)
			if law := fit.Model.Noise; law.Tau != 1 || law.Mu != 0 || law.Gamma != 0 || fit.Model.Alpha != 2 || fit.NearGaussian {
				t.Errorf("the fit is %+v", *fit)
			}
			best := [3]float64{fit.Model.Kappa, fit.Model.Noise.Sigma, fit.NoiseSD}
			dense := surveyKrige(t, mesh, data, best[0], best[1], best[2])
			near("the log-likelihood", fit.LogLikelihood, dense.logLikelihood)
			for c, beta := range fit.Coefficients {
				near("a coefficient", beta, dense.beta.AtVec(c))
				near("its standard error", fit.CoefficientStdErr[c], math.Sqrt(dense.betaCov.At(c, c)))
			}
			for k := range 6 {
				other := best
				other[k/2] *= []float64{0.99, 1.01}[k%2]
				if higher := surveyKrige(t, mesh, data, other[0], other[1], other[2]).logLikelihood; higher > fit.LogLikelihood+1e-6 {
					t.Errorf("the log-likelihood is %v at %v, but %v at %v", fit.LogLikelihood, best, higher, other)
				}
			}

			mean, cov := dense.predict(test)
			field, observed := surveyPredict(fit, test, false), surveyPredict(fit, test, true)
			for i, y := range test.Values {
				near("the mean", field.Mean(i), mean.At(i, 0))
				near("the SD", field.StdDev(i), math.Sqrt(cov.At(i, i)))
				law := distuv.Normal{Mu: mean.At(i, 0), Sigma: math.Sqrt(cov.At(i, i) + fit.NoiseSD*fit.NoiseSD)}
				z := (y - law.Mu) / law.Sigma
				near("the observed SD", observed.StdDev(i), law.Sigma)
				near("a quantile", observed.Quantile(i, 0.9), law.Quantile(0.9))
				near("the exceedance", observed.Survival(i, y), law.Survival(y))
				near("the CRPS", observed.CRPS(i, y), law.Sigma*(z*(2*law.CDF(y)-1)+2*distuv.UnitNormal.Prob(z)-1/math.SqrtPi))
				cov.Set(i, i, law.Sigma*law.Sigma)
			}
			surveyCheckDraws(t, observed, mean, cov)
		})
	}
}

func surveyCheckDraws(t *testing.T, p *estimate.Prediction, mean, cov *mat.Dense) {
	count := 5000
	if testing.Short() {
		count = 200
	}
	draws := mat.NewDense(count, p.Len(), nil)
	for index := range count {
		must(p.Draw(draws.RawRowView(index), index))
	}
	var sample mat.SymDense
	stat.CovarianceMatrix(&sample, draws, nil)
	for i := range p.Len() {
		if got := stat.Mean(mat.Col(nil, i, draws), nil); math.Abs(got-mean.At(i, 0)) > 4.5*math.Sqrt(cov.At(i, i)/float64(count)) {
			t.Errorf("draws at point %d have the mean %v, want %v", i, got, mean.At(i, 0))
		}
		for j := range i + 1 {
			if math.Abs(sample.At(i, j)-cov.At(i, j)) > 4.5*math.Sqrt(2*cov.At(i, i)*cov.At(j, j)/float64(count)) {
				t.Errorf("draws at points %d and %d have the covariance %v, want %v", i, j, sample.At(i, j), cov.At(i, j))
			}
		}
	}
}
