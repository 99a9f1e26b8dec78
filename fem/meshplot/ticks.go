package meshplot

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// maxValue keeps the length of every range finite.
const maxValue = 1e300

func drawable(v float64) bool { return math.Abs(v) <= maxValue }

// widen returns a range around [lo, hi] that is long enough to be divided.
func widen(lo, hi float64) (float64, float64) {
	size := max(math.Abs(lo), math.Abs(hi))
	switch {
	case size < 1e-280:
		return -1, 1
	case hi-lo < 1e-13*size:
		return max(lo-size/100, -maxValue), min(hi+size/100, maxValue)
	}
	return lo, hi
}

// roundTicks marks the multiples of 1, 2 or 5 times a power of ten. Unlike
// [plot.DefaultTicks], it labels them apart on a narrow range far from zero.
type roundTicks struct{}

func (roundTicks) Ticks(lo, hi float64) []plot.Tick {
	lo, hi = widen(lo, hi)
	ticks := ticksAtMost(8, lo, hi)
	if len(ticks) > 4 && len(ticks[len(ticks)-1].Label) > 6 {
		return ticksAtMost(6, lo, hi)
	}
	return ticks
}

func ticksAtMost(n int, lo, hi float64) []plot.Tick {
	least := (hi - lo) / (float64(n) - 0.001)
	if !(least > 0 && least <= math.MaxFloat64) {
		return nil
	}
	power := int(math.Floor(math.Log10(least)))
	factor := 1.0
	switch leading := least / math.Pow10(power); {
	case leading > 5:
		power++
	case leading > 2:
		factor = 5
	case leading > 1:
		factor = 2
	}
	step := factor * math.Pow10(power)
	magnitude := int(math.Floor(math.Log10(max(math.Abs(lo), math.Abs(hi)))))
	var ticks []plot.Tick
	for k := int64(math.Ceil(lo/step - 1e-9)); float64(k) <= hi/step+1e-9; k++ {
		v := float64(k) * step
		label := strconv.FormatFloat(v, 'f', max(0, -power), 64)
		if magnitude < -4 || magnitude > 7 {
			label = strconv.FormatFloat(v, 'g', max(1, magnitude-power+1), 64)
		}
		ticks = append(ticks, plot.Tick{Value: min(max(v, lo), hi), Label: strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}
