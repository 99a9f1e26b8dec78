package order

import (
	"slices"
	"testing"
)

func TestLattice(t *testing.T) {
	m := lattice(200, 200, 1, axes...).shuffled()
	g := m.graph()
	for _, points := range [][][3]float64{m.points, nil} {
		perm := Dissect(g, points, 1)
		if !slices.Equal(perm, Dissect(g, points, 3)) {
			t.Error("the order depends on the workers")
		}
		if entries, _ := factorSize(g, perm); entries > 200*200*150 {
			t.Errorf("%d entries", entries)
		} else {
			t.Log(entries)
		}
		for i, v := range slices.Sorted(slices.Values(perm)) {
			if int(v) != i {
				t.Fatal("not a permutation")
			}
		}
	}
}
