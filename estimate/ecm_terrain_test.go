package estimate_test

import (
	"math"
	"testing"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/internal/fixture"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestECMMatchesTheRockiesReference(t *testing.T) {
	mesh, x := ecmTerrain(t, "rockies")
	row := fixture.Read(t, "reference/rockies-fit.csv").Matrix().RawRowView(0)
	want := sampler.Model{Kappa: row[0], Alpha: 2, Noise: noise.Law{Tau: row[1], Sigma: row[2], Mu: row[3], Gamma: row[4]}}
	if got := ecmMust(estimate.LogLikelihood(mesh, want, x)); math.Abs(got-row[5]) > 1e-3 {
		t.Errorf("log density is %.6f, want %.6f", got, row[5])
	}
	fit := ecmFit(t, mesh, x, estimate.Options{})
	ecmNear(t, fit.Model, want, estimate.Kappa|estimate.Tau|estimate.Sigma|estimate.Mu, 0.08)
	if fit.Resolution != 1 || fit.AtBound != 0 || fit.Notes != nil {
		t.Errorf("want whole metres and nothing to note, got\n%v", fit)
	}
}
