package chol

import (
	"math"
	"math/bits"
	"slices"
)

// A rowSet is the rows of one column or front, as bits. Dissection gives those rows a
// few stretches of numbers, so they lie in a few words.
type rowSet struct {
	words []uint64
	used  []uint32 // the first count list every word that is not zero, and any that remove has emptied
	count int
}

func newRowSet(n int) *rowSet {
	return &rowSet{words: make([]uint64, n/64+1), used: make([]uint32, n+1)}
}

func locate(row int32) (word uint32, mask uint64) { return uint32(row) >> 6, 1 << (row & 63) }

// add returns how many of the rows were new.
//
//go:noinline
func (s *rowSet) add(rows []int32) (added int32) {
	words, used, count := s.words, s.used, s.count
	for _, row := range rows {
		word, mask := locate(row)
		old := words[word]
		words[word], used[count] = old|mask, word
		count, added = count+int(bit(old == 0)), added+bit(old&mask == 0)
	}
	s.count = count
	return added
}

func (s *rowSet) has(row int32) bool {
	word, mask := locate(row)
	return s.words[word]&mask != 0
}

func (s *rowSet) remove(row int32) {
	word, mask := locate(row)
	s.words[word] &^= mask
}

// drain moves the rows to dst, in ascending order.
func (s *rowSet) drain(dst []int32) {
	used, words, k := s.used[:s.count], s.words, 0
	slices.Sort(used)
	for _, word := range used {
		for rows := words[word]; rows != 0; rows &= rows - 1 {
			dst[k] = int32(word<<6) + int32(bits.TrailingZeros64(rows))
			k++
		}
		words[word] = 0
	}
	s.count = 0
}

// A depot holds the words that finished columns have left to their parents, in a linked
// list for each parent. Item 0 ends a list, and the free list is never empty.
type depot struct {
	first []uint32 // of each column
	items []item
	free  uint32
}

type item struct {
	rows       uint64
	word, next uint32
}

// store moves the rows of s, which is not empty, to the list of the least, and returns that.
func (d *depot) store(s *rowSet) int32 {
	words, least, last, free := s.words, uint32(math.MaxUint32), d.free, d.free
	for _, word := range s.used[:s.count] {
		rows := words[word]
		if rows == 0 {
			continue
		}
		if d.items[free].next == 0 {
			d.items[free].next = uint32(len(d.items))
			d.items = append(d.items, item{})
		}
		it := &d.items[free]
		it.word, it.rows, words[word] = word, rows, 0
		least, last, free = min(least, word<<6+uint32(bits.TrailingZeros64(rows))), free, it.next
	}
	d.items[last].next, d.first[least] = d.first[least], d.free
	d.free, s.count = free, 0
	return int32(least)
}

// fetch moves the list of column j to s, and returns how many rows were new there.
func (d *depot) fetch(s *rowSet, j int32) (added int32) {
	words, used, count, items, free := s.words, s.used, s.count, d.items, d.free
	for k := d.first[j]; k != 0; {
		it := &items[k]
		old := words[it.word]
		words[it.word], used[count] = old|it.rows, it.word
		count, added = count+int(bit(old == 0)), added+int32(bits.OnesCount64(it.rows&^old))
		k, it.next, free = it.next, free, k
	}
	s.count, d.free = count, free
	return added
}
