package sampler_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

var oddNumbers = []float64{
	math.NaN(), math.Inf(-1), -math.MaxFloat64, -1e150, -1, -5e-324,
	0, 5e-324, 1e-300, 0.5, 1, 2, 1e12, 1e300, math.MaxFloat64, math.Inf(1),
}

func shorten(long, short int) int {
	if testing.Short() {
		return short
	}
	return long
}

// randomModel returns a Laplace or NIG model with four moments.
func randomModel(r *rand.Rand, dim int) sampler.Model {
	wide := func() float64 { return math.Exp(4*r.Float64() - 2) }
	return sampler.Model{Kappa: wide(), Alpha: 0.85*float64(dim) + wide(), Noise: noise.Law{
		Family: noise.Family(r.IntN(2)), Tau: wide(), Sigma: wide(), Mu: r.NormFloat64(), Gamma: r.NormFloat64(),
	}}
}

// overSpace integrates a function of the distance from the origin.
func overSpace(dim int, f func(r float64) float64) float64 {
	const step = 0.1
	var sum float64
	for t := -80.0; t < 40; t += step {
		sum += f(math.Exp(t)) * math.Exp(float64(dim)*t)
	}
	return sum * step * []float64{2, 2 * math.Pi, 4 * math.Pi}[dim-1]
}

func TestElementaryModels(t *testing.T) {
	const kappa, h, noiseVariance = 3.0, 0.4, 2 * (9 + 16)
	model := func(alpha float64) sampler.Model {
		return sampler.Model{Kappa: kappa, Alpha: alpha, Noise: noise.Law{Tau: 2, Sigma: 3, Mu: 4, Gamma: 1}}
	}
	decay := math.Exp(-kappa * h)
	for name, pair := range map[string][2]float64{
		"Green on the line":       {model(2).Green(1, -h), decay / (2 * kappa)},
		"Green at its peak":       {model(2).Green(1, 0), 1 / (2 * kappa)},
		"Green in the plane":      {model(3).Green(2, h), decay / (2 * math.Pi * kappa)},
		"Green in space":          {model(2).Green(3, h), decay / (4 * math.Pi * h)},
		"Green near its pole":     {model(2).Green(3, 1e-290), 1e290 / (4 * math.Pi)},
		"Green at its pole":       {model(2).Green(2, 0), math.Inf(1)},
		"Covariance at ν = 1/2":   {model(1).Covariance(1, h), noiseVariance * decay / (2 * kappa)},
		"Covariance in space":     {model(2).Covariance(3, h), noiseVariance * decay / (8 * math.Pi * kappa)},
		"Correlation at ν = 3/2":  {model(2).Correlation(1, -h), (1 + kappa*h) * decay},
		"Correlation at ν = 1":    {model(2).Correlation(2, 1/kappa), 0.6019072301972346}, // K₁(1)
		"Correlation at 0":        {model(1.01).Correlation(2, 0), 1},
		"Correlation at infinity": {model(2).Correlation(2, math.Inf(1)), 0},
		"Spectrum":                {model(2).Spectrum(2, 4), noiseVariance / (4 * math.Pi * math.Pi * 625)},
		"Mean":                    {model(2).Mean(2), 10. / 9},
		"Variance":                {model(2).Variance(2), noiseVariance / (4 * math.Pi * kappa * kappa)},
		"Smoothness":              {model(2).Smoothness(3), 0.5},
		"Range":                   {model(2).Range(3), 2 / kappa},
		"ExKurtosis at its limit": {model(1.5).ExKurtosis(2), math.Inf(1)},
	} {
		if !scalar.EqualWithinRel(pair[0], pair[1], 1e-12) {
			t.Errorf("%s is %v, want %v", name, pair[0], pair[1])
		}
	}
	if skew := model(2).Skewness(3); !math.IsNaN(skew) {
		t.Errorf("Skewness at its limit is %v, want NaN", skew)
	}
}

func TestMomentsAreIntegralsOfGreen(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i := range shorten(60, 6) {
		dim := 1 + i%3
		m := randomModel(r, dim)
		m.Noise.Family = noise.Family(r.IntN(3))
		cumulant := func(n int) float64 {
			return m.Noise.Cumulant(n) * overSpace(dim, func(h float64) float64 { return math.Pow(m.Green(dim, h), float64(n)) })
		}
		variance := cumulant(2)
		for name, pair := range map[string][2]float64{
			"Mean": {m.Mean(dim), cumulant(1)}, "Variance": {m.Variance(dim), variance},
			"StdDev":     {m.StdDev(dim), math.Sqrt(variance)},
			"Skewness":   {m.Skewness(dim), cumulant(3) / math.Pow(variance, 1.5)},
			"ExKurtosis": {m.ExKurtosis(dim), cumulant(4) / (variance * variance)},
			"∫ Spectrum": {overSpace(dim, func(k float64) float64 { return m.Spectrum(dim, k) }), variance},
			"∫ Covariance": {
				overSpace(dim, func(h float64) float64 { return m.Covariance(dim, h) }),
				m.Spectrum(dim, 0) * math.Pow(2*math.Pi, float64(dim)),
			},
		} {
			if !scalar.EqualWithinRel(pair[0], pair[1], 1e-9) {
				t.Errorf("%+v in dimension %d: %s is %v, want %v", m, dim, name, pair[0], pair[1])
			}
		}
	}
}

// Just above α = 3·dim/4 the fourth moment comes from the pole of the Green's
// function, Γ((dim−α)/2) r^(α−dim) / (2^α π^(dim/2) Γ(α/2)).
func TestKurtosisDivergesAtTheRightRate(t *testing.T) {
	const excess = 0x1p-30
	m := sampler.Model{Kappa: 1, Alpha: 1.5 + excess, Noise: noise.Law{Tau: 1, Sigma: 1}}
	pole := math.Gamma(0.25) / (math.Pow(2, 1.5) * math.Pi * math.Gamma(0.75))
	want := 3 * 2 * math.Pi * math.Pow(pole, 4) / (4 * excess) / math.Pow(m.Variance(2), 2)
	if got := m.ExKurtosis(2); !scalar.EqualWithinRel(got, want, 1e-6) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCorrelationAtTheRange(t *testing.T) {
	for nu := 0.5; nu < 99; nu *= 1.2 {
		m := sampler.Model{Kappa: 7, Alpha: nu + 1, Noise: noise.Law{Tau: 1, Sigma: 1}}
		if c := m.Correlation(2, m.Range(2)); !(c > 0.13 && c < 0.14) {
			t.Errorf("ν = %v: %v", nu, c)
		}
	}
}

func TestValidateNamesTheValue(t *testing.T) {
	good := noise.Law{Tau: 1, Sigma: 1}
	for _, c := range []struct {
		m    sampler.Model
		dim  int
		kind error
		text string
	}{
		{sampler.Model{Kappa: 1, Alpha: 9, Noise: good}, 4, sampler.ErrInvalid, "dimension is 4"},
		{sampler.Model{}, 1, sampler.ErrInvalid, "Kappa is 0"},
		{sampler.Model{Kappa: 1, Alpha: 1, Noise: good}, 2, sampler.ErrInvalid, "Alpha is 1"},
		{sampler.Model{Kappa: 1, Alpha: 1e12, Noise: good}, 2, sampler.ErrTooLarge, "at most 100"},
		{sampler.Model{Kappa: 1, Alpha: 2}, 2, sampler.ErrInvalid, "Tau is 0"},
	} {
		if err := c.m.Validate(c.dim); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.text) {
			t.Errorf("%+v: got %v, want %q", c.m, err, c.text)
		}
	}
}

func TestTheoryIsNaNExactlyForBadInput(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	odd := func() float64 { // mostly positive and finite, so that many models are valid
		if r.IntN(10) == 0 {
			return oddNumbers[r.IntN(len(oddNumbers))]
		}
		return oddNumbers[7+r.IntN(8)]
	}
	for range shorten(3000, 200) {
		dim, h := []int{-1, 0, 1, 1, 2, 2, 3, 3, 4}[r.IntN(9)], odd()
		m := sampler.Model{Kappa: odd(), Alpha: []float64{odd(), 1.5 + 1e-15, 2, 3, 100}[r.IntN(5)], Noise: noise.Law{
			Family: noise.Family(r.IntN(3)), Tau: odd(), Sigma: odd(), Mu: odd() - odd(), Gamma: odd() - odd(),
		}}
		bad := m.Validate(dim) != nil
		s := m.Summary(dim)
		for i, v := range []float64{s.Range, s.Smoothness, s.Mean, s.StdDev, s.ExKurtosis, m.Variance(dim)} {
			if math.IsNaN(v) != bad {
				t.Fatalf("%+v in dimension %d: value %d is %v", m, dim, i, v)
			}
		}
		if noThird := m.Noise.Family != noise.Gaussian && 3*m.Alpha <= 2*float64(dim); math.IsNaN(s.Skewness) != (bad || noThird) {
			t.Fatalf("%+v in dimension %d: Skewness is %v", m, dim, s.Skewness)
		}
		for i, v := range []float64{m.Correlation(dim, h), m.Covariance(dim, h), m.Spectrum(dim, h), m.Green(dim, h)} {
			if math.IsNaN(v) != (bad || math.IsNaN(h)) || v < 0 {
				t.Fatalf("%+v in dimension %d: function %d at %v is %v", m, dim, i, h, v)
			}
		}
	}
}
