package chol

import (
	"github.com/lapfield/lapfield/internal/algebra/order"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// Dissect returns the order that [Analyse] follows.
func Dissect(p Pattern, points [][3]float64, workers int) ([]int32, error) {
	if err := checkInput(p); err != nil {
		return nil, err
	}
	return order.Dissect(adjacency(p, workers), points, workers), nil
}

// AnalyseInOrder is like [Analyse], but follows a given order of elimination. It departs
// from it only in ways that leave the entries of L as they are.
func AnalyseInOrder(p Pattern, order []int32, workers int) (*Analysis, error) {
	if err := checkInput(p); err != nil {
		return nil, err
	}
	seen, count := make([]bool, p.size()), 0
	for _, i := range order {
		if 0 <= i && int(i) < len(seen) && !seen[i] {
			seen[i] = true
			count++
		}
	}
	if count != len(seen) || count != len(order) {
		return nil, fault.Invalid("the order of elimination is not one of %d unknowns", len(seen))
	}
	return analyse(p, adjacency(p, workers), order, workers)
}
