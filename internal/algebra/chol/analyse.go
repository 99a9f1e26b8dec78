package chol

import (
	"sync"

	"github.com/lapfield/lapfield/internal/algebra/dense"
	"github.com/lapfield/lapfield/internal/algebra/order"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/isa"
)

// An Analysis holds all that depends on the pattern alone. It is safe for
// concurrent use.
type Analysis struct {
	pattern Pattern
	order   []int32
	places  func() []int32 // its inverse
	fronts  []front        // in postorder; one more beyond its length marks the ends of the arrays

	rows     []int32       // of each front: its pivots, then the rest in ascending order
	relative []int32       // parallel to rows: the place of a later row among the parent's pivots, or else among its rest
	runs     [][]dense.Run // in chunks, since no worker knows beforehand how many it will find
	panels   []dense.Panel
	flops    float64

	// Where the values of A go in the pivot columns of each front, its diagonal first.
	// The two lists have the same targets, and sources that mirror each other.
	upper []dense.Entry
	lower func() []dense.Entry

	kernels                  *dense.Kernels
	eliminations, inversions [2]sync.Pool // for one half and for two
	vectors, blocks          sync.Pool
}

// Analyse finds the structure of the factor of any matrix with the pattern p,
// which must not change afterwards. points is nil or has the position of each
// unknown. The only error is a matrix or factor beyond the limits.
func Analyse(p Pattern, points [][3]float64, workers int) (*Analysis, error) {
	if err := checkInput(p); err != nil {
		return nil, err
	}
	g := adjacency(p, workers)
	return analyse(p, g, order.Dissect(g, points, workers), workers)
}

// analyse follows perm, or an order with the same fill. It releases g, the graph of p.
func analyse(p Pattern, g order.Graph, perm []int32, workers int) (*Analysis, error) {
	workers = max(workers, 1)
	t := newTriangle(g, perm, workers)
	huge.Release(g.Start, g.Adj)
	fronts, place := findFronts(t)
	if err := checkFactor(fronts); err != nil {
		return nil, err
	}
	a := &Analysis{pattern: p, fronts: fronts, kernels: dense.For(isa.Best())}
	a.order = huge.Make[int32](len(perm))
	vertex := Positions(place)
	for i, v := range vertex {
		a.order[i] = perm[v]
	}
	a.places = sync.OnceValue(func() []int32 { return Positions(a.order) })
	a.lower = sync.OnceValue(a.findLower)
	a.layOut()
	a.mapFronts(t, vertex, place, workers)
	huge.Release(t.columns)
	huge.Release(t.rows, t.sources, place, vertex)
	return a, nil
}

// layOut gives each front its place among the rows, the entries and the values, and its panels.
func (a *Analysis) layOut() {
	var end front
	var panels int
	for i := range a.fronts {
		f := &a.fronts[i]
		f.rows, f.values = end.rows, end.values
		f.entries, end.entries = end.entries, end.entries+f.entries
		end.rows += f.pivots + f.rest
		end.values += int32(f.valueCount())
		panels += strips(f.pivots)
		a.flops += f.flops()
	}
	a.fronts = append(a.fronts, end)[:len(a.fronts)]
	a.panels = huge.Make[dense.Panel](panels)[:0]
	for _, f := range a.fronts {
		for done := int32(0); done < f.pivots; {
			width := min(dense.Height, f.pivots-done)
			done += width
			a.panels = append(a.panels, dense.Panel{First: f.first + done - width, Width: width, Rows: f.rows + done, Count: f.pivots - done + f.rest})
		}
	}
}

// after returns the front whose places in the arrays end those of front i.
func (a *Analysis) after(i int) *front { return &a.fronts[:i+2][i+1] }

func (a *Analysis) findLower() []dense.Entry {
	mirror, lower := a.pattern.mirrors(), huge.Clone(a.upper)
	for k, e := range lower {
		lower[k].Source = mirror[e.Source]
	}
	huge.Release(mirror)
	return lower
}

// Order returns the elimination order: unknown Order()[i] comes i-th. The caller
// must not change it.
func (a *Analysis) Order() []int32 { return a.order }

// Entries returns the number of values that L stores, some of them zeros.
func (a *Analysis) Entries() int { return int(a.after(len(a.fronts) - 1).values) }

// Flops returns the floating-point operations in one Cholesky
// factorisation. An LU takes twice as many.
func (a *Analysis) Flops() float64 { return a.flops }
