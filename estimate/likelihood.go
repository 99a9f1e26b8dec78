package estimate

import (
	"fmt"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/matfun"
	"github.com/lapfield/lapfield/sampler"
)

// LogLikelihood returns the exact log density of the field x, which has a value at
// each vertex of the mesh:
//
//	Σ log f(Λᵢ) + Σ log aᵢ + (α/2) log det(C⁻¹K),    Λ = C(C⁻¹K)^(α/2) x.
//
// Nothing is censored, so under Laplace noise it is +Inf if Λᵢ = γτaᵢ at a vertex
// with τaᵢ ≤ ½, and very sensitive to the parameters near there. To compare fits,
// use [Fit.LogLikelihood].
//
// A bad model, mesh or value gives [ErrInvalid] or [ErrTooLarge]. The cost is a
// Cholesky factor of K and, unless α is even, a fractional power to within 1e-12; on a
// [fem.Lattice] it is a pair of cosine transforms at most. It may be called
// concurrently.
func LogLikelihood(mesh *fem.Mesh, model sampler.Model, x []float64) (float64, error) {
	if err := checkField(mesh, x); err != nil {
		return 0, err
	}
	if err := model.Validate(mesh.Dim()); err != nil {
		return 0, err
	}
	// A constant is an eigenvector, and taking it out keeps the digits of the rest.
	centre, rest := floats.Min(x)/2+floats.Max(x)/2, huge.Clone(x)
	floats.AddConst(-centre, rest)
	areas := mesh.Areas()
	logDet, done := raiseByTransforms(rest, mesh, areas, model)
	if !done {
		var err error
		if logDet, err = raiseByFactors(rest, mesh, areas, model); err != nil {
			return 0, fmt.Errorf("estimate: at κ = %v and α = %v: %w", model.Kappa, model.Alpha, err)
		}
	}
	sum, level := model.Alpha/2*logDet, centre*math.Pow(model.Kappa, model.Alpha)
	for i, a := range areas {
		sum += model.Noise.LogProb(a, a*(level+rest[i])) + math.Log(a)
	}
	if math.IsNaN(sum) {
		return 0, fault.Invalid("estimate: float64 cannot hold the density of these data under %+v; "+
			"use units that bring both nearer to 1", model)
	}
	return sum, nil
}

func checkField(mesh *fem.Mesh, x []float64) error {
	if n := mesh.NumVertices(); n == 0 || len(x) != n {
		return fault.Invalid("estimate: x has %d values and the mesh %d vertices; give a mesh and one value a vertex", len(x), n)
	}
	if i := slices.IndexFunc(x, fault.NotFinite); i >= 0 {
		return fault.Invalid("estimate: x[%d] is %v; the exact likelihood needs a finite value at every vertex", i, x[i])
	}
	return nil
}

// raiseByFactors replaces x by (C⁻¹K)^(α/2) x, and returns log det(C⁻¹K).
func raiseByFactors(x []float64, mesh *fem.Mesh, areas []float64, model sampler.Model) (logDet float64, err error) {
	k, err := mesh.Assemble(fem.Operator{Kappa: []float64{model.Kappa}})
	if err != nil {
		return 0, err
	}
	opts := &matfun.Options{Points: mesh.Points(), Tol: 1e-12}
	factor, err := matfun.NewCholesky(k, opts)
	if err != nil {
		return 0, err
	}
	logDet = factor.LogDet()
	for _, a := range areas {
		logDet -= math.Log(a)
	}
	power, err := matfun.NewPower(k, areas, model.Alpha/2, opts)
	if err == nil {
		_, err = power.Apply(x, x)
	}
	return logDet, err
}

// raiseByTransforms does the same with no matrix, if cosine transforms serve the mesh.
func raiseByTransforms(x []float64, mesh *fem.Mesh, areas []float64, model sampler.Model) (logDet float64, done bool) {
	l, k, p, scale := lattice.Of(mesh.Points()), model.Kappa*model.Kappa, model.Alpha/2, math.Pow(model.Kappa, model.Alpha)
	whole := p == math.Round(p)
	if !cosine.Suits(l) || l.Cut && !whole {
		return 0, false
	}
	basis := cosine.New(l, [3]float64{1, 1, 1})
	if !basis.Holds(k, p, scale) {
		return 0, false
	}
	if whole {
		product := huge.Make[float64](len(x))
		for range int(p) {
			l.Multiply(product, x, areas, 1, k)
			copy(x, product)
		}
	} else {
		floats.Mul(x, areas)
		basis.Power(k, p, scale).Apply(x, make(cosine.Team, runtime.GOMAXPROCS(0)))
	}
	return basis.LogDet(k) + float64(len(x))*math.Log(k), true
}
