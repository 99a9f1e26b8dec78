package rational

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// worstError returns the greatest relative error of f at the ends of [lo, hi]
// and at random points, which have nothing to do with those of the set-up.
func worstError(f func(float64) float64, p, lo, hi float64) float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	worst := max(math.Abs(f(lo)/math.Pow(lo, p)-1), math.Abs(f(hi)/math.Pow(hi, p)-1))
	for range 400 {
		lambda := lo * math.Pow(hi/lo, rng.Float64())
		worst = max(worst, math.Abs(f(lambda)/math.Pow(lambda, p)-1))
	}
	return worst
}

func TestToleranceHolds(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	trials := 300
	if testing.Short() {
		trials = 20
	}
	for range trials {
		p := 1.5*rng.Float64() - 1
		if rng.IntN(3) == 0 { // near a whole number
			p = math.Pow(10, -15*rng.Float64()) / 2
			p = []float64{p, -p, p - 1}[rng.IntN(3)]
		}
		lo := math.Pow(10, 200*rng.Float64()-100)
		hi := lo * math.Pow(MaxRatio, math.Pow(rng.Float64(), 2))
		tol := math.Pow(10, -1-12*rng.Float64())

		r, err := Power(p, lo, hi, tol)
		if err != nil {
			t.Fatal(err)
		}
		if e := worstError(r.At, p, lo, hi); !(e <= tol) {
			t.Errorf("Power(%g, %g, %g, %g) errs by %g", p, lo, hi, tol, e)
		}
		for _, step := range r.Steps {
			if !(step.Shift > 0) {
				t.Errorf("Power(%g, %g, %g, %g) has the shift %g", p, lo, hi, tol, step.Shift)
			}
		}

		p -= math.Ceil(p)
		c, err := NewContour(p, lo, hi, tol)
		if err != nil {
			t.Fatal(err)
		}
		if e := worstError(c.At, p, lo, hi); !(e <= tol) {
			t.Errorf("NewContour(%g, %g, %g, %g) errs by %g", p, lo, hi, tol, e)
		}
	}
}

// Zolotarev's best approximation of a square root errs by 4q^(2m+1), with
// q = exp(−π²/log(16·ratio)) on a long interval. No other power needs more.
func TestDegreeIsThatOfTheBest(t *testing.T) {
	const tol = 1e-8
	for _, ratio := range []float64{1e3, 1e4, 1e6} {
		best := int(math.Ceil((math.Log(4/(margin*tol))*math.Log(16*ratio)/(math.Pi*math.Pi) - 1) / 2))
		for _, p := range []float64{-1.75, -1.25, -0.9, -0.75, -0.5, -0.25, 0.25, 0.5} {
			r, err := Power(p, 2, 2*ratio, tol)
			if err != nil {
				t.Fatal(err)
			}
			if e := worstError(r.At, p, 2, 2*ratio); len(r.Steps) > best || !(e <= tol) {
				t.Errorf("p = %g, ratio %g: %d steps err by %g; %d suffice", p, ratio, len(r.Steps), e, best)
			}
		}
	}
}

func TestStieltjesIsPositiveAndNearThePower(t *testing.T) {
	const tol = 0.01
	for _, ratio := range []float64{20, 1e3, 1e6} {
		for _, p := range []float64{0.01, 0.3, 0.5, 0.8, 0.99} {
			f, ok := Stieltjes(p, ratio, Poles(ratio, tol))
			for _, term := range f.Terms {
				ok = ok && f.Constant > 0 && term.Weight > 0 && term.Shift > 0
			}
			worst := 0.0
			for lambda := 1.0; lambda <= ratio; lambda *= 1.05 {
				worst = max(worst, math.Abs(f.At(lambda)*math.Pow(lambda, p)-1))
			}
			if !ok || !(worst < 2*tol) {
				t.Errorf("p = %v to %v: %v is off by %v", p, ratio, f, worst)
			}
		}
	}
}

func TestUnreachable(t *testing.T) {
	for _, c := range []struct{ hi, tol float64 }{{1e4, 1e-18}, {1e30, 1e-3}, {math.Inf(1), 1e-3}, {math.NaN(), 1e-3}} {
		if _, err := Power(-0.5, 1, c.hi, c.tol); !errors.Is(err, fault.ErrNotConverged) {
			t.Errorf("Power to %g within %g: %v", c.hi, c.tol, err)
		}
		if _, err := NewContour(-0.5, 1, c.hi, c.tol); !errors.Is(err, fault.ErrNotConverged) {
			t.Errorf("NewContour to %g within %g: %v", c.hi, c.tol, err)
		}
	}
}

func BenchmarkPower(b *testing.B) {
	for b.Loop() {
		if _, err := Power(-0.75, 1, 1e4, 1e-8); err != nil {
			b.Fatal(err)
		}
	}
}
