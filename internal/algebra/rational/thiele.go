package rational

import (
	"math"
	"slices"
)

// thiele is the continued fraction b₀ + (λ−x₀)/(b₁ + (λ−x₁)/(b₂ + …)). With
// 2m+1 nodes x it has degree m over m. For a positive power and rising nodes it
// can be built in double precision, where a linear system for the same function is
// singular to rounding.
type thiele struct{ x, b []float64 }

// interpolate returns the fraction that equals λ^p at the nodes.
func interpolate(p float64, nodes []float64) thiele {
	b := make([]float64, len(nodes))
	for i, x := range nodes {
		b[i] = math.Pow(x, p)
		for j := range i {
			b[i] = (x - nodes[j]) / (b[i] - b[j])
		}
	}
	return thiele{nodes, b}
}

// at returns the numerator and the denominator, up to one positive factor.
func (t thiele) at(lambda float64) (num, den float64) {
	last := len(t.b) - 1
	num, den = t.b[last], 1
	for j := last - 1; j >= 0; j-- {
		num, den = t.b[j]*num+(lambda-t.x[j])*den, num
		if size := math.Abs(num) + math.Abs(den); size > 0x1p200 || size < 0x1p-200 {
			num, den = num/size, den/size
		}
	}
	return num, den
}

// nearBest returns an interpolant of the given degree whose relative error on
// [1, ratio] nearly equioscillates. It starts from Zolotarev's nodes, which
// are the best for a square root, and narrows the gaps where the error is high.
func nearBest(p, ratio float64, degree int) thiele {
	const sweeps, level = 12, 1.1
	t := interpolate(p, zolotarev(ratio, 2*degree+1))
	best, least := t, math.Inf(1)
	for range sweeps {
		edges := slices.Concat([]float64{1}, t.x, []float64{ratio})
		peaks := t.peaks(p, edges)
		high, low := slices.Max(peaks), slices.Min(peaks)
		if high < least {
			best, least = t, high
		}
		if !(high > level*low && low > 0) {
			break
		}
		t = interpolate(p, rebalance(edges, peaks))
	}
	return best
}

// peaks estimates the greatest relative error between each edge and the next:
// at the ends of the interval, and midway between nodes.
func (t thiele) peaks(p float64, edges []float64) []float64 {
	peaks := make([]float64, len(edges)-1)
	for i := range peaks {
		lambda := math.Sqrt(edges[i] * edges[i+1])
		switch i {
		case 0:
			lambda = edges[i]
		case len(peaks) - 1:
			lambda = edges[i+1]
		}
		num, den := t.at(lambda)
		peaks[i] = math.Abs(num/den/math.Pow(lambda, p) - 1)
	}
	return peaks
}

// rebalance returns the inner edges, moved so that each gap shrinks with its peak.
func rebalance(edges, peaks []float64) []float64 {
	const damping = 0.15
	ends := make([]float64, len(peaks))
	total := 0.0
	for i, peak := range peaks {
		total += math.Log(edges[i+1]/edges[i]) * math.Pow(peak, -damping)
		ends[i] = total
	}
	nodes := ends[:len(ends)-1]
	for i := range nodes {
		nodes[i] = math.Pow(edges[len(edges)-1], nodes[i]/total)
	}
	return nodes
}

// factor returns t or 1/t as a product with the scale 1, or false if the
// zeros and poles are not all real and outside [1, ratio].
//
// The roots are sought in v = (1−λ)/(ratio−λ), which runs over the positive
// numbers as λ runs down from 1, through infinity, to ratio.
func (t thiele) factor(ratio float64, invert bool) (Product, bool) {
	degree := len(t.x) / 2
	at := func(v float64) (num, den float64) {
		if v == 1 {
			v = math.Nextafter(1, 0)
		}
		num, den = t.at((1 - ratio*v) / (1 - v))
		if invert {
			num, den = den, num
		}
		if v > 1 && degree%2 == 1 { // an odd polynomial changes sign at infinity
			return -num, -den
		}
		return num, den
	}
	zeros := roots(func(v float64) float64 { num, _ := at(v); return num }, 0.5/ratio, 2)
	poles := roots(func(v float64) float64 { _, den := at(v); return den }, 0.5/ratio, 1)
	if len(zeros) != degree || len(poles) != degree {
		return Product{}, false
	}
	steps := make([]Step, degree)
	for i, pole := range poles {
		steps[i] = Step{
			A:     (1 - zeros[i]) / (1 - pole),
			B:     (zeros[i] - pole) * (ratio - 1) / ((1 - pole) * (1 - pole)),
			Shift: (pole*ratio - 1) / (1 - pole),
		}
	}
	return Product{1, steps}, true
}

// roots returns the points of [from, to] where f changes sign, in rising order.
// It can miss a pair closer than 2%.
func roots(f func(float64) float64, from, to float64) []float64 {
	const stride = 1.02
	var found []float64
	negative := f(from) < 0
	for a := from; a < to; a *= stride {
		if b := min(a*stride, to); f(b) < 0 != negative {
			found = append(found, bisect(f, a, b, negative))
			negative = !negative
		}
	}
	return found
}

// bisect returns the root in [a, b], given whether f(a) is negative.
func bisect(f func(float64) float64, a, b float64, negative bool) float64 {
	for mid := (a + b) / 2; a < mid && mid < b; mid = (a + b) / 2 {
		if f(mid) < 0 == negative {
			a = mid
		} else {
			b = mid
		}
	}
	return a
}
