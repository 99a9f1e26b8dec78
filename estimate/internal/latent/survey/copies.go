package survey

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Place returns the coordinates of row r as text.
func (s Survey) Place(r int) string {
	return "(" + List(s.Points.RawRowView(r)) + ")"
}

// List returns numbers as text, with commas between them.
func List[T int | float64](numbers []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}

// WithoutCopies returns the survey less the rows that repeat an earlier one in every
// column, and those rows. Copies would show a noise of zero. But rounded repeats of a
// measurement can agree by chance, so nothing is dropped unless most pairs of rows at
// one place agree.
func (s Survey) WithoutCopies() (rest Survey, copies []int) {
	order := make([]int, s.Len())
	for r := range order {
		order[r] = r
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(s.comparePlaces(a, b), s.compareReadings(a, b)) })
	var pairs, agreeing, atPlace, equal int
	for k, r := range order[1:] {
		switch before := order[k]; {
		case s.comparePlaces(before, r) != 0:
			atPlace, equal = 0, 0
		case s.IsBelow(r) || s.IsBelow(before): // equal limits say nothing of the noise
			equal = 0
		case s.compareReadings(before, r) != 0:
			atPlace, equal = atPlace+1, 0
			pairs += atPlace
		default:
			atPlace, equal, copies = atPlace+1, equal+1, append(copies, r)
			pairs, agreeing = pairs+atPlace, agreeing+equal
		}
	}
	if agreeing <= pairs/2 {
		return s, nil
	}
	slices.Sort(copies)
	slices.Sort(order)
	return s.Select(slices.DeleteFunc(order, func(r int) bool { _, found := slices.BinarySearch(copies, r); return found })), copies
}

// compareReadings orders two rows by all but their places, with censored rows last.
func (s Survey) compareReadings(a, b int) int {
	if s.IsBelow(a) != s.IsBelow(b) {
		if s.IsBelow(a) {
			return 1
		}
		return -1
	}
	order := cmp.Compare(s.Values[a], s.Values[b])
	for _, column := range s.Covariates {
		order = cmp.Or(order, cmp.Compare(column[a], column[b]))
	}
	if s.ErrorSD != nil {
		order = cmp.Or(order, cmp.Compare(s.ErrorSD[a], s.ErrorSD[b]))
	}
	return order
}
