// Package operator gives the fits the matrix K of κ² − ∇·H∇ + b·∇ as a function of
// its free parameters: κ, and the terms, which are the coordinates of a stretch and
// then those of a drift. K is linear in κ², in the entries of H and in b, so it is
// assembled a few times at the start, and after that only combined.
package operator

import (
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/algebra/lattice"
)

// An Operator is a family of matrices on one pattern. It is immutable.
type Operator struct {
	chol.Pattern
	Mesh     *fem.Mesh
	Areas    []float64
	Diagonal []int // where each diagonal entry is stored
	Frame    Frame // nil if H is the identity

	// Stencil, if not nil, gives the products with G of an operator that is [Bare].
	Stencil *lattice.Lattice

	// Whole, if not nil, is the large lattice whose rows are copies of this one's.
	Whole *Tiling

	Drift Frame // b is a combination of these vectors; nil if it is zero

	// Parts has the derivatives of K by each entry of the stretch, as Frame.pairs lists
	// them, and then by each coordinate of the drift.
	Parts [][]float64

	stiffness []float64    // K at κ = 0, without terms
	sample    []fem.Vector // some edges, if there is a drift
	longest   float64      // of all edges, likewise
}

// New returns the operator of a mesh. With a frame, H is a stretch within it.
func New(mesh *fem.Mesh, frame Frame) (*Operator, error) { return NewDrifting(mesh, frame, nil, false) }

// Bare returns the operator without terms, and with no pattern and no entries, on a
// lattice that needs none. It returns nil for any other mesh.
func Bare(mesh *fem.Mesh) *Operator {
	if l := lattice.Of(mesh.Points()); cosine.Suits(l) {
		return &Operator{Mesh: mesh, Areas: mesh.Areas(), Stencil: l}
	}
	return nil
}

// NewDrifting is like [New], with a drift in the span of some orthonormal vectors. If
// endless is set, the boundary does not feel on which side of the mesh it lies.
func NewDrifting(mesh *fem.Mesh, frame, drift Frame, endless bool) (*Operator, error) {
	o := &Operator{Mesh: mesh, Areas: mesh.Areas(), Frame: frame}
	if frame == nil && drift == nil {
		g := mesh.G()
		o.Pattern, o.stiffness = PatternOf(g), g.RawMatrix().Data
	} else if err := o.assembleStretches(); err != nil {
		return nil, err
	}
	o.Diagonal = make([]int, len(o.Areas))
	for i := range o.Diagonal {
		o.Diagonal[i] = o.Place(i, i)
	}
	o.assembleDrifts(drift, endless)
	return o, nil
}

// PatternOf returns the pattern of a matrix from package fem, and shares its memory.
func PatternOf(a *sparse.CSR) chol.Pattern {
	return chol.Pattern{Start: a.RawMatrix().Indptr, Index: a.RawMatrix().Ind}
}

// assembleStretches finds the stiffness and, as differences, its derivatives.
func (o *Operator) assembleStretches() error {
	const step = 0.5 // keeps the tensor positive definite; any step is exact
	k, err := o.Mesh.Assemble(fem.Operator{Diffusion: []fem.Tensor{o.Frame.Tensor(nil)}})
	if err != nil {
		return err
	}
	o.Pattern, o.stiffness = PatternOf(k), k.RawMatrix().Data
	for _, pair := range o.Frame.pairs() {
		m := identity
		m[pair[0]][pair[1]] += step
		m[pair[1]][pair[0]] = m[pair[0]][pair[1]]
		by, err := o.assemble(fem.Operator{Diffusion: []fem.Tensor{o.Frame.embed(m)}})
		if err != nil {
			return err
		}
		floats.Sub(by, o.stiffness)
		floats.Scale(1/step, by)
		o.Parts = append(o.Parts, by)
	}
	return nil
}

// assemble returns the entries of a matrix with a tensor, which has the pattern.
func (o *Operator) assemble(op fem.Operator) ([]float64, error) {
	k, err := o.Mesh.Assemble(op)
	if err != nil {
		return nil, err
	}
	return k.RawMatrix().Data, nil
}

// Len returns the number of terms.
func (o *Operator) Len() int { return o.Frame.Len() + len(o.Drift) }

// Weights returns the multiple of each part that the terms add to K.
func (o *Operator) Weights(terms []float64) (weights []float64) {
	stretch := terms[:o.Frame.Len()]
	if o.Frame != nil {
		m := exp(stretch)
		for _, pair := range o.Frame.pairs() {
			weights = append(weights, m[pair[0]][pair[1]]-identity[pair[0]][pair[1]])
		}
	}
	return append(weights, terms[len(stretch):]...)
}

// WeightsBy returns the derivatives of the weights by term j.
func (o *Operator) WeightsBy(terms []float64, j int) []float64 {
	by, stretch := make([]float64, len(o.Parts)), terms[:o.Frame.Len()]
	if j >= len(stretch) {
		by[len(by)-len(terms)+j] = 1
		return by
	}
	m := expBy(stretch, j)
	for e, pair := range o.Frame.pairs() {
		by[e] = m[pair[0]][pair[1]]
	}
	return by
}

// Entries returns those of K, parallel to Index. A drift is not stabilised.
func (o *Operator) Entries(kappa float64, terms []float64) []float64 {
	k := o.combine(slices.Clone(o.stiffness), o.Weights(terms))
	o.AddMass(k, kappa*kappa)
	return k
}

// combine adds multiples of the parts to the entries k.
func (o *Operator) combine(k, weights []float64) []float64 {
	for e, weight := range weights {
		floats.AddScaled(k, weight, o.Parts[e])
	}
	return k
}

// Coefficients returns H and b, with a slice empty if the operator lacks that term.
func (o *Operator) Coefficients(terms []float64) (op fem.Operator) {
	if o.Frame != nil {
		op.Diffusion = []fem.Tensor{o.Frame.Tensor(terms[:o.Frame.Len()])}
	}
	if o.Drift != nil {
		op.Drift = []fem.Vector{o.Drift.combine(terms[o.Frame.Len():])}
	}
	return op
}

// AddMass adds c·C to the entries k.
func (o *Operator) AddMass(k []float64, c float64) {
	for i, at := range o.Diagonal {
		k[at] += c * o.Areas[i]
	}
}

// ByStretch returns the derivative of the entries by coordinate j of the stretch.
func (o *Operator) ByStretch(stretch []float64, j int) []float64 {
	return o.combine(make([]float64, len(o.Index)), o.WeightsBy(stretch, j))
}
