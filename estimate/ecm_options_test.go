package estimate_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
)

func TestECMLeavesOutMaskedCells(t *testing.T) {
	const side = 50
	mesh, mask := ecmSquare(side), make([]bool, side*side)
	for i := range mask {
		mask[i] = math.Hypot(float64(i%side-20), float64(i/side-30)) < 9 || i%side > 44 || i == 307
	}
	for _, alpha := range []float64{2, 2.5} {
		model := ecmModel(noise.Laplace, 0.5, 0.4)
		model.Alpha = alpha
		x := ecmDraw(mesh, model, 0)
		opts := estimate.Options{Alpha: alpha, Mask: mask}
		fit := ecmFit(t, mesh, x, opts)
		ecmCovers(t, fit, model)
		for i, lambda := range fit.Noise() {
			beside := i >= side && mask[i-side] || i%side > 0 && mask[i-1]
			if (mask[i] || beside) && !math.IsNaN(lambda) {
				t.Fatalf("vertex %d counts", i)
			}
			if mask[i] {
				x[i] = math.NaN()
			}
		}
		ecmSame(t, ecmFit(t, mesh, x, opts), fit, 0)
	}
}

func TestECMPoolsReplicates(t *testing.T) {
	mesh, model := ecmLine(200), ecmModel(noise.NIG, 0.5, 0.4)
	var x []float64
	for index := range 16 {
		x = append(x, ecmDraw(mesh, model, index)...)
	}
	fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.NIG, Replicates: 16})
	ecmCovers(t, fit, model)
	sum := 0.0
	for one := range slices.Chunk(x, 200) {
		sum += must(estimate.LogLikelihood(mesh, fit.Model, one))
	}
	if math.Abs(sum-fit.LogLikelihood) > 1e-6 || fit.Sites != len(x) {
		t.Errorf("the realisations sum to %.6f in\n%v", sum, fit)
	}
}

func TestECMHoldsParameters(t *testing.T) {
	mesh := ecmLine(1000)
	for _, family := range ecmFamilies {
		model := ecmModel(family, 0.5, 0.7)
		x := ecmDraw(mesh, model, 0)
		for set := range 2 * estimate.Gamma {
			if set&estimate.Alpha != 0 || testing.Short() && set%7 != 0 {
				continue
			}
			fit := ecmFit(t, mesh, x, estimate.Options{Family: family, Start: model, Fixed: set})
			ecmNear(t, fit.Model, model, set, 0)
			ecmCovers(t, fit, model)
			if exact := must(estimate.LogLikelihood(mesh, fit.Model, x)); fit.Censored == 0 && math.Abs(exact-fit.LogLikelihood) > 1e-6 {
				t.Errorf("holding %v: the exact log-likelihood is %.6f for\n%v", set, exact, fit)
			}
		}
	}
	x := ecmDraw(mesh, ecmModel(noise.Laplace, 0.5, 0.7), 0)
	if fit := ecmFit(t, mesh, x, estimate.Options{Fixed: estimate.Mu}); fit.Model.Noise.Mu != 0 || fit.StdErr.Mu != 0 {
		t.Errorf("want a symmetric fit, got\n%v", fit)
	}
}

func TestECMStartsWhereItIsTold(t *testing.T) {
	mesh, model := ecmLine(1000), ecmModel(noise.NIG, 0.5, 0.7)
	x := ecmDraw(mesh, model, 0)
	want := ecmFit(t, mesh, x, estimate.Options{Family: noise.NIG})
	for _, factor := range []float64{0.01, 0.3, 30} {
		start := ecmModel(noise.NIG, 0.5*factor, 0.7*factor)
		start.Noise.Mu = -factor
		fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.NIG, Start: start})
		ecmSame(t, fit, want, 0.01)
		if first := fit.Trace[0].Model.Noise.Tau / start.Noise.Tau; first < 0.2 || first > 5 {
			t.Errorf("from τ = %v the first iteration has %v", start.Noise.Tau, fit.Trace[0].Model.Noise.Tau)
		}
	}
}

func TestECMFitsATrend(t *testing.T) {
	mesh := ecmSquare(40)
	covariates, rough := mat.NewDense(1600, 2, nil), spectral.Normals(1600, 1)
	for i := range 1600 {
		covariates.SetRow(i, []float64{5e3 + float64(i%40), 3 + rough[i] + float64(i%40)/10})
	}
	slopes := []float64{0.2, -7}
	for _, family := range ecmFamilies {
		model := ecmModel(family, 0.5, 0.4)
		x := mat.NewVecDense(1600, nil)
		x.MulVec(covariates, mat.NewVecDense(2, slopes))
		floats.Add(x.RawVector().Data, ecmDraw(mesh, model, 0))
		before := mat.DenseCopyOf(covariates)
		fit := ecmFit(t, mesh, x.RawVector().Data, estimate.Options{Family: family, Covariates: covariates, FitAlpha: family == noise.NIG})
		ecmCovers(t, fit, model)
		for j, slope := range slopes {
			if got, stdErr := fit.Coefficients[j], fit.CoefficientStdErr[j]; !(math.Abs(got-slope) < 4*stdErr && stdErr < 0.02) {
				t.Errorf("%v: slope %d is %v ± %v, want %v", family, j, got, stdErr, slope)
			}
		}
		var field mat.VecDense
		field.MulVec(covariates, mat.NewVecDense(2, fit.Coefficients))
		field.SubVec(x, &field)
		exact := must(estimate.LogLikelihood(mesh, fit.Model, field.RawVector().Data))
		if fit.Censored == 0 && math.Abs(exact-fit.LogLikelihood) > 1e-4 || !mat.Equal(before, covariates) {
			t.Errorf("the exact log-likelihood is %.6f for\n%v", exact, fit)
		}
	}
}

func TestECMReportsProgress(t *testing.T) {
	mesh := ecmLine(1000)
	var seen []estimate.Progress
	fit := ecmFit(t, mesh, ecmDraw(mesh, ecmModel(noise.Laplace, 0.5, 0.3), 0), estimate.Options{
		Progress: func(p estimate.Progress) { seen = append(seen, p) },
	})
	last := seen[len(seen)-1]
	if !slices.Equal(seen, fit.Trace) || last.Model != fit.Model || last.Width != fit.Width || last.Iteration != fit.Iterations {
		t.Errorf("the last report is %+v for\n%v", last, fit)
	}
	if math.Abs(last.Objective-fit.LogLikelihood) > 5 || last.Width > seen[0].Width/4 {
		t.Errorf("the reports go from %+v to %+v", seen[0], last)
	}
}

// ecmCountdown is a context that ends after so many looks at it.
type ecmCountdown struct {
	context.Context
	left int
}

func (c *ecmCountdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestECMStopsWhenCancelled(t *testing.T) {
	mesh, model := ecmLine(300), ecmModel(noise.Laplace, 0.5, 0.3)
	x := ecmDraw(mesh, model, 0)
	ctx, cancel := context.WithCancel(t.Context())
	fit, err := estimate.ECM(ctx, mesh, x, &estimate.Options{Progress: func(p estimate.Progress) {
		if p.Iteration == 3 {
			cancel()
		}
	}})
	if ecmWantError(t, err, context.Canceled, "after 3 iterations"); fit.Model != fit.Trace[2].Model || !math.IsNaN(fit.StdErr.Tau) {
		t.Errorf("want the third iterate, got\n%v", fit)
	}
	if fit, err = estimate.ECM(ctx, mesh, x, nil); fit != nil {
		t.Errorf("a context that had ended gave %v, %v", fit, err)
	}
	for looks := 0; err != nil; looks += 1 + looks/8 {
		fit, err = estimate.ECM(&ecmCountdown{t.Context(), looks}, mesh, x, nil)
		if fit == nil && looks > 20 || fit != nil && !(math.Abs(fit.Model.StdDev(1)/model.StdDev(1)-1) < 0.5 && fit.LogLikelihood < 0) {
			t.Errorf("after %d looks: %v, %v", looks, fit, err)
		}
	}
}

func TestECMIsTheSameForAnyWorkersAndSafeToShare(t *testing.T) {
	mesh := ecmLine(9000)
	x := ecmDraw(mesh, ecmModel(noise.Laplace, 0.5, 1), 0)
	original := slices.Clone(x)
	want := ecmFit(t, mesh, x, estimate.Options{Workers: 1})
	var group sync.WaitGroup
	for _, workers := range []int{2, 5} {
		group.Go(func() {
			if got := must(estimate.ECM(t.Context(), mesh, x, &estimate.Options{Workers: workers})); !reflect.DeepEqual(got, want) {
				t.Errorf("%d workers give\n%v\nand one\n%v", workers, got, want)
			}
			expected, observed := want.QQ()
			for _, handed := range [][]float64{expected, observed, want.Noise(), want.Weights()} {
				clear(handed)
			}
		})
	}
	if group.Wait(); !slices.Equal(x, original) || !reflect.DeepEqual(want, ecmFit(t, mesh, x, estimate.Options{})) {
		t.Error("the data or the fit changed")
	}
}
