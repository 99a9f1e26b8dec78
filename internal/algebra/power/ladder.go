package power

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/internal/algebra/rational"
)

// RungStep is the spacing of a ladder in the log of the shift. The error of a power
// falls as exp(−π²/RungStep).
const RungStep = 0.5

// The rungs of a power reach below k and above the top of the spectrum, where they
// thin out. Its relative error is then about 1e-7.
const rungsBelow = 4

var rungsAbove = [...]int{1, 2, 3, 4, 6, 9}

// RungShift returns the shift of rung j.
func RungShift(j int) float64 { return math.Exp(float64(j) * RungStep) }

// A Ladder gives many powers of a few vectors, as a fit needs them, where an [Operator]
// gives one power of many. So it keeps solves in place of factors. Its poles are fixed,
// and the solves at each serve every (A + k)^q, for A = C⁻¹K. It is not safe for
// concurrent use, and its fields must not change once it has been used.
type Ladder struct {
	Solver  Solver
	Areas   []float64 // the diagonal of C
	Top     float64   // the spectrum of A lies between 0 and this
	Columns [][]float64
	Whole   bool // q will only be 0, and its derivative is not wanted: nothing is solved

	// Parts are the derivatives of A by whatever it depends on. Each multiplies x into dst.
	Parts []func(dst, x []float64)

	rungs map[int]rung
}

// A rung is what remains of the factor at one shift z.
type rung struct {
	logDet float64
	solved [][][]float64 // for each column x: (A + z)⁻¹x, then its derivative along each part
}

// LogDet returns log det(K + zC) at the shift of rung j.
func (l *Ladder) LogDet(ctx context.Context, j int) (float64, error) {
	r, err := l.rung(ctx, j)
	return r.logDet, err
}

func (l *Ladder) rung(ctx context.Context, j int) (rung, error) {
	r, known := l.rungs[j]
	if known {
		return r, nil
	}
	if err := ctx.Err(); err != nil {
		return r, err
	}
	if err := l.Solver.Shift(RungShift(j), nil); err != nil {
		return r, err
	}
	r.logDet = l.Solver.LogDet()
	for c := 0; c < len(l.Columns) && !l.Whole; c++ {
		if err := ctx.Err(); err != nil {
			return r, err
		}
		r.solved = append(r.solved, l.solve(l.Columns[c]))
	}
	if l.rungs == nil {
		l.rungs = map[int]rung{}
	}
	l.rungs[j] = r
	return r, nil
}

// solve returns y = (A + z)⁻¹x, and −(A + z)⁻¹·part·y for each part.
func (l *Ladder) solve(x []float64) [][]float64 {
	y := floats.MulTo(make([]float64, len(x)), l.Areas, x)
	l.Solver.SolveVec(y, y)
	solved := [][]float64{y}
	for _, part := range l.Parts {
		tangent := make([]float64, len(x))
		part(tangent, y)
		floats.Mul(tangent, l.Areas)
		l.Solver.SolveVec(tangent, tangent)
		floats.Scale(-1, tangent)
		solved = append(solved, tangent)
	}
	return solved
}

// At returns (A + k)^q, for k > 0 and −1 < q ≤ 0, and its derivative by q.
func (l *Ladder) At(ctx context.Context, k, q float64) (power, derivative Blend, _ error) {
	power = Blend{sum: rational.Sum{Constant: 1}, columns: l.Columns}
	if l.Whole {
		return power, Blend{}, nil
	}
	var shifts []float64
	for _, j := range rungsFor(k, l.Top) {
		r, err := l.rung(ctx, j)
		if err != nil {
			return Blend{}, Blend{}, err
		}
		power.rungs, shifts = append(power.rungs, r), append(shifts, RungShift(j))
	}
	sum, byQ := rational.OnShifts(shifts, k, q, l.Top)
	if q != 0 {
		power.sum = sum
	}
	return power, Blend{byQ, l.Columns, power.rungs}, nil
}

func rungsFor(k, top float64) (rungs []int) {
	last := int(math.Ceil(math.Log(top+k) / RungStep))
	for j := int(math.Floor(math.Log(k)/RungStep)) - rungsBelow; j <= last; j++ {
		rungs = append(rungs, j)
	}
	for _, step := range rungsAbove {
		rungs = append(rungs, last+step)
	}
	return rungs
}

// A Blend is a function f of A, as a combination of the columns and their solves.
type Blend struct {
	sum     rational.Sum
	columns [][]float64
	rungs   []rung // of its terms
}

// Apply sets dst to f(A) times a column.
func (b Blend) Apply(dst []float64, column int) {
	floats.ScaleTo(dst, b.sum.Constant, b.columns[column])
	b.add(dst, 1, column, 0)
}

// AddChange adds to dst the change in that, to first order, when A gains the given
// multiple of each part.
func (b Blend) AddChange(dst []float64, column int, multiples []float64) {
	for e, multiple := range multiples {
		if multiple != 0 {
			b.add(dst, multiple, column, 1+e)
		}
	}
}

// add adds a multiple of the sum of the terms, taking one of a column's solves at each rung.
func (b Blend) add(dst []float64, multiple float64, column, solve int) {
	const cached = 2048 // sums that stay in the first-level cache while all the terms pass
	for from := 0; from < len(dst); from += cached {
		to := min(from+cached, len(dst))
		for j, term := range b.sum.Terms {
			floats.AddScaled(dst[from:to], multiple*term.Weight, b.rungs[j].solved[column][solve][from:to])
		}
	}
}
