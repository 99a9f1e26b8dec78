package operator

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Grain describes a stretch. The range is longest along one axis, and there it is
// Ratio times the shortest.
type Grain struct {
	Angle float64 // of that axis, from the first of a view towards the second: 0 to π
	Dip   float64 // from there towards the third
	Ratio float64
}

// Grain returns that of a stretch, as the axes of view see it. It is NaN unless the
// stretch is finite.
func (f Frame) Grain(stretch []float64, view Frame) Grain {
	m, within := exp(stretch), mat.NewSymDense(len(f), nil)
	for _, pair := range f.pairs() {
		a, b := pair[0], pair[1]
		within.SetSym(a, b, f.length(a)*m[a][b]*f.length(b))
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(within, true) {
		return Grain{math.NaN(), math.NaN(), math.NaN()}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var seen [3]float64
	last := len(f) - 1
	for i := range view {
		for a := range f {
			seen[i] += vectors.At(a, last) * floats.Dot(f[a][:], view[i][:]) / (f.length(a) * view.length(i))
		}
	}
	g := Grain{
		Angle: math.Atan2(seen[1], seen[0]), Dip: math.Atan2(seen[2], math.Hypot(seen[0], seen[1])),
		Ratio: math.Sqrt(eigen.RawValues()[last] / eigen.RawValues()[0]),
	}.Near(math.Pi / 2)
	g.Angle = max(g.Angle, 0) // which rounding may have missed
	return g
}

// Near returns the same grain, told by the end of its axis that is within a right angle
// of the given one.
func (g Grain) Near(angle float64) Grain {
	turns := math.Floor((g.Angle-angle)/math.Pi + 0.5)
	if g.Angle -= turns * math.Pi; math.Mod(turns, 2) != 0 && g.Dip != 0 {
		g.Dip = -g.Dip
	}
	return g
}

func (f Frame) length(axis int) float64 { return floats.Norm(f[axis][:], 2) }
