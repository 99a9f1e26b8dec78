package sampler_test

import (
	"math"
	"testing"

	"github.com/lapfield/lapfield/internal/fixture"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func marginalOf(t testing.TB, m sampler.Model, dim int) *sampler.Marginal {
	t.Helper()
	d, err := m.Marginal(dim)
	if err != nil {
		t.Fatalf("%+v in dimension %d: %v", m, dim, err)
	}
	return d
}

func TestMarginalMatchesReference(t *testing.T) {
	table := fixture.Read(t, "reference/marginal.csv").Matrix()
	var last sampler.Model
	var d *sampler.Marginal
	var worstProb, worstCDF float64
	for i := range table.RawMatrix().Rows {
		r := table.RawRowView(i)
		m := sampler.Model{Kappa: r[1], Alpha: r[2], Noise: noise.Law{Tau: r[3], Sigma: r[4], Mu: r[5], Gamma: r[6]}}
		if m != last {
			last, d = m, marginalOf(t, m, int(r[0]))
		}
		mean, sd, x, prob, cdf := r[7], r[8], r[9], r[10], r[11]
		if !(math.Abs(d.Mean()-mean) < 1e-10*sd && math.Abs(d.StdDev()-sd) < 1e-10*sd) {
			t.Errorf("row %d: mean %v and SD %v, want %v and %v", i, d.Mean(), d.StdDev(), mean, sd)
		}
		worstProb, worstCDF = max(worstProb, math.Abs(d.Prob(x)-prob)*sd), max(worstCDF, math.Abs(d.CDF(x)-cdf))
	}
	t.Logf("worst error: %.2g in density × SD, %.2g in CDF", worstProb, worstCDF)
	if !(max(worstProb, worstCDF) < 1e-5) {
		t.Error("want at most 1e-5")
	}
}
