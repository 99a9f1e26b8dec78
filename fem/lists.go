package fem

import (
	"slices"

	"github.com/lapfield/lapfield/internal/huge"
)

// lists holds a list of indices for each vertex, in one array.
type lists struct{ start, items []int32 }

func (l *lists) of(v int32) []int32 { return l.items[l.start[v]:l.start[v+1]] }

// Lists up to this length are searched and sorted by scanning.
const shortList = 16

// makeSets sorts each list and removes its repeats.
func (l *lists) makeSets() {
	var kept, from int32
	for v, end := range l.start[1:] {
		list := l.items[from:end]
		slices.Sort(list)
		last := int32(-1)
		for _, item := range list {
			l.items[kept] = item
			if item != last {
				kept++
			}
			last = item
		}
		from, l.start[v+1] = end, kept
	}
	l.items = l.items[:kept]
}

// find returns the position in l.items of an item that v's sorted list holds.
func (l *lists) find(v, item int32) int32 {
	at := l.start[v]
	if l.start[v+1]-at > shortList {
		k, _ := slices.BinarySearch(l.of(v), item)
		return at + int32(k)
	}
	for l.items[at] != item {
		at++
	}
	return at
}

// A listBuilder makes lists in two passes over the same items: count each,
// allocate, then add each.
type listBuilder struct{ next, items []int32 }

func newListBuilder(vertices int) listBuilder {
	return listBuilder{next: huge.Make[int32](vertices + 2)}
}

func (b *listBuilder) count(v int32) { b.next[v+2]++ }

func (b *listBuilder) allocate() {
	var total int32
	for i, count := range b.next {
		total += count
		b.next[i] = total
	}
	b.items = huge.Make[int32](int(total))
}

func (b *listBuilder) add(v, item int32) {
	b.items[b.next[v+1]] = item
	b.next[v+1]++
}

func (b *listBuilder) lists() lists { return lists{b.next[:len(b.next)-1], b.items} }
