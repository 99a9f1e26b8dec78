package noise_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/lapfield/lapfield/noise"
)

func TestValidateNamesTheField(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for field, laws := range map[string][]noise.Law{
		"Tau":    {{}, {Tau: -1, Sigma: 1}, {Tau: nan, Sigma: 1}, {Tau: inf, Sigma: 1}},
		"Sigma":  {{Tau: 1}, {Tau: 1, Sigma: -1}, {Tau: 1, Sigma: nan}, {Tau: 1, Sigma: inf}},
		"Mu":     {{Tau: 1, Sigma: 1, Mu: nan}, {Tau: 1, Sigma: 1, Mu: -inf}},
		"Gamma":  {{Tau: 1, Sigma: 1, Gamma: nan}, {Tau: 1, Sigma: 1, Gamma: inf}},
		"Family": {{Family: -1, Tau: 1, Sigma: 1}, {Family: 3, Tau: 1, Sigma: 1}},
	} {
		for _, law := range laws {
			if err := law.Validate(); !errors.Is(err, noise.ErrInvalid) || !strings.Contains(err.Error(), field) {
				t.Errorf("%+v: got %v, want an ErrInvalid about %s", law, err, field)
			}
			if c := law.Cumulant(2); !math.IsNaN(c) {
				t.Errorf("%+v: Cumulant(2) = %v, want NaN", law, c)
			}
		}
	}
}

func TestLawIsStoredWithItsFamilyByName(t *testing.T) {
	for family, name := range map[noise.Family]string{noise.Laplace: "Laplace", noise.NIG: "NIG", noise.Gaussian: "Gaussian"} {
		law := noise.Law{Family: family, Tau: 2, Sigma: 0.5, Mu: 1, Gamma: -1}
		want := `{"Family":"` + name + `","Tau":2,"Sigma":0.5,"Mu":1,"Gamma":-1}`
		if text, err := json.Marshal(law); err != nil || string(text) != want || family.String() != name {
			t.Errorf("%v: got %s, %v; want %s", family, text, err, want)
		}
		var back noise.Law
		if err := json.Unmarshal([]byte(strings.ToLower(want)), &back); err != nil || back != law {
			t.Errorf("%v: read back %+v, %v", family, back, err)
		}
	}
}

func TestUnknownFamilies(t *testing.T) {
	f := noise.NIG
	_, marshalErr := noise.Family(7).MarshalText()
	for _, err := range []error{marshalErr, f.UnmarshalText([]byte("Cauchy")), f.UnmarshalText(nil), (*noise.Family)(nil).UnmarshalText([]byte("NIG"))} {
		if !errors.Is(err, noise.ErrInvalid) {
			t.Errorf("got %v, want ErrInvalid", err)
		}
	}
	if got := noise.Family(7).String(); f != noise.NIG || got != "Family(7)" {
		t.Errorf("got %v and %s", f, got)
	}
}

// The cumulants are the Taylor coefficients of log E exp(tΛ), known in closed form.
func TestCumulantsSumToTheirGeneratingFunction(t *testing.T) {
	for family, ofWeight := range map[noise.Family]func(float64) float64{
		noise.Laplace:  func(u float64) float64 { return -math.Log1p(-u) },
		noise.NIG:      func(u float64) float64 { return 1 - math.Sqrt(1-2*u) },
		noise.Gaussian: func(u float64) float64 { return u },
	} {
		law := noise.Law{Family: family, Tau: 3, Sigma: 0.7, Mu: -1.3, Gamma: 0.4}
		for _, x := range []float64{-0.25, 0.1, 0.25} {
			sum, power := 0.0, 1.0
			for n := 1; n <= 100; n++ {
				power *= x / float64(n)
				sum += law.Cumulant(n) * power
			}
			want := law.Tau * (law.Gamma*x + ofWeight(law.Mu*x+law.Sigma*law.Sigma*x*x/2))
			if !(math.Abs(sum-want) < 1e-13) {
				t.Errorf("%v at %v: got %v, want %v", family, x, sum, want)
			}
		}
	}
}

func TestCumulantAtExtremes(t *testing.T) {
	law := noise.Law{Tau: 1e-300, Sigma: 1e200}
	if got := law.Cumulant(2); math.Abs(got/1e100-1) > 1e-14 || law.Cumulant(3) != 0 || !math.IsInf(law.Cumulant(4), 1) {
		t.Errorf("got %v, %v, %v; want 1e100, 0, +Inf", got, law.Cumulant(3), law.Cumulant(4))
	}
	if !math.IsNaN(law.Cumulant(0)) || !math.IsNaN(law.Cumulant(101)) {
		t.Error("an order out of range must give NaN")
	}
}
