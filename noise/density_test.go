package noise_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lapfield/lapfield/noise"
)

// mixOverWeight integrates the definition of Λ over log V by the trapezoid rule.
func mixOverWeight(l noise.Law, area, x float64) (logProb float64, m noise.WeightMoments) {
	shape := l.Tau * area
	joint := func(t float64) float64 {
		v := math.Exp(t)
		prior := distuv.Gamma{Alpha: shape, Beta: 1}.LogProb(v)
		if l.Family == noise.NIG {
			prior = math.Log(shape) - 0.5*math.Log(2*math.Pi*v*v*v) - (v-shape)*(v-shape)/(2*v)
		}
		return t + prior + distuv.Normal{Mu: l.Gamma*shape + l.Mu*v, Sigma: l.Sigma * math.Sqrt(v)}.LogProb(x)
	}
	const from, to, step = -40, 10, 1.0 / 64
	top := math.Inf(-1)
	for t := float64(from); t < to; t += 8 * step {
		top = max(top, joint(t))
	}
	var total float64
	for t := float64(from); t < to; t += step {
		w := math.Exp(joint(t) - top)
		total += w
		m.Mean += w * math.Exp(t)
		m.MeanInverse += w * math.Exp(-t)
		m.MeanLog += w * t
	}
	return top + math.Log(total*step), noise.WeightMoments{
		Mean: m.Mean / total, MeanInverse: m.MeanInverse / total, MeanLog: m.MeanLog / total,
	}
}

func sameMoments(a, b noise.WeightMoments, tol float64) bool {
	return scalar.EqualWithinRel(a.Mean, b.Mean, tol) && scalar.EqualWithinRel(a.MeanInverse, b.MeanInverse, tol) &&
		scalar.EqualWithinAbsOrRel(a.MeanLog, b.MeanLog, tol, tol)
}

func TestDensityAndWeightsMatchQuadrature(t *testing.T) {
	for _, family := range []noise.Family{noise.Laplace, noise.NIG} {
		for _, shape := range []float64{1e-4, 0.3, 0.5, 1, 1.5, 7, 40.4, 40.6, 300} {
			for _, mu := range []float64{0, 0.4, -3} {
				for _, sds := range []float64{-6, -0.01, 0.7, 9} {
					const area = 0.25
					l := noise.Law{Family: family, Tau: shape / area, Sigma: 1.7, Mu: mu, Gamma: -0.6}
					x := shape*(l.Gamma+mu) + sds*math.Sqrt(shape)*math.Hypot(l.Sigma, mu)
					wantLog, want := mixOverWeight(l, area, x)
					if got := l.LogProb(area, x); !scalar.EqualWithinAbsOrRel(got, wantLog, 1e-12, 1e-12) {
						t.Errorf("%+v: LogProb(%g) = %.16g, want %.16g", l, x, got, wantLog)
					}
					if got := l.WeightGiven(area, x); !sameMoments(got, want, 1e-12) {
						t.Errorf("%+v: WeightGiven(%g) = %v, want %v", l, x, got, want)
					}
				}
			}
		}
	}
}

func TestDensityTendsToGaussian(t *testing.T) {
	const shape = 1e14
	for _, family := range []noise.Family{noise.Laplace, noise.NIG, noise.Gaussian} {
		l := noise.Law{Family: family, Tau: shape, Sigma: 2, Mu: 1, Gamma: 0.5}
		limit := distuv.Normal{Mu: 1.5 * shape, Sigma: math.Sqrt(5 * shape)}
		if family == noise.Gaussian {
			limit.Sigma = math.Sqrt(4 * shape) // V is constant, so μ adds no variance
		}
		for _, sds := range []float64{-2, 0, 1} {
			x := limit.Mu + sds*limit.Sigma
			if got, want := l.LogProb(1, x), limit.LogProb(x); !(math.Abs(got-want) < 1e-6) {
				t.Errorf("%v at %g SD: LogProb = %v, want %v", family, sds, got, want)
			}
			if got := l.WeightGiven(1, x); !sameMoments(got, noise.WeightMoments{Mean: shape, MeanInverse: 1 / shape, MeanLog: math.Log(shape)}, 1e-6) {
				t.Errorf("%v at %g SD: WeightGiven = %v", family, sds, got)
			}
		}
	}
}

func TestDensityTendsToThatOfTheWeight(t *testing.T) {
	for _, shape := range []float64{0.3, 5, 80} {
		l := noise.Law{Tau: shape, Sigma: 1e-7, Mu: 1}
		x := 1.2 * shape
		if got, want := l.LogProb(1, x), (distuv.Gamma{Alpha: shape, Beta: 1}).LogProb(x); !(math.Abs(got-want) < 1e-11) {
			t.Errorf("shape %g: LogProb = %v, want %v", shape, got, want)
		}
	}
}

func TestDensityAtTheCentre(t *testing.T) {
	for _, shape := range []float64{2.5, 60} {
		l := noise.Law{Tau: shape, Sigma: 0.7, Mu: 0.3}
		wantLog, want := mixOverWeight(l, 1, 0)
		for _, x := range []float64{0, 1e-320, -1e-200} {
			if got := l.LogProb(1, x); !(math.Abs(got-wantLog) < 1e-11) {
				t.Errorf("shape %g: LogProb(%g) = %v, want %v", shape, x, got, wantLog)
			}
			if got := l.WeightGiven(1, x); !sameMoments(got, want, 1e-9) {
				t.Errorf("shape %g: WeightGiven(%g) = %v, want %v", shape, x, got, want)
			}
		}
	}
	pole := noise.Law{Tau: 0.5, Sigma: 1}
	if got := pole.LogProb(1, 0); !math.IsInf(got, 1) {
		t.Errorf("LogProb at the pole = %v", got)
	}
	if got := pole.WeightGiven(1, 0); got != (noise.WeightMoments{MeanInverse: math.Inf(1), MeanLog: math.Inf(-1)}) {
		t.Errorf("WeightGiven at the pole = %v", got)
	}
	if got := pole.WeightGiven(2, 0); !scalar.EqualWithinRel(got.Mean, 0.5, 1e-15) || !math.IsInf(got.MeanInverse, 1) {
		t.Errorf("WeightGiven at the centre for τa = 1 is %v", got)
	}
}

func TestDensityOutsideItsDomain(t *testing.T) {
	good := noise.Law{Tau: 1, Sigma: 1}
	for _, c := range []struct {
		law     noise.Law
		area, x float64
	}{
		{noise.Law{}, 1, 0}, {noise.Law{Family: 9, Tau: 1, Sigma: 1}, 1, 0}, {noise.Law{Tau: -1, Sigma: 1}, -1, 0},
		{good, 0, 1}, {good, -1, 1}, {good, math.Inf(1), 1}, {good, math.NaN(), 1}, {good, 1, math.NaN()},
	} {
		if !math.IsNaN(c.law.LogProb(c.area, c.x)) || !math.IsNaN(c.law.WeightGiven(c.area, c.x).Mean) {
			t.Errorf("%+v is not NaN", c)
		}
	}
}

func TestDensityAtExtremeMagnitudes(t *testing.T) {
	for _, family := range []noise.Family{noise.Laplace, noise.NIG, noise.Gaussian} {
		for _, tau := range []float64{1e-300, 1e-12, 1, 1e12, 1e300} {
			for _, mu := range []float64{0, 1e-300, -1, 1e100} {
				for _, x := range []float64{1e-300, -1e-9, 1, 1e150, -1e300, math.Inf(1)} {
					l := noise.Law{Family: family, Tau: tau, Sigma: 1, Mu: mu}
					if got := l.LogProb(1, x); !(got < 1e3) {
						t.Errorf("%+v: LogProb(%g) = %v", l, x, got)
					}
					if got := l.WeightGiven(1, x); !math.IsInf(x, 0) && math.IsNaN(got.Mean+got.MeanInverse+got.MeanLog) {
						t.Errorf("%+v: WeightGiven(%g) = %v", l, x, got)
					}
				}
			}
		}
	}
}

func ExampleLaw_LogProb() {
	// With τa = 1 and σ = √2, Λ has the classical Laplace density ½ exp(−|x|).
	law := noise.Law{Family: noise.Laplace, Tau: 1, Sigma: math.Sqrt2}
	fmt.Printf("%.4f %.4f\n", math.Exp(law.LogProb(1, 3)), math.Exp(-3)/2)
	// Output: 0.0249 0.0249
}

func ExampleLaw_WeightGiven() {
	// A large value of the noise points to a large weight.
	law := noise.Law{Family: noise.Laplace, Tau: 1, Sigma: math.Sqrt2}
	fmt.Printf("%.2f %.2f\n", law.WeightGiven(1, 0.1).Mean, law.WeightGiven(1, 10).Mean)
	// Output: 0.55 5.50
}
