package chol

import (
	"slices"

	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

// An inverter takes one front after another, from the root down.
type inverter struct {
	stacks
	square
	children []int
	places   []int32 // of a child's later rows in its parent
}

// An inversion is the plan and the memory of [Factor.Inverse].
type inversion struct {
	*schedule
	team []inverter
}

func (f *Factor) newInversion(workers int) *inversion {
	v := &inversion{schedule: f.newSchedule(workers)}
	for _, stacks := range v.newStacks(func(i int) int { return f.halves * f.fronts[i].squareSize() }) {
		v.team = append(v.team, inverter{stacks: stacks})
	}
	return v
}

// Inverse writes to dst the entries of Z = A⁻¹ that lie on the pattern, parallel
// to its Index. It runs the factorisation backwards (Takahashi, Fagan and Chin,
// 1973), at about twice its cost, on the workers that [Factor.Compute] had. With
// one, a repeated call allocates nothing.
func (f *Factor) Inverse(dst []float64) {
	pool := &f.inversions[f.halves-1]
	v, _ := pool.Get().(*inversion)
	if v == nil || v.workers != f.computedBy {
		v = f.newInversion(f.computedBy)
	}
	defer pool.Put(v)
	v.run(f, dst)
}

func (v *inversion) run(f *Factor, dst []float64) {
	defer func() {
		for i := range v.team {
			v.team[i].Factor = nil // which a pool must not keep alive
		}
	}()
	leader := &v.team[0]
	if v.isPlain() {
		leader.subtrees(f, dst, v.schedule, 0, len(f.fronts))
		return
	}
	leader.begin(len(f.fronts), true)
	for _, i := range slices.Backward(v.top) {
		leader.invert(f, dst, i, v.workers)
	}
	v.eachTask(func(worker, i int) { v.team[worker].subtrees(f, dst, v.schedule, v.tasks[i].from, v.tasks[i].to) })
}

// subtrees inverts the whole subtrees in [from, to).
func (v *inverter) subtrees(f *Factor, dst []float64, s *schedule, from, to int) {
	v.begin(to, false)
	for i := to - 1; i >= from; i-- {
		v.invert(f, dst, i, s.share())
	}
}

// invert completes the part of Z on the rows of front i, of which its parent has
// left that on the later rows.
func (v *inverter) invert(f *Factor, dst []float64, i, workers int) {
	fr := &f.fronts[i]
	size := fr.squareSize()
	if fr.parent == none {
		v.push(i, fr, f.halves*size)
	}
	z, s := v.pop(i, fr, f.halves*size), &v.square
	s.Factor, s.front, s.workers, s.stride = f, fr, workers, fr.strips()*dense.Tile
	s.z[0], s.z[1] = z[:size], z[len(z)-size:]
	s.complete()
	s.report(dst, int(fr.entries), int(f.after(i).entries))

	v.children = v.children[:0]
	f.children(i, func(c int) { v.children = append(v.children, c) })
	for _, c := range slices.Backward(v.children) {
		v.handDown(c)
	}
}

// report writes the given entries, and their mirror images, to dst.
func (s *square) report(dst []float64, from, to int) {
	// A target counts in strips of the pivot columns. This finds its strip without a division.
	narrow := s.front.stride()
	perStrip, gap := 1/float64(narrow), s.stride-narrow
	upper, lower := s.upper[from:to], s.lower()[from:to]
	for k, e := range lower {
		at := int(e.Target) + int((float64(e.Target)+0.5)*perStrip)*gap
		dst[upper[k].Source], dst[e.Source] = s.z[1][at], s.z[0][at]
	}
}

// handDown gives child c the part of the square that lies on its later rows.
func (v *inverter) handDown(c int) {
	f, padded := &v.fronts[c], int32(strips(v.front.pivots)*dense.Height)
	size, stride := f.squareSize(), f.strips()*dense.Tile
	own := v.push(c, f, v.halves*size)[strips(f.pivots)*(stride+dense.Tile):]
	v.places = slices.Grow(v.places[:0], int(f.rest)+dense.Height)
	rows := v.places[:int(f.rest)+dense.Height]
	for r, place := range v.relative[f.rows+f.pivots:][:f.rest] {
		rows[r] = place + padded*bit(int32(r) >= f.split)
	}
	*(*[dense.Height]int32)(rows[f.rest:]) = [dense.Height]int32{}
	for h := range v.halves {
		if dst, n := own[h*size:], strips(f.rest); v.workers > 1 && size >= minSharedMoves {
			v.shareGather(dst, stride, h, rows, rows[:f.rest])
		} else {
			v.kernels.Gather(dst, stride, v.z[h], v.stride, rows[:n*dense.Height], rows[:f.rest])
		}
	}
}

func (s *square) shareGather(dst []float64, stride, half int, rows, columns []int32) {
	parallel.For(s.workers, strips(int32(len(columns))), func(_, i int) {
		s.kernels.Gather(dst[i*stride:], stride, s.z[half], s.stride, rows[i*dense.Height:][:dense.Height], columns)
	})
}
