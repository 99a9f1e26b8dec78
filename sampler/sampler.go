package sampler

import (
	"context"
	"fmt"
	"sync"

	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/huge"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/matfun"
	"github.com/lapfield/lapfield/sampler/internal/lanes"
)

// Options tune a [Sampler]. Nil options and zero fields give the defaults.
type Options struct {
	// Seed selects the ensemble. Different seeds give independent ones.
	Seed uint64

	// At holds the points at which the field is reported, one a row, inside the
	// mesh. Nil means the vertices.
	At mat.Matrix

	// Workers bounds the goroutines of the set-up and of each later call. Zero means
	// GOMAXPROCS. It changes no bit of any draw.
	Workers int

	// Tol is the relative error of a draw when α/2 is not whole, in the norm
	// √(xᵀCx). It is at least 1e-13 and below 1. Zero means 1e-8.
	Tol float64

	// Route forces one method for the power α/2. By default it is a fixed function
	// of the mesh, the model, Tol and the index; see [Sampler.Draw]. Only the default
	// takes cosine transforms on a lattice.
	Route matfun.Route

	// Progress, if not nil, is called by [Sampler.Each] after every draw, on
	// the calling goroutine, with the numbers of draws done and asked for.
	Progress func(done, count int)
}

// A Sampler draws one field on one mesh. It is safe for concurrent use.
type Sampler struct {
	equation equation
	workers  int
	progress func(done, count int)

	// A draw is the readout of what its solver gives at the vertices.
	plan     plan
	vertices int
	readout  *blas.SparseMatrix // nil for the identity

	blocks sync.Pool // of *block
}

// New returns a sampler of the stationary, isotropic model: [Field.Sampler] for a
// field that has nothing else.
func New(mesh *fem.Mesh, model Model, opts *Options) (*Sampler, error) {
	return Field{Model: model}.Sampler(mesh, opts)
}

// Sampler returns a sampler of the field on the mesh, for any α above half the
// mesh's dimension and up to 100; with a drift, for any even one. Its Λ is that of
// [noise.Law.Draw]. It keeps no reference to the field's slices.
//
// If α/2 is whole, it factors K: for n vertices of a surface, in time n^1.5
// and memory n log n, and in about twice as much with a drift. Otherwise it needs
// about a dozen such factors, and leaves them to the first call that uses them. One κ and a
// diagonal H need no factor on a [fem.Lattice], nor on most even grids from [fem.Grid] if α/2
// is whole: cosine transforms serve, in time n log n, and are exact whatever the Tol.
//
// The error is that of [Model.Validate], [fem.Mesh.Assemble] or [fem.Mesh.Basis],
// an [ErrTooLarge] if the factor exceeds the limits of [matfun.NewCholesky], or an
// [ErrInvalid] for an empty mesh, a bad option or amplitude, too many nestings, a κ
// that makes K singular to rounding, or a τ that [noise.Law.Draw] refuses.
func (f Field) Sampler(mesh *fem.Mesh, opts *Options) (*Sampler, error) {
	if opts == nil {
		opts = new(Options)
	}
	if mesh.NumVertices() == 0 {
		return nil, errEmptyMesh
	}
	if err := f.validate(mesh.Dim(), mesh.NumVertices()); err != nil {
		return nil, err
	}
	workers, err := parallel.Workers("sampler", opts.Workers)
	if err != nil {
		return nil, err
	}
	s := &Sampler{equation: f.on(mesh), vertices: mesh.NumVertices(), workers: workers, progress: opts.Progress}
	if s.readout, err = readout(mesh, f.Nested, opts.At); err != nil {
		return nil, err
	}
	tuning := power.Options{Tol: opts.Tol, Workers: workers, Route: power.Route(opts.Route)}
	if s.plan, err = s.equation.plan(opts.Seed, tuning); err != nil {
		return nil, fmt.Errorf("sampler: %w", err)
	}
	return s, nil
}

// Len returns the number of values in a draw: one for each row of [Options.At],
// or else for each vertex.
func (s *Sampler) Len() int {
	switch {
	case s == nil:
		return 0
	case s.readout != nil:
		return s.readout.I
	}
	return s.vertices
}

// Draw stores the draw with the given index in dst, and returns it. A nil dst is
// allocated; with one of length [Sampler.Len], a repeated call allocates nothing.
// [Sampler.Each] gives the same bits, and many draws up to several times as fast.
//
// Draw 0 takes the route that is cheaper for a lone draw, which on a large mesh may
// spare all the factors. Every other index takes the route that is cheaper for many.
//
// The error is an [ErrInvalid] if the index is negative or dst has the wrong
// length, an [ErrTooLarge] if the draw overflows, and an [ErrNotConverged] if
// Lanczos fails.
func (s *Sampler) Draw(dst []float64, index int) ([]float64, error) {
	if err := s.checkIndex(index); err != nil {
		return nil, err
	}
	if dst == nil {
		dst = huge.Make[float64](s.Len())
	} else if len(dst) != s.Len() {
		return nil, fault.Invalid("sampler: dst has length %d; pass nil or a slice of length %d", len(dst), s.Len())
	}
	ctx := context.Background()
	by, err := s.plan.solver(ctx, index)
	if err != nil {
		return nil, operatorError(ctx, err)
	}
	b := s.takeSingle(by, dst)
	defer func() { b.x = nil; s.blocks.Put(b) }()
	if err := by.solve(ctx, b, index); err != nil {
		return nil, operatorError(ctx, err)
	}
	if !by.report(dst, 0, b, 0, s.readout) && !lanes.Finite(dst) {
		return nil, errOverflow(index)
	}
	return dst, nil
}

func (s *Sampler) checkIndex(index int) error {
	switch {
	case s == nil || s.vertices == 0:
		return fault.Invalid("sampler: the Sampler is empty; make one with New or Field.Sampler")
	case index < 0:
		return fault.Invalid("sampler: the index is %d; draws are numbered from 0", index)
	}
	return nil
}

func errOverflow(index int) error {
	return fault.TooLarge("sampler: draw %d overflows; use larger units for the field, or raise Kappa", index)
}
