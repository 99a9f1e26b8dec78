package latent

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/internal/algebra/rational"
	"github.com/lapfield/lapfield/internal/matern"
)

// The covariance of a field goes as λ^(−α), for λ an eigenvalue of C⁻¹K. With α = n + p,
//
//	λ^(−α) ≈ λ^(−n) κ^(−2p) (c + Σ wⱼκ²/(λ + sⱼκ²)),
//
// and each term is a block with a sparse precision (Bolin, Simas and Xiong, 2024).

// A part is one term of that sum.
type part struct {
	mass   float64 // what stands for κ² in its last factor
	logVar float64 // of its noise, per unit area
}

// leastFraction keeps α from a whole number, where some part would have no variance.
const leastFraction = 0.02

// fitSpectrumTo chooses how many poles a fractional α gets, given about what range it has.
func (f *field) fitSpectrumTo(length float64) {
	if f.Alpha == float64(f.layout.Whole) {
		return
	}
	const (
		spare = 3 // for a κ² below the guess

		// The error in the spectrum swings about zero, so that in the covariance is a third
		// as large. The cost goes as the cube of the number of parts.
		smallMesh, smallTol, largeTol = 1000, 0.003, 0.03
	)
	edge := matern.Range(f.Dim, f.Alpha, length) * f.Spacing()
	f.ratio = min(max(spare*(1+4*float64(f.Dim)/(edge*edge)), 20), 1e6)
	if f.layout.Poles = rational.Poles(f.ratio, largeTol); len(f.Areas) <= smallMesh {
		f.layout.Poles = rational.Poles(f.ratio, smallTol)
	}
}

// alphaAxis returns the values of α that the field's blocks can stand for.
func (f *field) alphaAxis() newton.Axis {
	whole := float64(f.layout.Whole)
	return newton.Axis{Lower: max(whole+leastFraction, leastAlpha(f.Dim)), Upper: whole + 1 - leastFraction, Reach: 0.3}
}

// leastAlpha is the roughest that a fitted α may be. At dim/2 the variance is infinite.
func leastAlpha(dim int) float64 { return float64(dim)/2 + 0.05 }

// spectrum returns the part of each of the field's blocks.
func (f *field) spectrum(y []float64) []part {
	alpha, logKappa := f.alphaAt(y), y[f.logKappa]
	first := part{math.Exp(2 * logKappa), 2 * (y[f.logScale] + f.logUnit(alpha))}
	if f.layout.Poles == 0 {
		return []part{first}
	}
	p := alpha - float64(f.layout.Whole)
	sum, ok := rational.Stieltjes(p, f.ratio, f.layout.Poles)
	if !ok { // no prior can be made of these
		sum = rational.Sum{Constant: math.NaN(), Terms: make([]rational.Fraction, f.layout.Poles)}
	}
	first.logVar -= 2 * p * logKappa
	parts := []part{{first.mass, first.logVar + math.Log(sum.Constant)}}
	for _, term := range sum.Terms {
		parts = append(parts, part{first.mass * (1 + term.Shift), first.logVar + math.Log(term.Weight) + 2*logKappa})
	}
	return parts
}

// addToSpectrum adds a parameter that acts only through the parts.
func (f *field) addToSpectrum(m *model, p parameter) int {
	j := len(m.parameters)
	p.change = func(y []float64) (krige.Change, float64) {
		by := make([]part, len(f.blocks))
		differences(y, j, func(y []float64, weight float64) {
			for b, part := range f.spectrum(y) {
				by[b].mass, by[b].logVar = by[b].mass+weight*part.mass, by[b].logVar+weight*part.logVar
			}
		})
		c := krige.Change{K: make([][]float64, len(m.problem.Blocks)), LogVar: make([]float64, len(m.problem.Areas))}
		for b, block := range f.blocks {
			if floats.AddConst(by[b].logVar, block.Of(c.LogVar)); j != f.logScale {
				c.K[block.First+b] = make([]float64, len(f.Index))
				f.AddMass(c.K[block.First+b], by[b].mass)
			}
		}
		return c, 0
	}
	return m.add(p)
}
