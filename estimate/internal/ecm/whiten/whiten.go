// Package whiten turns fields back into their noise, for any κ and α.
//
// It works without units: areas are divided by a typical one, and A = C⁻¹G by a
// typical diagonal entry, so that κ² becomes a shift k. The image of x is
//
//	a ⊙ (A + k)^p x / exp(p·ℓ(k)),    p = α/2,
//
// where ℓ is log det(A + k) per site. The divisor keeps the Jacobian constant, so
// a fit need only make the image likely.
//
// One [power.Ladder] serves a whole fit. It gives the fractional powers, and the
// determinants through which ℓ is interpolated. A lattice needs no factor for either.
//
// An operator with terms has too many parameters for a ladder. Its whitener is exact
// to first order at one point, and holds near it; [Whitener.About] moves that point.
package whiten

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/ecm/rank"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/power"
)

// Options say what is known of the field.
type Options struct {
	Mask    []bool  // nil, or true at each vertex without data
	Cropped bool    // the field goes on beyond the mesh
	Power   float64 // the only p that will be asked for; zero: any
	Workers int
}

// A Whitener gives the images of some columns of vertex values.
type Whitener struct {
	Area, Rate float64 // the units of a and of A

	// Sites lists the vertices whose noise the data determine, and Areas has theirs.
	Sites []int
	Areas []float64

	// LeastShift is the k below which rounding spoils a factor.
	LeastShift float64

	opts    Options
	op      *operator.Operator
	areas   []float64 // of all vertices
	rim     []bool    // the boundary, if cropped
	columns [][]float64
	work    *workspace

	corners  *corners        // give ℓ, if the operator is tiled
	spectral *cosine.Columns // gives fractional powers, if the ladder does not
	excesses map[int]float64 // ℓ(k) − log(1 + k) at the rungs, which tends to 0 for large k

	// These belong to the terms that the whitener is about.
	stiffness []float64 // K at κ = 0, parallel to the pattern
	diagonals []float64 // its diagonal
	spread    []float64 // Σⱼ|Aᵢⱼ|
	solver    power.Solver
	ladder    *power.Ladder
	anchor    *anchor // nil if the operator has no terms
}

// New returns the whitener of an operator, with its sites chosen. It factors nothing.
func New(op *operator.Operator, opts Options) *Whitener {
	return newWhitener(op, opts, 0, 0)
}

// newWhitener takes the units of a and of A, or finds them if they are zero.
func newWhitener(op *operator.Operator, opts Options, area, rate float64) *Whitener {
	mesh := op.WholeMesh()
	w := &Whitener{Area: area, Rate: rate, opts: opts, op: op, areas: mesh.Areas(), stiffness: op.Entries(0, make([]float64, op.Len()))}
	w.dropUnits()
	if opts.Cropped {
		w.rim = make([]bool, len(w.areas))
		for _, i := range mesh.Boundary() {
			w.rim[i] = true
		}
	}
	w.chooseSites(w.neighbours)
	return w
}

func (w *Whitener) dropUnits() {
	w.diagonals, w.spread = w.measure()
	if w.Area == 0 {
		w.Area, w.Rate = rank.Typical(w.areas), rank.Typical(floats.DivTo(make([]float64, len(w.areas)), w.diagonals, w.areas))
	}
	floats.Scale(w.entryUnit(), w.stiffness)
	floats.Scale(w.entryUnit(), w.diagonals)
	for i := range w.areas {
		w.areas[i] /= w.Area
		w.spread[i] /= w.Rate
	}
	w.LeastShift = 1e-12 * floats.Sum(w.diagonals) / floats.Sum(w.areas)
}

// entryUnit frees an entry of K of its units.
func (w *Whitener) entryUnit() float64 { return 1 / (w.Area * w.Rate) }

// measure returns the diagonal of the stiffness, and the spread of each row.
func (w *Whitener) measure() (diagonals, spread []float64) {
	diagonals, spread = make([]float64, len(w.areas)), make([]float64, len(w.areas))
	if l := w.op.Stencil; l != nil { // whose other entries are all negative
		floats.Scale(2, floats.DivTo(spread, l.Diagonal(diagonals), w.areas))
		return diagonals, spread
	}
	for run := range w.runs() {
		row := w.stiffness[w.op.Start[run.Row]:w.op.Start[run.Row+1]]
		diagonal, sum := w.stiffness[w.op.Diagonal[run.Row]], floats.Norm(row, 1)
		for i := run.First; i < run.End; i++ {
			diagonals[i], spread[i] = diagonal, sum/w.areas[i]
		}
	}
	return diagonals, spread
}

// runs yields the vertices with their rows of the operator.
func (w *Whitener) runs() iter.Seq[operator.Run] {
	if w.op.Whole != nil {
		return w.op.Whole.Runs()
	}
	return func(yield func(operator.Run) bool) {
		for i := 0; i < len(w.areas) && yield(operator.Run{First: i, End: i + 1, Row: i}); i++ {
		}
	}
}

// Load hands over the columns, once. It overwrites their masked entries.
func (w *Whitener) Load(columns [][]float64) error {
	if err := w.chooseSolver(); err != nil {
		return err
	}
	w.columns, w.work = columns, w.newWorkspace(len(columns))
	if err := w.fill(); err != nil {
		return err
	}
	w.ladder, w.excesses = w.newLadder(), map[int]float64{}
	if w.Fractional() && !w.Laddered() {
		w.spectral = w.solver.(*power.Transformed).Columns(columns)
	}
	return nil
}

// Roughness returns xᵀGx/xᵀCx for the first count columns, a rough guess of k.
func (w *Whitener) Roughness(count int) float64 {
	energy, mass := 0.0, 0.0
	for _, x := range w.columns[:count] {
		w.multiply(w.work.scratch[0], w.stiffness, x, 0)
		for i, a := range w.areas {
			energy += a * x[i] * w.work.scratch[0][i]
			mass += a * x[i] * x[i]
		}
	}
	return energy / mass
}

// multiply sets dst to (C⁻¹·entries + k)x, where the rows of entries sum to zero.
// Differences make it exact on constants.
func (w *Whitener) multiply(dst, entries, x []float64, k float64) {
	if l := w.op.Stencil; l != nil { // whose only entries are those of G
		l.Multiply(dst, x, w.areas, w.entryUnit(), k)
		return
	}
	if t := w.op.Whole; t != nil {
		t.Multiply(dst, entries, x, w.areas, k)
		return
	}
	start, index := w.op.Start, w.op.Index
	for i, xi := range x {
		sum, row := 0.0, entries[start[i]:start[i+1]]
		for e, j := range index[start[i]:][:len(row)] {
			sum += row[e] * (x[j] - xi)
		}
		dst[i] = sum/w.areas[i] + k*xi
	}
}

// Gains returns, for each site, a bound on the change of an image at k and p when
// every value changes by at most 1. It takes level = ℓ(k).
func (w *Whitener) Gains(k, p, level float64) []float64 {
	gains, scale := make([]float64, len(w.Sites)), math.Exp(-level)
	spread, gain := math.NaN(), 0.0
	for s, i := range w.Sites {
		if !(math.Abs(w.spread[i]-spread) < 1e-9*spread) { // on a lattice only rounding tells them apart
			spread, gain = w.spread[i], math.Pow((w.spread[i]+k)*scale, p)
		}
		gains[s] = w.areas[i] * gain
	}
	return gains
}
