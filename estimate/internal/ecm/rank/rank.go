// Package rank picks entries of a vector by their order.
package rank

import "slices"

// Typical returns the middle entry of x, or the upper of two. It leaves x as it is.
func Typical(x []float64) float64 { return Smallest(slices.Clone(x), len(x)/2) }

// Median returns that of x, and reorders x.
func Median(x []float64) float64 {
	upper := Smallest(x, len(x)/2)
	return upper/2 + slices.Max(x[:(len(x)+1)/2])/2
}

// Smallest returns the entry that would have the given index if x were sorted,
// and reorders x. It is Hoare's selection.
func Smallest(x []float64, index int) float64 {
	for lo, hi := 0, len(x)-1; lo < hi; {
		pivot, i, j := x[index], lo, hi
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for pivot < x[j] {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < index {
			lo = i
		}
		if index < i {
			hi = j
		}
	}
	return x[index]
}
