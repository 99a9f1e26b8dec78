package whiten

import (
	"math"
	"testing"
)

// The narrowest window of a fit is 1e-4 of the noise; a power may use 1% of that.
func TestFractionsAreAccurateOnTheWholeSpectrum(t *testing.T) {
	const top = 2.7
	for _, k := range []float64{1e-12, 1e-6, 0.01, 0.3, 1, 40, 1e6} {
		var shifts []float64
		for _, j := range fractionRungs(k, top) {
			shifts = append(shifts, rungShift(j))
		}
		worst := [2]float64{}
		for _, q := range []float64{0, -1e-9, -0.1, -0.5, -0.9, -0.999} {
			weights := fitFraction(shifts, k, q, top)
			for i := range 1001 {
				lambda := k * math.Expm1(float64(i)/1000*math.Log1p(top/k))
				for function, want := range [2]float64{1, math.Log(lambda + k)} {
					got := weights.At(0, function)
					for j, z := range shifts {
						got += weights.At(j+1, function) * z / (lambda + z)
					}
					worst[function] = max(worst[function], math.Abs(got/math.Pow(lambda+k, q)-want))
				}
			}
		}
		if !(worst[0] < 1e-6 && worst[1] < 1e-5) {
			t.Errorf("k = %g: errors of the power and its derivative are %.1e", k, worst)
		}
	}
}
