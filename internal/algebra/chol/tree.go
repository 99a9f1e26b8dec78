package chol

import "github.com/lapfield/lapfield/internal/plumbing/huge"

// eliminationTree returns for each column the number of its entries below the diagonal
// of L, and its parent: the row of the first of those, or none. A column has its rows
// in A and those of its children. Where the parent is the next column, as all along a
// separator, it takes the set over as it stands.
func eliminationTree(t triangle) (parent, count []int32) {
	n := len(t.columns)
	parent, count = huge.Make[int32](n), huge.Make[int32](n)
	set, waiting := newRowSet(n), depot{first: huge.Make[uint32](n), items: make([]item, 2), free: 1}
	var size int32
	for j := range int32(n) {
		c := t.columns[j]
		size += waiting.fetch(set, j) + set.add(t.rows[c.from:c.to]) - 1
		set.remove(j)
		switch count[j] = size; {
		case set.has(j + 1):
			parent[j] = j + 1
		case size == 0:
			parent[j], set.count = none, 0
		default:
			parent[j], size = waiting.store(set), 0
		}
	}
	huge.Release(waiting.first)
	return parent, count
}

// postorder lists the columns so that every subtree is a run that ends in its root.
func postorder(parent []int32) []int32 {
	n := int32(len(parent))
	size := filled(n, 1)
	for j, p := range parent {
		if p != none {
			size[p] += size[j]
		}
	}
	// Going down, free[j] is the end of what is left of j's run. It reuses size.
	post, free, freeForRoots := huge.Make[int32](int(n)), size, n
	for j := n - 1; j >= 0; j-- {
		end := &freeForRoots
		if parent[j] != none {
			end = &free[parent[j]]
		}
		place := *end - 1
		*end -= size[j]
		post[place], free[j] = j, place
	}
	return post
}
