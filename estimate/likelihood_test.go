package estimate_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestLogLikelihoodMatchesADenseGaussian(t *testing.T) {
	mesh := spectral.Square(t, 6, 0.3)
	areas, n := mesh.Areas(), mesh.NumVertices()
	for _, alpha := range []float64{1.2, 2, 3, 4} {
		model := sampler.Model{Kappa: 4, Alpha: alpha, Noise: noise.Law{Family: noise.Gaussian, Tau: 2, Sigma: 3, Mu: 0.5, Gamma: 1}}
		// The covariance is τσ²(C⁻¹K)^(−α)C⁻¹.
		basis, covariance := spectral.New(t, mesh.K(model.Kappa), areas), mat.NewDense(n, n, nil)
		for i := range n {
			unit := make([]float64, n)
			unit[i] = 18 / areas[i]
			covariance.SetRow(i, basis.Power(-alpha, unit))
		}
		mean := make([]float64, n)
		floats.AddConst(3/math.Pow(4, alpha), mean)
		normal, _ := distmv.NewNormal(mean, mat.NewSymDense(n, covariance.RawMatrix().Data), nil)
		x := ecmDraw(mesh, model, 0)
		if got, want := must(estimate.LogLikelihood(mesh, model, x)), normal.LogProb(x); math.Abs(got-want) > 1e-7 {
			t.Errorf("α = %v: got %.9f, want %.9f", alpha, got, want)
		}
	}
}

func TestLogLikelihoodRefusesBadArguments(t *testing.T) {
	mesh, model := ecmLine(3), ecmModel(noise.Laplace, 1, 1)
	_, err := estimate.LogLikelihood(nil, model, nil)
	ecmWantError(t, err, estimate.ErrInvalid, "the mesh 0 vertices")
	_, err = estimate.LogLikelihood(mesh, model, []float64{1, 2})
	ecmWantError(t, err, estimate.ErrInvalid, "x has 2 values")
	_, err = estimate.LogLikelihood(mesh, model, []float64{1, math.NaN(), 3})
	ecmWantError(t, err, estimate.ErrInvalid, "x[1] is NaN")
	_, err = estimate.LogLikelihood(mesh, sampler.Model{}, []float64{1, 2, 3})
	ecmWantError(t, err, estimate.ErrInvalid, "Kappa is 0")
}
