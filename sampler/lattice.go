package sampler

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// latticePower returns the equation's M, or nil if cosine transforms do not give it.
func (e equation) latticePower() *cosine.Power {
	l, diffusion := e.separable()
	kappa, alpha := e.Model.Kappa, e.Model.Alpha
	return cosine.NewPower(l, diffusion, kappa*kappa, -alpha/2, math.Pow(kappa, -alpha))
}

// separable returns the lattice of the mesh and the diagonal of H. The lattice is nil
// unless there is one, and the operator is valid and has nothing else but one κ.
func (e equation) separable() (l *lattice.Lattice, diffusion [3]float64) {
	// A turn by a right angle leaves such a correlation between the axes.
	const rounding = 0x1p-46
	op, n, dim := e.Operator, e.mesh.NumVertices(), e.mesh.Dim()
	if !isUniform(op.Kappa, n) || !isUniform(op.Diffusion, n) || !isUniform(op.Drift, n) || firstDrift(op) >= 0 {
		return nil, diffusion
	}
	h := isotropic
	if len(op.Diffusion) > 0 {
		h = op.Diffusion[0]
	}
	for i := range h {
		for j, v := range h[i] {
			shears := i != j && max(i, j) < dim && !(math.Abs(v) <= rounding*math.Sqrt(h[i][i])*math.Sqrt(h[j][j]))
			if shears || fault.NotFinite(v) || i == j && i < dim && v <= 0 {
				return nil, diffusion
			}
		}
		diffusion[i] = h[i][i]
	}
	return lattice.Of(e.mesh.Points()), diffusion
}

// isUniform reports whether a coefficient is the same at all n vertices.
func isUniform[T comparable](values []T, n int) bool {
	return len(values) <= 1 || len(values) == n && !slices.ContainsFunc(values, func(v T) bool { return v != values[0] })
}

// checkBricks refuses a lattice that is too large for a matrix with an entry for any
// two vertices of a brick, as the mass matrix has. Other meshes have smaller limits.
func checkBricks(mesh *fem.Mesh, purpose string) error {
	const maxVertices = 1 << 28 / 27 // 4 GB
	if n := mesh.NumVertices(); mesh.Dim() == 3 && lattice.Of(mesh.Points()) != nil && n > maxVertices {
		return fault.TooLarge("the lattice has %d vertices; for %s use at most %d", n, purpose, maxVertices)
	}
	return nil
}
