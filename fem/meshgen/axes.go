package meshgen

import (
	"math"
	"slices"
)

// padGrowth is the ratio of each step of a padded axis to the one before.
const padGrowth = 1.4

// padded extends the monotonic x at both ends by at least margin, in growing
// steps. It returns too the place of x[0] in the result.
func padded(x []float64, margin float64) (wide []float64, first int) {
	before, after := padding(x[1], x[0], margin), padding(x[len(x)-2], x[len(x)-1], margin)
	slices.Reverse(before)
	return slices.Concat(before, x, after), len(before)
}

// padding continues from previous through last until it is margin beyond last.
func padding(previous, last, margin float64) (x []float64) {
	for step, width := last-previous, 0.0; math.Abs(width) < margin; {
		step *= padGrowth
		width += step
		x = append(x, last+width)
	}
	return x
}

// parts returns into how many equal parts, each safely below edge, to cut a length.
func parts(length, edge float64) float64 { return math.Ceil(length / (0.999 * edge)) }

// subdivided returns the rising knots with each gap cut into parts.
func subdivided(knots []float64, edge float64) []float64 {
	x := []float64{knots[0]}
	for i, end := range knots[1:] {
		n := parts(end-knots[i], edge)
		for k := 1.0; k < n; k++ {
			x = append(x, knots[i]+(end-knots[i])*k/n)
		}
		x = append(x, end)
	}
	return x
}

// countSubdivided returns the length of [subdivided], however large.
func countSubdivided(knots []float64, edge float64) float64 {
	count := 1.0
	for i, end := range knots[1:] {
		count += parts(end-knots[i], edge)
	}
	return count
}
