package chol

import (
	"slices"
	"sync"

	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// A mapper lists the rows of one front after another, and works out where in it each
// entry of A and each row of a child goes. Its inner loops are functions of their own,
// so that they find room in the registers.
type mapper struct {
	*Analysis
	triangle      triangle
	vertex, place []int32 // column j of the triangle has place[j], and vertex is the inverse

	set  *rowSet
	slot []int32 // of each row in the current front, whose pivots are padded
	own  []int32 // the row of each of its entries

	chunk    []dense.Run
	last     runSpan     // in that chunk
	chunking *sync.Mutex // guards the list of chunks
}

// mapFronts fills in the rows, the entries and the runs.
func (a *Analysis) mapFronts(t triangle, vertex, place []int32, workers int) {
	end := a.after(len(a.fronts) - 1)
	a.rows, a.relative = huge.Make[int32](int(end.rows)), huge.Make[int32](int(end.rows))
	a.upper = huge.Make[dense.Entry](int(end.entries))
	s := a.newSchedule(workers)
	team, chunking := make([]mapper, s.team()), new(sync.Mutex)
	for i := range team {
		team[i] = mapper{Analysis: a, triangle: t, vertex: vertex, place: place, chunking: chunking}
		team[i].set, team[i].slot = newRowSet(len(place)), huge.Make[int32](len(place))
		defer huge.Release(team[i].slot)
	}
	s.eachTask(func(worker, task int) {
		for i := s.tasks[task].from; i < s.tasks[task].to; i++ {
			team[worker].mapFront(i)
		}
	})
	for _, i := range s.top {
		team[0].mapFront(i)
	}
}

func (m *mapper) mapFront(i int) {
	f := &m.fronts[i]
	rows, entries := m.rows[f.rows:][:f.pivots+f.rest], m.upper[f.entries:m.after(i).entries]
	m.collect(entries, m.vertex[f.first:][:f.pivots])
	m.set.add(m.own)
	m.children(i, func(c int) { m.set.add(m.rest(&m.fronts[c])) })
	m.set.drain(rows)

	numberRows(m.slot, rows, f.pivots)
	aim(entries, m.own, m.slot, int32(f.stride()))
	m.children(i, func(c int) { m.relate(&m.fronts[c], int32(strips(f.pivots))) })
}

func (a *Analysis) rest(f *front) []int32 { return a.rows[f.rows+f.pivots:][:f.rest] }

// collect lists the entries of some columns of the triangle, as if each were in the first row.
func (m *mapper) collect(entries []dense.Entry, columns []int32) {
	m.own = slices.Grow(m.own[:0], len(entries))[:len(entries)]
	t, own, place, at := &m.triangle, m.own, m.place, len(columns)
	for c, v := range columns {
		s, target := t.columns[v], int32(c)*dense.Height
		rows, sources := t.rows[s.from:s.to], t.sources[s.from:s.to]
		entries[c], own[c] = dense.Entry{Source: sources[0], Target: target}, v
		for k := 1; k < len(rows); k++ {
			entries[at], own[at] = dense.Entry{Source: sources[k], Target: target}, rows[k]
			at++
		}
	}
	for k, v := range own {
		own[k] = place[v]
	}
}

//go:noinline
func numberRows(slot, rows []int32, pivots int32) {
	padding := -pivots & (dense.Height - 1)
	for r, row := range rows {
		slot[row] = int32(r) + padding&negative(pivots-1-int32(r))
	}
}

// negative returns all ones if x is, and else zero.
func negative(x int32) int32 { return x >> 31 }

// aim moves each entry down to its row.
//
//go:noinline
func aim(entries []dense.Entry, rows, slot []int32, stride int32) {
	for k, row := range rows[:len(entries)] {
		s := slot[row]
		entries[k].Target += s>>3*stride + s&7
	}
}

// relate finds where a child's later rows go in the current front.
func (m *mapper) relate(child *front, pivotStrips int32) {
	rows := m.rest(child)
	runs := m.room(len(rows))
	runs = runs[:cutRuns(runs, rows, m.slot)]
	m.last.from, m.last.to = m.last.to, m.last.to+int32(len(runs))
	child.runs = m.last
	child.split = findPlaces(m.relative[child.rows+child.pivots:], rows, m.slot, pivotStrips*dense.Height)
	for _, r := range runs {
		child.splitRuns += bit(int32(r.Strip) < pivotStrips)
	}
}

// room returns space for at least n runs after the last, in a new chunk if need be.
func (m *mapper) room(n int) []dense.Run {
	const spare = 1 << 15 // runs
	if len(m.chunk)-int(m.last.to) < n {
		m.chunk = huge.Make[dense.Run](n + min(len(m.rows)/8, spare))
		m.chunking.Lock()
		defer m.chunking.Unlock()
		m.last, m.runs = runSpan{chunk: int32(len(m.runs))}, append(m.runs, m.chunk)
	}
	return m.chunk[m.last.to:]
}

// findPlaces returns how many of the rows are pivots.
//
//go:noinline
func findPlaces(relative, rows, slot []int32, paddedPivots int32) (pivots int32) {
	relative = relative[:len(rows)]
	for r, row := range rows {
		s := slot[row]
		isPivot := negative(s - paddedPivots)
		relative[r], pivots = s-paddedPivots&^isPivot, pivots-isPivot
	}
	return pivots
}

// cutRuns starts a run wherever the rows enter another strip, their own or that of
// their slots. It returns the number of runs.
//
//go:noinline
func cutRuns(runs []dense.Run, rows, slot []int32) (n int) {
	from, mask, previous := uint16(0), uint8(0), int32(none)
	for r, row := range rows {
		s := slot[row]
		both := int32(r)>>3 + s>>3
		fresh := negative(previous - both)
		n, previous = n-int(fresh), both
		from, mask = max(from, uint16(r)&uint16(fresh)), mask&^uint8(fresh)|1<<(s&7)
		runs[n-1] = dense.Run{From: from, To: uint16(r + 1), Strip: uint16(s >> 3), Mask: mask}
	}
	return n
}
