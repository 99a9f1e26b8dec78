package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/matfun"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

const (
	ecmAllTerms        = estimate.Anisotropy | estimate.Drift | estimate.VaryingAmplitude
	ecmAngle, ecmRatio = math.Pi / 6, 2.0
)

// ecmField returns a model with the given terms. Its amplitude swells and fades
// sevenfold, once in so many units of length.
func ecmField(mesh *fem.Mesh, model sampler.Model, terms estimate.Terms, wave float64) sampler.Field {
	f := sampler.Field{Model: model}
	if terms&estimate.Anisotropy != 0 {
		f.Operator.Diffusion = []fem.Tensor{fem.Stretch(ecmAngle, ecmRatio)}
	}
	if terms&estimate.Drift != 0 {
		f.Operator.Drift = []fem.Vector{{0.6, -0.4}}
	}
	for i := 0; i < mesh.NumVertices() && terms&estimate.VaryingAmplitude != 0; i++ {
		p := append(mat.Row(nil, i, mesh.Points()), 0)
		f.Amplitude = append(f.Amplitude, math.Exp(math.Sin(2*math.Pi*p[0]/wave)*math.Cos(1.5*math.Pi*p[1]/wave)))
	}
	return f
}

func ecmDrawField(mesh *fem.Mesh, f sampler.Field, index int) []float64 {
	return must(must(f.Sampler(mesh, &sampler.Options{Seed: 1, Workers: 1})).Draw(nil, index))
}

// ecmTermEstimates returns κ, the angle, the ratio and the drift, where the fit has them.
func ecmTermEstimates(fit *estimate.Fit) map[string]estimate.Estimate {
	all := map[string]estimate.Estimate{"κ": {fit.Model.Kappa, fit.StdErr.Kappa}}
	if fit.Field.Operator.Diffusion != nil {
		all["angle"], all["ratio"] = fit.Angle, fit.Ratio
	}
	for i, b := range fit.Drift {
		all["drift "+"xyz"[i:i+1]] = b
	}
	return all
}

func ecmTermTruth(f sampler.Field) map[string]float64 {
	b := append(slices.Clone(f.Operator.Drift), fem.Vector{})[0]
	return map[string]float64{"κ": f.Model.Kappa, "angle": ecmAngle, "ratio": ecmRatio, "drift x": b[0], "drift y": b[1], "drift z": b[2]}
}

// ecmCoversTerms checks that each estimate is within four standard errors of the truth.
// Gaussian noise may reverse the drift.
func ecmCoversTerms(t *testing.T, fit *estimate.Fit, truth sampler.Field) {
	t.Helper()
	want := ecmTermTruth(truth)
	if truth.Model.Noise.Family == noise.Gaussian && len(fit.Drift) > 0 && fit.Drift[0].Value*want["drift x"] < 0 {
		want["drift x"], want["drift y"] = -want["drift x"], -want["drift y"]
	}
	for name, got := range ecmTermEstimates(fit) {
		if !(math.Abs(got.Value-want[name]) <= 4*got.StdErr) {
			t.Errorf("%s is %.5g ± %.2g, want %.5g, in\n%v", name, got.Value, got.StdErr, want[name], fit)
		}
	}
}

func ecmLogs(x []float64) (logs []float64) {
	for _, v := range x {
		logs = append(logs, math.Log(v))
	}
	return logs
}

// ecmFieldNoise returns the noise under a field, and the log of the Jacobian of each value
// but for the determinant of C⁻¹K.
func ecmFieldNoise(mesh *fem.Mesh, f sampler.Field, x []float64) (lambda, logJacobians []float64) {
	op, areas, law := f.Operator, mesh.Areas(), f.Model.Noise
	op.Kappa = []float64{f.Model.Kappa}
	k := must(mesh.Assemble(op))
	lambda, logJacobians = slices.Clone(x), ecmLogs(areas)
	if op.Drift == nil {
		lambda = must(must(matfun.NewPower(k, areas, f.Model.Alpha/2, nil)).Apply(nil, x))
	}
	for done := 0.0; done < f.Model.Alpha && op.Drift != nil; done += 2 {
		product := make([]float64, len(x))
		k.MulVecTo(product, false, lambda)
		floats.DivTo(lambda, product, areas)
	}
	floats.Mul(lambda, areas)
	for i, s := range f.Amplitude {
		mean := law.Cumulant(1) * areas[i]
		lambda[i], logJacobians[i] = mean+(lambda[i]-mean)/s, logJacobians[i]-math.Log(s)
	}
	return lambda, logJacobians
}

// ecmDenseLogLikelihood returns the exact log density of x under a field.
func ecmDenseLogLikelihood(mesh *fem.Mesh, f sampler.Field, x []float64) float64 {
	op, areas := f.Operator, mesh.Areas()
	op.Kappa = []float64{f.Model.Kappa}
	logDet, _ := mat.LogDet(must(mesh.Assemble(op)).ToDense())
	lambda, logJacobians := ecmFieldNoise(mesh, f, x)
	sum := floats.Sum(logJacobians) + f.Model.Alpha/2*(logDet-floats.Sum(ecmLogs(areas)))
	for i, a := range areas {
		sum += f.Model.Noise.LogProb(a, lambda[i])
	}
	return sum
}
