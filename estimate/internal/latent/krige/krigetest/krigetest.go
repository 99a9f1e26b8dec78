// Package krigetest makes small problems for tests, and solves them by the textbook formulas
// with dense matrices. It panics on any error.
package krigetest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Uniform returns n numbers from 0 to 1.
func Uniform(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.Float64()
	}
	return x
}

// A Term is a field on the unit square, with Side × Side vertices.
type Term struct{ Side, Whole, Poles int }

// Random returns n measurements of a sum with one covariate, and a prior with κ = 4 in which
// all else is uneven.
func Random(rng *rand.Rand, n int, terms ...Term) (*krige.Problem, krige.Prior) {
	const kappa = 4
	points := mat.NewDense(n, 2, Uniform(rng, 2*n))
	prior := krige.Prior{Values: Uniform(rng, n), Noise: Uniform(rng, n), NoiseSD: 0.3}
	floats.AddConst(0.5, prior.Noise)
	floats.Scale(0.09, prior.Noise)
	var fields []krige.Field
	var bases []*blas.SparseMatrix
	for _, t := range terms {
		axis := floats.Span(make([]float64, t.Side), 0, 1)
		mesh := must(fem.Grid(axis, axis))
		areas := mesh.Areas()
		fields = append(fields, krige.Field{
			Mesh: mesh, Pattern: operator.PatternOf(mesh.G()), Areas: areas, Points: must(chol.Points(mesh.Points(), len(areas))), Whole: t.Whole, Poles: t.Poles,
		})
		bases = append(bases, must(mesh.Basis(points)).RawMatrix())
		for pole := range 1 + t.Poles {
			prior.K = append(prior.K, mesh.K(kappa*float64(1+pole)).RawMatrix().Data)
			size := math.Pow(2*kappa, float64(t.Whole+min(pole, 1)))
			for _, area := range areas {
				mean := 0.0
				if t.Poles == 0 && t.Whole%2 == 0 {
					mean = size * area * rng.Float64()
				}
				prior.Mean, prior.Var = append(prior.Mean, mean), append(prior.Var, size*size*area*math.Pow(0.01, rng.Float64()))
			}
		}
	}
	return must(krige.NewProblem(context.Background(), fields, bases, [][]float64{slices.Repeat([]float64{1}, n), Uniform(rng, n)}, nil, 1)), prior
}

// A Solution describes the data under a prior.
type Solution struct {
	Covariance, Projection    *mat.Dense    // Σ, and Σ⁻¹ with the trend projected out
	Pull                      *mat.VecDense // the projection of the residual
	LogLikelihood, Restricted float64
}

func product(factors ...mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Product(factors...)
	return &p
}

func inverse(a mat.Matrix) *mat.Dense {
	var inverse mat.Dense
	must(0, inverse.Inverse(a))
	return &inverse
}

// moments returns the prior mean and covariance of block k. With A = C⁻¹K it is A^(−outer) of
// a field whose SD is scaled by √(Var/a), and whose covariance is the rest of the power times C⁻¹.
func moments(p *krige.Problem, prior krige.Prior, k int) (mean, cov *mat.Dense) {
	b := &p.Blocks[k]
	n := len(b.Areas)
	c, scale := mat.NewDiagDense(n, b.Areas), mat.NewDiagDense(n, nil)
	smoother := func(k int) *mat.Dense { // A⁻¹
		matrix := mat.NewDense(n, n, nil)
		for i := range n {
			for _, j := range b.Row(i) {
				matrix.Set(i, j, prior.K[k][b.Place(i, j)])
			}
		}
		return product(inverse(matrix), c)
	}
	var outer, core mat.Dense
	outer.Pow(smoother(b.First), b.Whole/2)
	if core.Pow(smoother(b.First), b.Whole%2); k != b.First {
		core.Mul(smoother(k), &core)
	}
	for i, variance := range b.Of(prior.Var) {
		scale.SetDiag(i, math.Sqrt(variance/b.Areas[i]))
	}
	return product(&outer, inverse(c), mat.NewVecDense(n, b.Of(prior.Mean))), product(&outer, scale, &core, inverse(c), scale, outer.T())
}

// Dense solves a problem.
func Dense(p *krige.Problem, prior krige.Prior) Solution {
	n := p.Len()
	s := Solution{Covariance: mat.DenseCopyOf(mat.NewDiagDense(n, prior.Noise)), Pull: new(mat.VecDense)}
	phi, design, residual := mat.NewDense(n, len(p.Areas), nil), mat.NewDense(n, len(p.Design), nil), mat.NewDense(n, 1, slices.Clone(prior.Values))
	for r := range n {
		unknowns, weights := krige.Row(p.Basis, r)
		for k, i := range unknowns {
			phi.Set(r, i, weights[k])
		}
	}
	for c, column := range p.Design {
		design.SetCol(c, column)
	}
	for k, b := range p.Blocks {
		mean, cov := moments(p, prior, k)
		own := phi.Slice(0, n, b.Offset, b.Offset+len(b.Areas))
		residual.Sub(residual, product(own, mean))
		s.Covariance.Add(s.Covariance, product(own, cov, own.T()))
	}
	s.Projection = inverse(s.Covariance)
	gram := product(design.T(), s.Projection, design)
	s.Projection.Sub(s.Projection, product(s.Projection, design, inverse(gram), design.T(), s.Projection))
	s.Pull.MulVec(s.Projection, residual.ColView(0))
	logDet, _ := mat.LogDet(s.Covariance)
	logDetGram, _ := mat.LogDet(gram)
	s.LogLikelihood = -(float64(n)*math.Log(2*math.Pi) + logDet + mat.Dot(s.Pull, residual.ColView(0))) / 2
	s.Restricted = s.LogLikelihood - (logDetGram-float64(len(p.Design))*math.Log(2*math.Pi))/2
	return s
}
