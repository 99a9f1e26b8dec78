package noise_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/lapfield/lapfield/noise"
)

// These values are the promise that a seed keeps its noise from release to
// release. They must never change. Without a fused multiply-add, on 386 and wasm,
// the promise holds to rounding.
func TestASeedKeepsItsNoise(t *testing.T) {
	areas := make([]float64, 3000)
	for i := range areas {
		areas[i] = math.Ldexp(float64(3+i%7), i%23-17) // from 2e-5 to 288
	}
	for _, c := range []struct {
		family noise.Family
		index  int
		sum    float64
		digest string
	}{
		{noise.Laplace, 0, 6025.467633665809, "9737abdc7a173afc"},
		{noise.Laplace, math.MaxInt32, 6227.835616465739, "662177598b3bc591"},
		{noise.NIG, 5, 6520.7995018522315, "10e98d9cffae93c7"},
		{noise.Gaussian, 6, 3480.974946990302, "79ac1647cf61427a"},
	} {
		x, err := noise.Law{Family: c.family, Tau: 0.75, Sigma: 0.7, Mu: -1.3, Gamma: 1.25}.Draw(nil, areas, 0x0123456789ABCDEF, c.index)
		if err != nil {
			t.Fatal(err)
		}
		sum, bytes := 0.0, []byte(nil)
		for _, v := range x {
			sum, bytes = sum+math.Abs(v), binary.LittleEndian.AppendUint64(bytes, math.Float64bits(v))
		}
		digest := fmt.Sprintf("%.8x", sha256.Sum256(bytes))
		fused := runtime.GOARCH != "386" && runtime.GOARCH != "wasm"
		if !(math.Abs(sum-c.sum) < 1e-13*sum) || fused && digest != c.digest {
			t.Errorf("%v, index %d: got %v and %q, want %v and %q", c.family, c.index, sum, digest, c.sum, c.digest)
		}
	}
}
