package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

// A forecast sums up the law of the true value, without measurement noise, at some places.
type forecast struct{ mean, sd, exceedance []float64 }

func (j *job) predict(ctx context.Context, mesh *fem.Mesh, s *survey, fit *estimate.LatentFit, at *places) (*forecast, error) {
	n, _ := at.points.Dims()
	covariates, doubt := at.covariates, make([]float64, n)
	if covariates == nil && s.Covariates != nil {
		var err error
		if covariates, doubt, err = j.krigeCovariates(ctx, mesh, s, fit, at.points); err != nil {
			return nil, err
		}
	}
	p, err := fit.Predict(ctx, at.points, covariates, nil)
	if err != nil {
		return nil, err
	}
	f := &forecast{make([]float64, n), make([]float64, n), make([]float64, n)}
	nodes := normalNodes(9)
	for i := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.mean[i], f.sd[i] = p.Mean(i), math.Hypot(p.StdDev(i), doubt[i])
		if doubt[i] == 0 {
			f.exceedance[i] = p.Survival(i, j.level)
			continue
		}
		for _, z := range nodes {
			f.exceedance[i] += p.Survival(i, j.level-z*doubt[i])
		}
		f.exceedance[i] /= float64(len(nodes))
	}
	return f, nil
}

// krigeCovariates predicts each covariate at points where it was not measured.
// doubt is the SD that their errors, taken as independent, add to a prediction.
func (j *job) krigeCovariates(ctx context.Context, mesh *fem.Mesh, s *survey, fit *estimate.LatentFit, points *mat.Dense) (covariates *mat.Dense, doubt []float64, err error) {
	fmt.Fprintln(j.report, "The covariates are kriged between the stations, and the maps allow for the error of that. Use -at where they are known.")
	n, _ := points.Dims()
	covariates, doubt = mat.NewDense(n, len(j.covariates), nil), make([]float64, n)
	for k, name := range j.covariates {
		data := estimate.Data{Points: s.Points, Values: mat.Col(nil, k, s.Covariates)}
		kriging, err := estimate.Latent(ctx, mesh, data, &estimate.LatentOptions{Family: noise.Gaussian})
		if err = j.tolerate(err); err != nil {
			return nil, nil, fmt.Errorf("kriging %s: %w", name, err)
		}
		p, err := kriging.Predict(ctx, points, nil, &estimate.PredictOptions{Observed: true})
		if err != nil {
			return nil, nil, err
		}
		for i := range n {
			covariates.Set(i, k, p.Mean(i))
			doubt[i] = math.Hypot(doubt[i], fit.Coefficients[1+k]*p.StdDev(i))
		}
	}
	return covariates, doubt, nil
}

// normalNodes returns n equally likely values that stand for a standard normal law.
func normalNodes(n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(n))
	}
	floats.Scale(1/stat.PopStdDev(z, nil), z)
	return z
}
