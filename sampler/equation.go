package sampler

import (
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
)

// An equation is a valid field on a mesh. Nothing else holds its slices. Its
// Operator.Kappa is not empty, and its Model.Kappa is the least of those.
type equation struct {
	Field
	mesh *fem.Mesh
}

func (f Field) on(mesh *fem.Mesh) equation {
	op := fem.Operator{Kappa: huge.Clone(f.Operator.Kappa), Diffusion: huge.Clone(f.Operator.Diffusion), Drift: huge.Clone(f.Operator.Drift)}
	if len(op.Kappa) == 0 {
		op.Kappa = []float64{f.Model.Kappa}
	}
	return equation{Field{Model: f.slowest(), Operator: op, Amplitude: huge.Clone(f.Amplitude)}, mesh}
}

// pencil returns K and C in slices of their own.
func (e equation) pencil() (power.Pencil, error) {
	matrix, err := e.mesh.Assemble(e.Operator)
	if err != nil {
		return power.Pencil{}, err
	}
	k := matrix.RawMatrix()
	points, err := chol.Points(e.mesh.Points(), e.mesh.NumVertices())
	return power.Pencil{
		Pattern: chol.Pattern{Start: k.Indptr, Index: k.Ind}, K: k.Data, Unsymmetric: firstDrift(e.Operator) >= 0,
		Areas: e.mesh.Areas(), Lower: e.Model.Kappa * e.Model.Kappa, Points: points,
	}, err
}

// cellPattern has an entry for any two vertices of a cell.
func cellPattern(mesh *fem.Mesh) chol.Pattern {
	mass := mesh.Mass().RawMatrix()
	return chol.Pattern{Start: mass.Indptr, Index: mass.Ind}
}
