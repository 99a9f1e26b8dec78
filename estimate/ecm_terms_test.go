package estimate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/spectral"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestECMRecoversEachSetOfTerms(t *testing.T) {
	for terms := ecmAllTerms; terms > 0; terms-- {
		family, mesh := ecmFamilies[terms%3], ecmSquare(40)
		if terms == estimate.Drift { // which Gaussian noise shows only faintly
			mesh = ecmSquare(64)
		}
		if testing.Short() && terms != ecmAllTerms {
			continue
		}
		t.Run(fmt.Sprint(terms, "/", family), func(t *testing.T) {
			truth := ecmField(mesh, ecmModel(family, 0.3, 0.5), terms, 40)
			fit := ecmFit(t, mesh, ecmDrawField(mesh, truth, 0), estimate.Options{Family: family, Terms: terms})
			ecmCoversTerms(t, fit, truth)
			if len(fit.Field.Amplitude) != len(truth.Amplitude) || fit.Field.Model != fit.Model {
				t.Fatalf("got the field %+v", fit.Field)
			}
			if truth.Amplitude != nil {
				if r := stat.Correlation(ecmLogs(fit.Field.Amplitude), ecmLogs(truth.Amplitude), nil); !(r > 0.9) {
					t.Errorf("the amplitude correlates by %.2f with the truth in\n%v", r, fit)
				}
			}
			if doubted := ecmNotes(fit, "sign of the drift"); doubted != (family == noise.Gaussian && terms&estimate.Drift != 0) {
				t.Errorf("wrong word on the sign of the drift in\n%v", fit)
			}
		})
	}
}

// Where nothing is censored, Field is the maximum of the likelihood in H and b, and the
// fit reports that likelihood.
func TestECMTermsMaximiseTheExactLikelihood(t *testing.T) {
	mesh := ecmSquare(18)
	for _, c := range []struct {
		terms estimate.Terms
		alpha float64
	}{{ecmAllTerms, 2}, {estimate.Anisotropy | estimate.VaryingAmplitude, 2.6}, {ecmAllTerms, 4}} {
		truth := ecmField(mesh, ecmModel(noise.NIG, 0.6, 0.7), c.terms, 25)
		truth.Model.Alpha = c.alpha
		x := ecmDrawField(mesh, truth, 0)
		fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.NIG, Alpha: c.alpha, Terms: c.terms})
		top := ecmDenseLogLikelihood(mesh, fit.Field, x)
		lambda, _ := ecmFieldNoise(mesh, fit.Field, x)
		if fit.Censored != 0 || math.Abs(top-fit.LogLikelihood) > 0.01 || floats.Distance(lambda, fit.Noise(), math.Inf(1)) > 0.01 {
			t.Fatalf("the exact log-likelihood is %.4f for\n%v", top, fit)
		}
		if ecmCoversTerms(t, fit, truth); testing.Short() {
			return
		}
		// A third of a standard error either way loses at least 1/18, if the top is right.
		for name, e := range ecmTermEstimates(fit) {
			for _, step := range []float64{-e.StdErr / 3, e.StdErr / 3} {
				f, by := must(fit.FieldOn(mesh)), map[string]float64{name: step}
				if f.Model.Kappa += by["κ"]; f.Operator.Diffusion != nil {
					f.Operator.Diffusion[0] = fem.Stretch(fit.Angle.Value+by["angle"], fit.Ratio.Value+by["ratio"])
				}
				if f.Operator.Drift != nil {
					floats.Add(f.Operator.Drift[0][:2], []float64{by["drift x"], by["drift y"]})
				}
				if gain := ecmDenseLogLikelihood(mesh, f, x) - top; gain > 0 {
					t.Errorf("%v at α = %v: moving %s gains %.2g", c.terms, c.alpha, name, gain)
				}
			}
		}
	}
}

// The angle is nearly independent of the rest, so one standard error costs a half.
func TestECMGivesTheErrorOfAStretchAtAFractionalAlpha(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(24)
	truth := ecmField(mesh, ecmModel(noise.Gaussian, 0.6, 1), estimate.Anisotropy, 0)
	truth.Model.Alpha = 1.3
	x := ecmDrawField(mesh, truth, 0)
	fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.Gaussian, Alpha: 1.3, Terms: estimate.Anisotropy})
	loss := fit.LogLikelihood
	for _, side := range []float64{-1, 1} {
		fit.Field.Operator.Diffusion[0] = fem.Stretch(fit.Angle.Value+side*fit.Angle.StdErr, fit.Ratio.Value)
		loss -= ecmDenseLogLikelihood(mesh, fit.Field, x) / 2
	}
	if !(math.Abs(loss-0.5) < 0.15) {
		t.Errorf("a standard error of the angle costs %.2f in\n%v", loss, fit)
	}
}

func TestECMFitsTermsWithEveryOption(t *testing.T) {
	ecmLong(t)
	const outer, side = 64, 36
	large, mesh := ecmSquare(outer), ecmSquare(side)
	mask, covariate := make([]bool, side*side), spectral.Normals(side*side, 1)
	for i := range mask {
		mask[i] = i%41 == 0 || math.Hypot(float64(i%side-10), float64(i/side-20)) < 4
	}
	for _, fitAlpha := range []bool{false, true} {
		opts := estimate.Options{Terms: ecmAllTerms, Cropped: true, Mask: mask, Replicates: 2, Covariates: mat.NewVecDense(side*side, covariate)}
		model := ecmModel(noise.Laplace, 0.5, 0.6)
		if fitAlpha {
			opts.Terms, opts.FitAlpha, opts.Family = opts.Terms&^estimate.Drift, true, noise.NIG
			model.Alpha, model.Noise.Family, opts.Mask = 2.5, noise.NIG, nil
		}
		truth := ecmField(large, model, opts.Terms, 40)
		var x []float64
		for index := range 2 {
			window := ecmWindow(ecmDrawField(large, truth, index), outer, side)
			floats.AddScaled(window, 3, covariate)
			x = append(x, ecmRound(window, 0.002)...)
		}
		fit := ecmFit(t, mesh, x, opts)
		ecmCoversTerms(t, fit, truth)
		if math.Abs(fit.Coefficients[0]-3) > 4*fit.CoefficientStdErr[0] || math.Abs(fit.Model.Alpha-model.Alpha) > 4*fit.StdErr.Alpha {
			t.Errorf("want the slope 3 and α = %v in\n%v", model.Alpha, fit)
		}
		opts.Terms = 0
		if plain := ecmFit(t, mesh, x, opts); plain.Sites != fit.Sites || plain.BIC < fit.BIC {
			t.Errorf("want the same sites and a worse BIC in\n%v\nthan in\n%v", plain, fit)
		}
	}
}

func TestECMDoubtsTermsThatTheDataLack(t *testing.T) {
	ecmLong(t)
	mesh, small := ecmSquare(30), ecmSquare(10)
	laplace, gaussian := ecmModel(noise.Laplace, 0.5, 0.3), ecmModel(noise.Gaussian, 0.5, 1)
	for _, c := range []struct {
		mesh   *fem.Mesh
		x      []float64
		family noise.Family
		notes  []string
	}{
		{mesh, ecmDraw(mesh, laplace, 0), noise.Laplace, []string{"no anisotropy", "no drift", "came out flat"}},
		{mesh, ecmDraw(mesh, laplace, 0), noise.Gaussian, []string{"came out flat"}},
		{mesh, ecmDraw(mesh, gaussian, 0), noise.Laplace, []string{"no anisotropy", "put at zero", "came out flat"}},
		{mesh, ecmDrawField(mesh, sampler.Field{Model: laplace, Operator: fem.Operator{Drift: []fem.Vector{{4, 0}}}}, 0), noise.Laplace, []string{"drift ran to its bound"}},
		{mesh, spectral.Normals(900, 1), noise.Gaussian, []string{"White noise has no anisotropy or drift"}},
		{small, ecmDrawField(small, ecmField(small, laplace, estimate.VaryingAmplitude, 10), 0), noise.Laplace, []string{"100 values are too few"}},
	} {
		fit := ecmFit(t, c.mesh, c.x, estimate.Options{Family: c.family, Terms: ecmAllTerms})
		for _, note := range c.notes {
			if !ecmNotes(fit, note) {
				t.Errorf("want a note with %q in\n%v", note, fit)
			}
		}
		free := map[noise.Family]float64{noise.Laplace: 9, noise.Gaussian: 7}[c.family]
		if a := fit.Field.Amplitude; slices.Min(a) != 1 || slices.Max(a) != 1 || fit.Parameters != free {
			t.Errorf("want a flat amplitude and %v parameters in\n%v", free, fit)
		}
	}
}

func TestECMFindsAnAmplitudeFromReplicates(t *testing.T) {
	const replicates = 50
	mesh := ecmSquare(6)
	for _, wave := range []float64{12, math.Inf(1)} { // the second is flat
		truth := ecmField(mesh, ecmModel(noise.Gaussian, 0.5, 1), estimate.VaryingAmplitude, wave)
		var x []float64
		for index := range replicates {
			x = append(x, ecmDrawField(mesh, truth, index)...)
		}
		fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.Gaussian, Terms: estimate.VaryingAmplitude, Replicates: replicates})
		r := stat.Correlation(ecmLogs(fit.Field.Amplitude), ecmLogs(truth.Amplitude), nil)
		if flat := wave > 12; ecmNotes(fit, "flat") != flat || !flat && !(r > 0.9) {
			t.Errorf("the amplitude correlates by %.2f with the truth in\n%v", r, fit)
		}
	}
}

// A lake has no noise, and the likelihood of ever less has no bound.
func TestECMBoundsTheAmplitudeOfALake(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(40)
	x := ecmDraw(mesh, ecmModel(noise.Gaussian, 0.5, 1), 0)
	for i := range x {
		if i%40 < 12 {
			x[i] = 1.2
		}
	}
	fit := ecmFit(t, mesh, x, estimate.Options{Family: noise.Gaussian, Terms: estimate.VaryingAmplitude})
	if a := fit.Field.Amplitude; !(a[820] > 0) || a[800]/a[830] > 0.01 || a[800]/a[830] < 1e-4 || !ecmNotes(fit, "water") {
		t.Errorf("the lake has %.2g of the amplitude of the land in\n%v", a[800]/a[830], fit)
	}
}

func TestECMRefusesTermsThatCannotBe(t *testing.T) {
	mesh, x := ecmSquare(6), spectral.Normals(36, 1)
	for text, opts := range map[string]estimate.Options{
		"Terms(0x8)":        {Terms: 8},
		"FitAlpha is set":   {Terms: estimate.Drift, FitAlpha: true},
		"use an even Alpha": {Terms: estimate.Drift, Alpha: 3},
	} {
		_, err := estimate.Compare(t.Context(), mesh, x, &opts)
		ecmWantError(t, err, estimate.ErrInvalid, text)
	}
}

func TestECMWithTermsStopsWhenCancelled(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(20)
	x := ecmDrawField(mesh, ecmField(mesh, ecmModel(noise.Laplace, 0.5, 1), ecmAllTerms, 25), 0)
	for looks, err := 0, context.Canceled; err != nil; looks += 1 + looks/3 {
		var fit *estimate.Fit
		fit, err = estimate.ECM(&ecmCountdown{t.Context(), looks}, mesh, x, &estimate.Options{Terms: ecmAllTerms})
		if err != nil && !errors.Is(err, context.Canceled) || fit == nil && looks > 10 {
			t.Fatalf("after %d looks: %v", looks, err)
		}
		if fit != nil && (ecmNotes(fit, "flat") || ecmNotes(fit, "show no")) {
			t.Fatalf("after %d looks the notes deny what the data have:\n%v", looks, fit)
		}
		if fit != nil && !(math.Abs(fit.LogLikelihood-ecmDenseLogLikelihood(mesh, fit.Field, x)) < 50) {
			t.Fatalf("after %d looks the field does not have the likelihood of\n%v", looks, fit)
		}
	}
}

func TestFieldOnInterpolatesTheAmplitude(t *testing.T) {
	mesh, fine := ecmLine(400), must(fem.Line(floats.Span(make([]float64, 799), 0, 399)))
	truth := ecmField(mesh, ecmModel(noise.Gaussian, 0.5, 1), estimate.VaryingAmplitude, 300)
	fit := ecmFit(t, mesh, ecmDrawField(mesh, truth, 0), estimate.Options{Family: noise.Gaussian, Terms: estimate.VaryingAmplitude})
	field, coarse := must(fit.FieldOn(fine)), fit.Field.Amplitude
	for i, got := range field.Amplitude {
		if want := math.Sqrt(coarse[i/2] * coarse[(i+1)/2]); math.Abs(got-want) > 1e-12 {
			t.Fatalf("vertex %d has %v, want %v", i, got, want)
		}
	}
	if mean := stat.Mean(ecmLogs(coarse), nil); len(ecmDrawField(fine, field, 0)) != 799 || math.Abs(mean) > 1e-12 || fit.Parameters < 5 {
		t.Errorf("the log of the amplitude has the mean %v in\n%v", mean, fit)
	}
	if math.Abs(fit.AIC+2*fit.LogLikelihood-2*fit.Parameters) > 1e-9 || math.Abs(fit.BIC-fit.AIC-fit.Parameters*(math.Log(400)-2)) > 1e-9 {
		t.Errorf("want %v parameters counted in\n%v", fit.Parameters, fit)
	}
	_, err := fit.FieldOn(ecmLine(401))
	ecmWantError(t, err, estimate.ErrInvalid, "known only on the mesh of the fit")
	_, err = new(estimate.Fit).FieldOn(mesh)
	ecmWantError(t, err, estimate.ErrInvalid, "needs a fit")
}

func TestFitDescribesNoFieldThatTheMeshCannotShow(t *testing.T) {
	text := ecmFit(t, ecmSquare(20), spectral.Normals(400, 1), estimate.Options{}).String()
	if strings.Contains(text, "SD") || strings.Contains(text, "kurtosis") || !strings.Contains(text, "below the spacing") {
		t.Errorf("white noise is described as\n%s", text)
	}
}
