package besselk

import "math"

const (
	nodes = 16 // of a panel

	// The panels stay between 2^−maxOctave and 2^maxOctave, where no ratio overflows.
	maxOctave = 900

	// Beyond this order log K is so large that the polynomials round it visibly.
	maxTableOrder = 1000
)

// Table gives the values at one order several times faster than [Eval].
//
// It interpolates them by polynomials in log x, on panels of one or two octaves.
// As functions of log x they are analytic in a strip, whose half-width is π while
// K has no zeros on its principal sheet (|ν| ≤ 3/2) and π/2 otherwise; so the
// same number of nodes gives the same accuracy on every panel. The error is
// about 1e-14, relative for the ratios and relative to max(1, |value|) for Deriv
// and LogScaled. Log has the absolute error of LogScaled.
//
// The zero Table is that of order 0 with no panels. Between calls of Fit a Table
// is safe for concurrent use.
type Table struct {
	nu     float64
	shift  int // a panel spans 1<<shift octaves
	first  int // panels[0] starts at the octave first<<shift
	panels []panel
}

// panel holds the coefficients of three polynomials on [−1, 1].
type panel [nodes]triple

type triple struct{ logScaled, down, deriv float64 }

func (a triple) plus(c float64, b triple) triple {
	return triple{a.logScaled + c*b.logScaled, a.down + c*b.down, a.deriv + c*b.deriv}
}

// Fit prepares the table for the order nu and for x from lo to hi, reusing its
// memory. It costs as much as 10 calls of [Eval] for each octave, or 20 for
// |ν| > 3/2. The range affects only speed and rounding: [Table.Eval] takes any x.
func (t *Table) Fit(nu, lo, hi float64) {
	*t = Table{nu: nu, panels: t.panels[:0]}
	if !(math.Abs(nu) <= maxTableOrder && lo <= hi && hi > 0) {
		return
	}
	if math.Abs(nu) <= 1.5 {
		t.shift = 1
	}
	index := func(x float64) int { return min(max(math.Ilogb(max(x, 0)), -maxOctave), maxOctave) >> t.shift }
	var at [nodes]float64
	for j := range at {
		at[j] = math.Exp2((chebyshev.cos[1][j] + 1) / 2 * float64(int(1)<<t.shift))
	}
	t.first = index(lo)
	for i, last := t.first, index(hi); i <= last; i++ {
		var values panel
		start := math.Ldexp(1, i<<t.shift)
		for j := range values {
			v := Eval(math.Abs(nu), start*at[j])
			values[j] = triple{v.LogScaled, v.Down, v.Deriv}
		}
		t.panels = append(t.panels, interpolate(&values))
	}
}

// Eval returns the values at x, as [Eval] does at the table's order.
func (t *Table) Eval(x float64) Values {
	const mantissa, bias = 52, 1023
	bits := math.Float64bits(x)
	index := (int(bits>>mantissa) - bias) >> t.shift // past every panel for x < 0, Inf and NaN
	if uint(index-t.first) >= uint(len(t.panels)) {
		return Eval(t.nu, x)
	}
	reduced := math.Float64frombits(bits - uint64(int64(index<<t.shift))<<mantissa)
	u := math.Log(reduced)*(math.Log2E*float64(int(2)>>t.shift)) - 1

	// Horner's rule in u⁴ has a quarter of the latency of that in u.
	c, u2 := &t.panels[index-t.first], u*u
	var sum triple
	for k := nodes - 4; k >= 0; k -= 4 {
		sum = c[k].plus(u, c[k+1]).plus(u2, c[k+2].plus(u, c[k+3])).plus(u2*u2, sum)
	}
	up, down, deriv := folded{down: sum.down, deriv: sum.deriv}.unfold(t.nu, x)
	return Values{sum.logScaled - x, sum.logScaled, up, down, deriv}
}

// chebyshev holds T_k at the nodes, and the coefficients of T_k.
var chebyshev = func() (t struct{ cos, coeffs [nodes][nodes]float64 }) {
	t.coeffs[0][0], t.coeffs[1][1] = 1, 1
	for k := range nodes {
		for j := range nodes {
			t.cos[k][j] = math.Cos(math.Pi * float64(k*(2*j+1)%(4*nodes)) / (2 * nodes))
			if k >= 2 {
				t.coeffs[k][j] = -t.coeffs[k-2][j]
			}
			if k >= 2 && j >= 1 {
				t.coeffs[k][j] += 2 * t.coeffs[k-1][j-1]
			}
		}
	}
	return t
}()

// interpolate returns the polynomials through the values at Chebyshev's nodes.
func interpolate(values *panel) (p panel) {
	// Sums of differences from one value round less than sums of the values.
	base := values[nodes/2]
	for j := range values {
		values[j] = values[j].plus(-1, base)
	}
	for k := nodes - 1; k >= 0; k-- {
		var term triple
		for j := range values {
			term = term.plus(chebyshev.cos[k][j], values[j])
		}
		weight := float64(min(k+1, 2)) / nodes
		for j := k; j >= 0; j -= 2 {
			p[j] = p[j].plus(weight*chebyshev.coeffs[k][j], term)
		}
	}
	p[0] = p[0].plus(1, base)
	return p
}
