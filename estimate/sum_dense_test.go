package estimate_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

// denseField returns the covariance of a Gaussian field at its vertices, from the eigenvectors of
// C^(−½) K C^(−½).
func denseField(c estimate.ComponentFit) *mat.Dense {
	op, model, areas := c.Field.Operator, c.Field.Model, c.Mesh.Areas()
	op.Kappa = []float64{model.Kappa}
	n := len(areas)
	scaled := mat.NewSymDense(n, nil)
	must(c.Mesh.Assemble(op)).DoNonZero(func(i, j int, k float64) { scaled.SetSym(i, j, k/math.Sqrt(areas[i]*areas[j])) })
	var eigen mat.EigenSym
	var vectors, left mat.Dense
	eigen.Factorize(scaled, true)
	eigen.VectorsTo(&vectors)
	left.Apply(func(i, k int, v float64) float64 {
		return v * math.Pow(eigen.RawValues()[k], -model.Alpha/2) / math.Sqrt(areas[i])
	}, &vectors)
	root := surveyProduct(&left, vectors.T())
	root.Apply(func(_, j int, v float64) float64 {
		if len(c.Field.Amplitude) > 0 {
			v *= c.Field.Amplitude[j]
		}
		return v * model.Noise.Sigma * math.Sqrt(model.Noise.Tau)
	}, root)
	return surveyProduct(root, root.T())
}

// denseSum is universal kriging with the estimates of a fit.
func denseSum(t *testing.T, fit *estimate.LatentFit, data estimate.Data) *surveyKriging {
	k := &surveyKriging{data: data}
	for _, c := range fit.Components {
		k.meshes, k.fields = append(k.meshes, c.Mesh), append(k.fields, denseField(c))
	}
	k.solve(t, fit.NoiseSD)
	return k
}

func gaussianSum(t *testing.T, data estimate.Data, opts *estimate.LatentOptions, components ...estimate.Component) *estimate.LatentFit {
	t.Helper()
	for k := range components {
		components[k].Family = noise.Gaussian
	}
	fit, err := estimate.Sum(context.Background(), components, data, opts)
	if err != nil {
		t.Fatal(err, fit)
	}
	return fit
}

// surveyRidges measures ridges that run at −45° and are higher in the east, on a broad swell.
func surveyRidges(rng *rand.Rand, n int) estimate.Data {
	data := surveyOf(rng, surveyPoints(rng, n, 2), 0.1, func(p []float64) float64 {
		return (0.1+p[0])*math.Sin(9*(p[0]+p[1])) + 2*math.Cos(3*p[0]-4*p[1])
	})
	data.Covariates = surveyPoints(rng, n, 1)
	return data
}

// A fractional α is right to the error of its rational function, and all else to rounding.
func TestSumMatchesDenseKriging(t *testing.T) {
	fine, coarse := surveyGrid(10), surveyGrid(4)
	for name, c := range map[string]struct {
		components []estimate.Component
		tol        float64
	}{
		"two fields": {[]estimate.Component{{Mesh: fine, Terms: estimate.Anisotropy}, {Mesh: coarse, Alpha: 3}}, 1e-6},
		"amplitude":  {[]estimate.Component{{Mesh: fine, Alpha: 4, Terms: estimate.VaryingAmplitude | estimate.Anisotropy}}, 1e-6},
		"α = 1.4":    {[]estimate.Component{{Mesh: fine, Alpha: 1.4}}, 0.02},
		"α = 2.5":    {[]estimate.Component{{Mesh: fine, Alpha: 2.5, Terms: estimate.Anisotropy}}, 0.02},
		"α = 3.7":    {[]estimate.Component{{Mesh: fine, Alpha: 3.7}}, 0.02},
	} {
		if testing.Short() && name != "two fields" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, 3))
			data, test := surveySplit(surveyRidges(rng, 106), 100)
			for range data.Values {
				data.ErrorSD = append(data.ErrorSD, 0.1*rng.Float64())
			}
			fit := gaussianSum(t, data, nil, c.components...)
			dense := denseSum(t, fit, data)
			if !scalar.EqualWithinAbs(fit.LogLikelihood, dense.logLikelihood, 5*c.tol) {
				t.Errorf("the log-likelihood is %v, want %v", fit.LogLikelihood, dense.logLikelihood)
			}
			mean, cov := dense.predict(test)
			p := surveyPredict(fit, test, false)
			for i := range test.Values {
				if sd := math.Sqrt(cov.At(i, i)); math.Abs(p.Mean(i)-mean.At(i, 0)) > c.tol*sd || !scalar.EqualWithinRel(p.StdDev(i), sd, c.tol) {
					t.Errorf("point %d is %v ± %v, want %v ± %v", i, p.Mean(i), p.StdDev(i), mean.At(i, 0), sd)
				}
			}
			for what, change := range map[string]func(c *estimate.ComponentFit, by float64){
				"κ": func(c *estimate.ComponentFit, by float64) { c.Field.Model.Kappa *= by },
				"σ": func(c *estimate.ComponentFit, by float64) { c.Field.Model.Noise.Sigma *= by },
				"the stretch": func(c *estimate.ComponentFit, by float64) {
					if c.Ratio != 1 {
						c.Field.Operator.Diffusion = []fem.Tensor{fem.Stretch(c.Angle+by-1, c.Ratio*by)}
					}
				},
			} {
				for _, by := range []float64{0.97, 1.03} {
					other := *fit
					other.Components = slices.Clone(fit.Components)
					change(&other.Components[0], by)
					if higher := denseSum(t, &other, data).logLikelihood; higher > dense.logLikelihood+c.tol {
						t.Errorf("moving %s by %v raises the log-likelihood from %v to %v", what, by, dense.logLikelihood, higher)
					}
				}
			}
			if name == "two fields" {
				surveyCheckDraws(t, p, mean, cov)
			}
		})
	}
}

// The errors should be those of the curvature of the dense likelihood, which the average
// information matches only on average.
func TestStandardErrorsFollowTheCurvature(t *testing.T) {
	if testing.Short() {
		t.Skip("the dense algebra is slow")
	}
	rng, mesh := rand.New(rand.NewPCG(2, 3)), surveyGrid(9)
	data := surveyField(rng, mesh, surveyModel(noise.Gaussian, 8, 1, 0), surveyPoints(rng, 150, 2), 0.3)
	data.Covariates = surveyPoints(rng, 150, 1)
	fit := surveyFit(t, mesh, data, noise.Gaussian, 0)
	best, hessian := []float64{fit.Model.Kappa, fit.Model.Noise.Sigma, fit.NoiseSD}, mat.NewDense(3, 3, nil)
	hessian.Apply(func(i, j int, _ float64) (sum float64) {
		const h = 1e-3
		for _, side := range [][2]float64{{h, h}, {h, -h}, {-h, h}, {-h, -h}} {
			y := slices.Clone(best)
			y[i] += side[0] * best[i]
			y[j] += side[1] * best[j]
			sum -= surveyKrige(t, mesh, data, y[0], y[1], y[2]).logLikelihood / (4 * side[0] * side[1] * best[i] * best[j])
		}
		return sum
	}, hessian)
	must(0, hessian.Inverse(hessian))
	se := fit.Components[0].StdErr
	for j, got := range []float64{se.Kappa, se.Sigma, fit.StdErr.NoiseSD} {
		if want := math.Sqrt(hessian.At(j, j)); !scalar.EqualWithinRel(got, want, 0.15) {
			t.Errorf("parameter %d has the standard error %v, want %v", j, got, want)
		}
	}
	if !scalar.EqualWithinRel(se.Range/fit.Components[0].Range, se.Kappa/fit.Model.Kappa, 1e-6) || se.Alpha != 0 || se.Tau != 0 {
		t.Errorf("the standard errors are %+v", se)
	}
}

// A fit under a given transform is the plain fit of the transformed values, carried back.
func TestLogarithmGivesLognormalPredictions(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(3, 3)), surveyGrid(8)
	logs, test := surveySplit(surveyRidges(rng, 66), 60)
	floats.Scale(0.3, logs.Values)
	logs.ErrorSD = slices.Repeat([]float64{0.02}, 60)
	data, jacobian := logs, -floats.Sum(logs.Values)
	data.Values, data.ErrorSD = nil, nil
	for _, z := range logs.Values {
		data.Values, data.ErrorSD = append(data.Values, math.Exp(z)-2), append(data.ErrorSD, 0.02*math.Exp(z))
	}
	plain := gaussianSum(t, logs, nil, estimate.Component{Mesh: mesh})
	fit := gaussianSum(t, data, &estimate.LatentOptions{Transform: &estimate.Transform{Shift: 2}}, estimate.Component{Mesh: mesh})
	near := func(what string, got, want float64) {
		t.Helper()
		if !scalar.EqualWithinAbsOrRel(got, want, 1e-6, 1e-6) {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	near("the log-likelihood", fit.LogLikelihood, plain.LogLikelihood+jacobian)
	near("the intercept", fit.Coefficients[0], plain.Coefficients[0])
	near("σ", fit.Model.Noise.Sigma, plain.Model.Noise.Sigma)
	p, q := surveyPredict(fit, test, true), surveyPredict(plain, test, true)
	draw, plainDraw := must(p.Draw(nil, 1)), must(q.Draw(nil, 1))
	for i := range test.Values {
		law, y, normal := distuv.LogNormal{Mu: q.Mean(i), Sigma: q.StdDev(i)}, 1.1, distuv.UnitNormal
		near("the mean", p.Mean(i)+2, law.Mean())
		near("the SD", p.StdDev(i), law.StdDev())
		near("a quantile", p.Quantile(i, 0.1)+2, law.Quantile(0.1))
		near("the exceedance", p.Survival(i, y-2), law.Survival(y))
		near("a draw", draw[i]+2, math.Exp(plainDraw[i]))
		z := (math.Log(y) - law.Mu) / law.Sigma // the closed form of Baran and Lerch (2015)
		near("the CRPS", p.CRPS(i, y-2), y*(2*normal.CDF(z)-1)-2*law.Mean()*(normal.CDF(z-law.Sigma)+normal.CDF(law.Sigma/math.Sqrt2)-1))
	}
}

// With one censored value the likelihood has a closed form: that of the others, times the chance
// that their prediction of it is below the limit.
func TestOneCensoredValueIsExact(t *testing.T) {
	rng, mesh := rand.New(rand.NewPCG(4, 3)), surveyGrid(8)
	data := surveyRidges(rng, 61)
	data.Below = make([]bool, 61)
	data.Below[60] = true
	data.Values[60] -= 0.2
	fit := gaussianSum(t, data, nil, estimate.Component{Mesh: mesh})

	others, last := surveySplit(data, 60)
	dense := denseSum(t, fit, others)
	residual := mat.NewVecDense(60, nil)
	residual.MulVec(surveyDesign(others), mat.NewVecDense(2, fit.Coefficients))
	residual.SubVec(mat.NewVecDense(60, others.Values), residual)
	cross := dense.covariance(last, others)
	law := distuv.Normal{
		Mu:    floats.Dot(surveyDesign(last).RawRowView(0), fit.Coefficients) + surveyProduct(cross, &dense.precision, residual).At(0, 0),
		Sigma: math.Sqrt(dense.covariance(last, last).At(0, 0) - surveyProduct(cross, &dense.precision, cross.T()).At(0, 0) + fit.NoiseSD*fit.NoiseSD),
	}
	logDet, _ := mat.LogDet(&dense.precision)
	want := (logDet-60*math.Log(2*math.Pi)-mat.Inner(residual, &dense.precision, residual))/2 + math.Log(law.CDF(data.Values[60]))
	if !scalar.EqualWithinAbs(fit.LogLikelihood, want, 1e-3) {
		t.Errorf("the log-likelihood is %v, want %v", fit.LogLikelihood, want)
	}
}
