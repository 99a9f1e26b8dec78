//go:build study

package sampler_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// TestMarginalStudy builds the laws of random models, and prints how long that
// takes and how many are refused. No usual model may be.
func TestMarginalStudy(t *testing.T) {
	for _, c := range []struct {
		name                   string
		count                  int
		smoothness, tau, ratio [2]float64 // ratio is |μ|/σ
	}{
		{"usual", 400, [2]float64{0.05, 10}, [2]float64{1e-3, 1e7}, [2]float64{0.03, 30}},
		{"extreme", 150, [2]float64{1e-12, 98}, [2]float64{1e-100, 1e100}, [2]float64{1e-30, 1e30}},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(7, 7))
			within := func(span [2]float64) float64 { return span[0] * math.Pow(span[1]/span[0], r.Float64()) }
			var times []time.Duration
			var tooLarge, notConverged int
			for range c.count {
				dim, mu := 1+r.IntN(3), within(c.ratio)*float64(r.IntN(3)-1)
				m := sampler.Model{
					Kappa: 1, Alpha: []float64{float64(dim), 2, float64(dim)/2 + within(c.smoothness)}[min(r.IntN(6), 2)],
					Noise: noise.Law{Family: noise.Family(r.IntN(2)), Tau: within(c.tau), Sigma: 1, Mu: mu, Gamma: -mu},
				}
				start := time.Now()
				d, err := m.Marginal(dim)
				times = append(times, time.Since(start))
				switch {
				case err == nil: // Chebyshev's inequality
					if sd := d.StdDev(); !(d.CDF(-3*sd)+d.Survival(3*sd) < 1./9 && d.Prob(d.Median()) >= 0) {
						t.Errorf("%+v in dimension %d: the law is wrong", m, dim)
					}
				case c.name == "usual":
					t.Errorf("%+v in dimension %d: %v", m, dim, err)
				case errors.Is(err, sampler.ErrTooLarge):
					tooLarge++
				default:
					notConverged++
				}
			}
			slices.Sort(times)
			t.Logf("%d models, %d too large, %d not converged; median %v, 90%% %v, longest %v",
				c.count, tooLarge, notConverged, times[c.count/2], times[c.count*9/10], times[c.count-1])
		})
	}
}
