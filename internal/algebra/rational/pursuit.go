package rational

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// constant stands for the constant of a sum in a list of shifts.
const constant = math.MaxFloat64

// A pursuit fits a [Sum] to each of some functions, on the same shifts, which it takes
// from those on offer. With the values of a function at some points in b, and those of
// a term in aⱼ, it minimises ‖Σ wⱼaⱼ − b‖² + Σ (ηⱼwⱼ)². It is modified Gram–Schmidt on the
// stacked problem, in which taking a column appends the row of its penalty.
type pursuit struct {
	points, scales   []float64 // of the rows
	columns, targets []column
	taken            []int
}

type column struct {
	shift   float64
	rest    []float64 // what is orthogonal to the columns taken; nil once it is one
	penalty float64   // η, whose row is yet to come
	along   []float64 // the components along those columns: a column of R
}

// newPursuit returns a pursuit of the targets, whose errors count relative to the envelope.
func newPursuit(points []float64, envelope func(float64) float64, targets ...func(float64) float64) *pursuit {
	p := &pursuit{points: points, targets: make([]column, len(targets))}
	for _, lambda := range points {
		scale := 1 / envelope(lambda)
		p.scales = append(p.scales, scale)
		for t, f := range targets {
			p.targets[t].rest = append(p.targets[t].rest, scale*f(lambda))
		}
	}
	return p
}

// offer adds a term whose values will have a relative error of noise.
func (p *pursuit) offer(shift, noise float64) {
	a := slices.Clone(p.scales)
	if shift != constant {
		for i, lambda := range p.points {
			a[i] /= lambda + shift
		}
	}
	p.columns = append(p.columns, column{shift: shift, rest: a, penalty: math.Sqrt(float64(len(a))) * noise * floats.Max(a)})
}

// best returns the column that would lower the objective of the first target most.
func (p *pursuit) best() (best int) {
	most := -1.0
	for j, c := range p.columns {
		if c.rest == nil {
			continue
		}
		dot := floats.Dot(c.rest, p.targets[0].rest)
		if gain := dot * dot / (floats.Dot(c.rest, c.rest) + c.penalty*c.penalty); gain > most {
			best, most = j, gain
		}
	}
	return best
}

func (p *pursuit) take(j int) {
	pivot := &p.columns[j]
	q := append(slices.Clip(pivot.rest), pivot.penalty)
	norm := math.Sqrt(floats.Dot(q, q))
	floats.Scale(1/norm, q)
	pivot.rest, pivot.along, p.taken = nil, append(pivot.along, norm), append(p.taken, j)
	remove(p.columns, q)
	remove(p.targets, q)
}

// remove takes out of the columns their components along the unit vector q, which has a new row.
func remove(columns []column, q []float64) {
	for j := range columns {
		if c := &columns[j]; c.rest != nil {
			c.rest = append(c.rest, 0)
			dot := floats.Dot(q, c.rest)
			floats.AddScaled(c.rest, -dot, q)
			c.along = append(c.along, dot)
		}
	}
}

// residuals returns b − Σ wⱼaⱼ for the first target, and a bound on what the noise of the
// terms adds to any entry.
func (p *pursuit) residuals() (misfit []float64, rounding float64) {
	rest, rows := p.targets[0].rest, len(p.points)
	return rest[:rows], floats.Norm(rest[rows:], 1) / math.Sqrt(float64(rows))
}

// sum returns the best fit to a target by the first n columns taken.
func (p *pursuit) sum(target, n int) (s Sum) {
	w := slices.Clone(p.targets[target].along[:n])
	for i, j := range slices.Backward(p.taken[:n]) {
		c := p.columns[j]
		w[i] /= c.along[i]
		floats.AddScaled(w[:i], -w[i], c.along[:i])
		if c.shift == constant {
			s.Constant = w[i]
		} else {
			s.Terms = append(s.Terms, Fraction{w[i], c.shift})
		}
	}
	slices.Reverse(s.Terms)
	return s
}
