package chol

import (
	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A front eliminates some adjacent columns. Its matrix has a row for each pivot,
// padding up to a whole strip, and then the rest of the rows that they touch.
// It holds no pointer, so that the collector need not read the many of a large mesh.
type front struct {
	first, pivots int32 // its columns
	rest          int32 // the number of later rows
	parent        int32 // a later front, or none
	descendants   int32 // the number of fronts below it, which come just before it
	side          uint8 // the parity of its depth

	// Its first places in the arrays of the analysis and the factor. Until they are laid
	// out, entries is their number.
	rows, entries, values int32

	runs             runSpan // its later rows, by the strips that they go to in its parent
	split, splitRuns int32   // how many of its later rows are its parent's pivots, and in how many runs
}

// A runSpan is a stretch of one of the analysis's chunks of runs.
type runSpan struct{ chunk, from, to int32 }

func strips(rows int32) int { return int(rows+dense.Height-1) >> 3 }

// stride is the length of a strip of the front's pivot columns. Products write
// whole tiles, but a front with a single panel needs none there.
func (f *front) stride() int {
	if f.pivots <= dense.Height {
		return int(f.pivots) * dense.Height
	}
	return strips(f.pivots) * dense.Tile
}

func (f *front) strips() int     { return strips(f.pivots) + strips(f.rest) }
func (f *front) pivotSize() int  { return f.strips() * f.stride() }
func (f *front) updateSize() int { return dense.Triangle(strips(f.rest)) * dense.Tile }
func (f *front) squareSize() int { return f.strips() * f.strips() * dense.Tile }
func (f *front) valueCount() int { return dense.Triangle(int(f.pivots)) + int(f.pivots)*int(f.rest) }

func (f *front) flops() float64 {
	cubed := func(n float64) float64 { return n * (n + 1) * (2*n + 1) / 6 }
	return cubed(float64(f.pivots+f.rest)) - cubed(float64(f.rest))
}

// A group is a set of columns on its way to becoming a front.
type group struct {
	columns, zeros int32
	closest        int32 // the child column with the most rows
	sibling, child int32 // lists of child columns
}

// The zeros that a front may store: a fixed number, which cost less than another
// front would, and a share of its entries.
const (
	freeZeros = 20
	zeroShare = 32
)

// amalgamate groups the columns. It returns for each column the last of its
// group, and for those the size of the group.
func amalgamate(parent, post, count []int32) (top []int32, groups []group) {
	top, groups = filled(int32(len(post)), none), huge.Make[group](len(post))
	for j := range groups {
		groups[j] = group{columns: 1, closest: none, child: none}
	}
	for _, j := range post {
		g, rest := &groups[j], int64(count[j])
		absorb := func(c int32) {
			columns := int64(g.columns + groups[c].columns)
			added := int64(groups[c].columns) * (int64(g.columns) + rest - int64(count[c]))
			zeros := int64(g.zeros) + int64(groups[c].zeros) + added
			if added == 0 || zeros <= freeZeros+min(columns*(columns/2+rest), maxEntries)/zeroShare {
				g.columns, g.zeros, top[c] = int32(columns), int32(zeros), j
			}
		}
		if g.closest != none {
			absorb(g.closest)
		}
		for c := g.child; c != none; c = groups[c].sibling {
			if c != g.closest {
				absorb(c)
			}
		}
		if parent[j] != none {
			p := &groups[parent[j]]
			g.sibling, p.child = p.child, j
			if p.closest == none || count[j] >= count[p.closest] {
				p.closest = j
			}
		}
	}
	for j := len(top) - 1; j >= 0; j-- {
		if top[j] == none {
			top[j] = int32(j)
		} else {
			top[j] = top[top[j]]
		}
	}
	return top, groups
}

// findFronts returns the fronts of t in postorder, and the place of each column in an
// order that keeps the columns of a front together.
func findFronts(t triangle) (fronts []front, place []int32) {
	parent, count := eliminationTree(t)
	post := postorder(parent)
	top, groups := amalgamate(parent, post, count)

	tops := post[:0]
	for _, j := range post {
		if top[j] == j {
			tops = append(tops, j)
		}
	}
	fronts, place = huge.Make[front](len(tops) + 1)[:len(tops)], huge.Make[int32](len(top))
	frontOf := huge.Make[int32](len(top))
	var end int32
	for i, j := range tops {
		end += groups[j].columns
		fronts[i] = front{first: end, pivots: groups[j].columns, rest: count[j], parent: none}
		frontOf[j] = int32(i)
	}
	for j := int32(len(top)) - 1; j >= 0; j-- {
		frontOf[j] = frontOf[top[j]]
		f := &fronts[frontOf[j]]
		f.first--
		f.entries += t.columns[j].to - t.columns[j].from
		place[j] = f.first
		if top[j] == j && parent[j] != none {
			f.parent = frontOf[parent[j]]
			f.side = 1 - fronts[f.parent].side
		}
	}
	for _, f := range fronts {
		if f.parent != none {
			fronts[f.parent].descendants += f.descendants + 1
		}
	}
	huge.Release(groups)
	huge.Release(parent, post, count, top, frontOf)
	return fronts, place
}
