package estimate_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestECMMatchesTheRockiesReference(t *testing.T) {
	mesh, x := ecmTerrain(t, "rockies")
	row := fixture.Read(t, "reference/rockies-fit.csv").Matrix().RawRowView(0)
	want := sampler.Model{Kappa: row[0], Alpha: 2, Noise: noise.Law{Tau: row[1], Sigma: row[2], Mu: row[3], Gamma: row[4]}}
	if got := must(estimate.LogLikelihood(mesh, want, x)); math.Abs(got-row[5]) > 1e-3 {
		t.Errorf("log density is %.6f, want %.6f", got, row[5])
	}
	fit := ecmFit(t, mesh, x, estimate.Options{})
	ecmNear(t, fit.Model, want, estimate.Kappa|estimate.Tau|estimate.Sigma|estimate.Mu, 0.08)
	if fit.Resolution != 1 || fit.AtBound != 0 || fit.Notes != nil {
		t.Errorf("want whole metres and nothing to note, got\n%v", fit)
	}
}

func TestECMFindsJacksboroGaussian(t *testing.T) {
	mesh, x := ecmTerrain(t, "jacksboro")
	fit, gaussian := ecmFit(t, mesh, x, estimate.Options{}), ecmFit(t, mesh, x, estimate.Options{Family: noise.Gaussian})
	if fit.AtBound != estimate.Tau || !ecmNotes(fit, "Gaussian family suffices") || fit.Iterations > 10 {
		t.Errorf("want a quick end with τ at its bound, got\n%v", fit)
	}
	if !ecmNotes(fit, "try Options.FitAlpha") {
		t.Errorf("the terrain is smoother than α = 2, which went unnoticed:\n%v", fit)
	}
	ecmNear(t, fit.Model, gaussian.Model, estimate.Kappa, 1e-3)
	if gain := fit.LogLikelihood - gaussian.LogLikelihood; math.Abs(gain) > 1 {
		t.Errorf("Laplace gains %.2f", gain)
	}
}

func TestECMIsStableOnTies(t *testing.T) {
	ecmLong(t)
	mesh, x := ecmTerrain(t, "topobathy")
	fit := ecmFit(t, mesh, x, estimate.Options{})
	if ties := ecmCount(fit.Noise(), func(v float64) bool { return math.Abs(v+fit.Model.Kappa*fit.Model.Kappa) < 1e-9 }); ties < 100 || fit.Censored < ties {
		t.Errorf("%d sites are censored, and %d lie flat at −1", fit.Censored, ties)
	}
	if !ecmNotes(fit, "17% of the values are -1.") {
		t.Errorf("the ties went unnoticed:\n%v", fit)
	}
	for _, cell := range []int{slices.Index(x, -1), len(x) / 2} {
		for _, change := range []float64{-1, 1e-6} {
			moved := slices.Clone(x)
			moved[cell] += change
			other := ecmFit(t, mesh, moved, estimate.Options{})
			ecmSame(t, other, fit, 0.1)
			if other.Resolution != 1 {
				t.Errorf("one cell moved by %g hid the step", change)
			}
		}
	}
}
