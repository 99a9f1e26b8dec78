package sampler_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func TestNewModelInvertsSummary(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	parameters := func(m sampler.Model) []float64 {
		return []float64{m.Kappa, m.Alpha, float64(m.Noise.Family), m.Noise.Tau, m.Noise.Sigma, m.Noise.Mu, m.Noise.Gamma}
	}
	for i := range shorten(200, 15) {
		dim := 1 + i%3
		want := randomModel(r, dim)
		switch i % 5 {
		case 0:
			want.Noise.Family, want.Noise.Tau, want.Noise.Mu = noise.Gaussian, 1, 0
		case 1:
			want.Noise.Mu = 0
		}
		got, err := sampler.NewModel(dim, want.Noise.Family, want.Summary(dim))
		if err != nil || !floats.EqualApprox(parameters(got), parameters(want), 1e-7) {
			t.Errorf("dimension %d: got %+v (%v), want %+v", dim, got, err, want)
		}
	}
}

// On the line at α = 2, ∫gⁿ = 2^(1−n)/n. As σ → 0 the noise has the cumulants
// 1, 2, 6 for Laplace and 1, 3, 15 for NIG.
func TestImpossibleShapeGivesTheBounds(t *testing.T) {
	for family, ratio := range map[noise.Family]float64{noise.Laplace: 8. / 9 * 4 / 6, noise.NIG: 8. / 9 * 9 / 15} {
		s := sampler.Summary{Range: 1, Smoothness: 1.5, StdDev: 1, Skewness: -3, ExKurtosis: 4}
		_, err := sampler.NewModel(1, family, s)
		if !errors.Is(err, sampler.ErrInvalid) {
			t.Fatalf("%v: got %v", family, err)
		}
		found := regexp.MustCompile(`less than (\S+) .* above (\S+)$`).FindStringSubmatch(err.Error())
		skewness, _ := strconv.ParseFloat(found[1], 64)
		kurtosis, _ := strconv.ParseFloat(found[2], 64)
		if !floats.EqualApprox([]float64{skewness, kurtosis}, []float64{math.Sqrt(4 * ratio), 9 / ratio}, 1e-5) {
			t.Errorf("%v: the bounds are wrong: %v", family, err)
		}
		s.ExKurtosis = kurtosis * 1.0001
		if m, err := sampler.NewModel(1, family, s); err != nil || math.Abs(m.Skewness(1)+3) > 1e-9 {
			t.Errorf("%v: just within the bound, got %+v (%v)", family, m, err)
		}
	}
}

func TestNewModelNamesTheValue(t *testing.T) {
	for text, change := range map[string]func(*sampler.Summary){
		"Range is 0":          func(s *sampler.Summary) { s.Range = 0 },
		"StdDev is -1":        func(s *sampler.Summary) { s.StdDev = -1 },
		"Mean is NaN":         func(s *sampler.Summary) { s.Mean = math.NaN() },
		"more than 0.5":       func(s *sampler.Summary) { s.Smoothness = 0.5 },
		"at most 99":          func(s *sampler.Summary) { s.Smoothness = 1e12 },
		"ExKurtosis is 0":     func(s *sampler.Summary) { s.ExKurtosis = 0 },
		"float64 cannot hold": func(s *sampler.Summary) { s.Range = 1e-300 },
	} {
		s := sampler.Summary{Range: 1, Smoothness: 1, StdDev: 1, ExKurtosis: 1}
		change(&s)
		if _, err := sampler.NewModel(2, noise.Laplace, s); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %q", err, text)
		}
	}
}

func TestNewModelIsRightOrRefuses(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	odd := func(usual float64) float64 {
		if r.IntN(3) == 0 {
			return oddNumbers[r.IntN(len(oddNumbers))]
		}
		return usual
	}
	for range shorten(4000, 200) {
		dim, family := r.IntN(5), noise.Family(r.IntN(5)-1)
		s := sampler.Summary{Range: odd(2), Smoothness: odd(1), Mean: odd(1), StdDev: odd(3), Skewness: odd(0), ExKurtosis: odd(9)}
		m, err := sampler.NewModel(dim, family, s)
		if err != nil {
			continue
		}
		got := m.Summary(dim)
		if !floats.EqualApprox([]float64{
			got.Range / s.Range, got.Smoothness / s.Smoothness, got.StdDev / s.StdDev,
			(got.Mean - s.Mean) / max(s.StdDev, math.Abs(s.Mean)), got.Skewness, got.ExKurtosis,
		}, []float64{1, 1, 1, 0, s.Skewness, s.ExKurtosis}, 1e-6) {
			t.Errorf("%v in dimension %d: got %+v, want %+v", family, dim, got, s)
		}
	}
}
