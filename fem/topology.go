package fem

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapfield/lapfield/internal/fault"
)

// Boundary returns, in ascending order, the vertices of the facets that belong
// to one cell only: the ends of a line, the rim of a surface and of its holes,
// the skin of a volume. A closed surface has none. Each call takes linear time.
func (m *Mesh) Boundary() []int {
	m = m.orEmpty()
	var boundary []int
	var facets [][2]int32 // those at v, each by its other vertices
	stars := m.stars()
	for v := range int32(m.points.rows) {
		facets = facets[:0]
		for _, c := range stars.of(v) {
			o := m.others(c, v)
			switch m.dim {
			case 1:
				facets = append(facets, [2]int32{})
			case 2:
				facets = append(facets, [2]int32{o[0]}, [2]int32{o[1]})
			case 3:
				facets = append(facets, [2]int32{o[0], o[1]}, [2]int32{o[0], o[2]}, [2]int32{o[1], o[2]})
			}
		}
		if hasSingle(facets) {
			boundary = append(boundary, int(v))
		}
	}
	return boundary
}

// hasSingle sorts facets and reports whether one of them occurs only once.
func hasSingle(facets [][2]int32) bool {
	slices.SortFunc(facets, func(a, b [2]int32) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	for i, f := range facets {
		if (i == 0 || facets[i-1] != f) && (i == len(facets)-1 || facets[i+1] != f) {
			return true
		}
	}
	return false
}

// stars lists the cells at each vertex.
func (m *Mesh) stars() lists {
	b := newListBuilder(m.points.rows)
	for _, v := range m.cells {
		b.count(v)
	}
	b.allocate()
	for c := range m.NumCells() {
		for _, v := range m.cell(c) {
			b.add(v, int32(c))
		}
	}
	return b.lists()
}

// others returns the vertices of cell c but v, ascending, and then padding.
func (m *Mesh) others(c, v int32) [3]int32 {
	o := [3]int32{math.MaxInt32, math.MaxInt32, math.MaxInt32}
	for _, w := range m.cell(int(c)) {
		if w != v {
			o[0], o[1], o[2] = min(o[0], w), min(o[1], max(o[0], w)), min(o[2], max(o[1], w))
		}
	}
	return o
}

// checkDistinct refuses a cell that is listed twice, and would count twice.
func (m *Mesh) checkDistinct() error {
	type entry struct {
		others [3]int32
		cell   int32
	}
	var entries []entry
	byLowest := m.cellsByLowestVertex()
	for v := range int32(m.points.rows) {
		entries = entries[:0]
		for _, c := range byLowest.of(v) {
			entries = append(entries, entry{m.others(c, v), c})
		}
		slices.SortStableFunc(entries, func(a, b entry) int { return slices.Compare(a.others[:], b.others[:]) })
		for i := 1; i < len(entries); i++ {
			if a, b := entries[i-1], entries[i]; a.others == b.others {
				return fault.Invalid("fem: cell %d, %v, repeats cell %d; remove one of them", b.cell, m.cell(int(b.cell)), a.cell)
			}
		}
	}
	return nil
}

func (m *Mesh) cellsByLowestVertex() lists {
	b := newListBuilder(m.points.rows)
	for c := range m.NumCells() {
		b.count(slices.Min(m.cell(c)))
	}
	b.allocate()
	for c := range m.NumCells() {
		b.add(slices.Min(m.cell(c)), int32(c))
	}
	return b.lists()
}
