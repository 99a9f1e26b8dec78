package rational

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFractionsKeepTheirBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	noise := func(shift float64) float64 { return 4e-16 + 1e-12/(1+shift) }
	for _, ratio := range []float64{1, 30, 1e4, 1e9} {
		for _, c := range []struct{ p, delta float64 }{{-0.55, 1e-9}, {-1, 1e-14}, {-1.5, 1e-9}, {-2, 1e-9}, {-4.3, 1e-8}, {-100, 1e-5}} {
			if testing.Short() && ratio > 30 {
				continue
			}
			f, delta := Pursue(c.p, ratio, 1e-10, noise)
			if !(delta <= c.delta) || f.Terms[0].Shift != 0 {
				t.Errorf("p = %g, ratio %g: δ = %g, and the first shift is %g", c.p, ratio, delta, f.Terms[0].Shift)
			}
			for range 500 {
				lambda := math.Pow(ratio, math.Pow(rng.Float64(), 2))
				want := math.Pow(lambda, c.p)
				if e := math.Abs(f.At(lambda)-want) / (1/lambda + want); !(e <= 1.2*delta+1e-15) {
					t.Fatalf("p = %g, ratio %g: error %g at %g, but δ = %g", c.p, ratio, e, lambda, delta)
				}
			}
		}
	}
}

// λ⁻¹ is one term, and λ⁻² a derivative, which a short difference formula gives.
func TestFractionsAreFewForWholePowers(t *testing.T) {
	for p, most := range map[float64]int{-1: 1, -2: 8} {
		if f, _ := Pursue(p, 1e5, 1e-10, func(float64) float64 { return 1e-14 }); len(f.Terms) > most {
			t.Errorf("p = %g takes %d terms, want at most %d", p, len(f.Terms), most)
		}
	}
}
