package sampler

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/simplex"
)

// Local describes a field by what can be seen of it at each place. Each slice is
// empty, or has one entry for the whole mesh, or one for each vertex.
type Local struct {
	Range  []float64 // empty: the model's
	StdDev []float64 // empty: the model's

	// Stretch multiplies the range along each of its axes by the root of its
	// eigenvalue. With [fem.Stretch], Range is the geometric mean of the two.
	Stretch []fem.Tensor

	// Barrier marks the vertices that correlation goes round, such as land in a
	// sea. Their own values are mere noise. Unless it is empty, the amplitude is
	// lowered so that StdDev holds up to the shore, and up to the edge of the mesh
	// too; all false does only the latter.
	Barrier []bool
}

// NewField returns the field on the mesh that has the local range, standard
// deviation and stretch, and the model's smoothness, mean and noise. Jumps are as
// dense everywhere, so the field is nearer to Gaussian where the range is long.
//
// The standard deviation is right to 10% wherever these change by less than a
// factor of about 1.5 within a range, the range spans at least five cells, and,
// without a Barrier, the edge of the mesh is a range away.
//
// A Barrier costs three calls of [Sampler.Variances] at α = 2, whatever the model's
// α, and is limited to about 700,000 vertices of a surface or 100,000 of a volume.
// All else takes linear time.
//
// The error is that of the context or of [Field.Sampler], an [ErrTooLarge] beyond
// that limit, or an [ErrInvalid] that names a bad local value and its vertex.
func NewField(ctx context.Context, mesh *fem.Mesh, model Model, local Local) (Field, error) {
	if err := local.validate(ctx, mesh, model); err != nil {
		return Field{}, err
	}
	// The range goes into H rather than κ, which leaves the mean level.
	dim := mesh.Dim()
	f := Field{Model: model, Operator: fem.Operator{Diffusion: local.diffusion(model.Range(dim))}}
	f.Amplitude = unitAmplitude(mesh, f.Operator.Diffusion)
	if len(local.Barrier) > 0 {
		f.Operator.Diffusion = obstruct(mesh, f.Operator.Diffusion, local.Barrier)
		if err := f.level(ctx, mesh); err != nil {
			return Field{}, err
		}
	}
	if len(local.StdDev) > 0 {
		unit, sd := f.Amplitude, model.StdDev(dim)
		f.Amplitude = make([]float64, max(len(unit), len(local.StdDev)))
		for v := range f.Amplitude {
			f.Amplitude[v] = at(unit, v) * (at(local.StdDev, v) / sd)
		}
	}
	if v := slices.IndexFunc(f.Amplitude, func(a float64) bool { return !(a > 0) || fault.NotFinite(a) }); v >= 0 {
		return Field{}, fault.Invalid("sampler: float64 cannot hold the amplitude at vertex %d; use a model whose range and SD are nearer to those there", v)
	}
	return f, nil
}

func (l Local) validate(ctx context.Context, mesh *fem.Mesh, model Model) error {
	n := mesh.NumVertices()
	switch {
	case ctx == nil:
		return errNilContext
	case n == 0:
		return errEmptyMesh
	}
	for _, err := range []error{
		ctx.Err(), model.Validate(mesh.Dim()), checkPositive("Range", l.Range, n), checkPositive("StdDev", l.StdDev, n),
		checkLength("Stretch", len(l.Stretch), n), checkLength("Barrier", len(l.Barrier), n),
	} {
		if err != nil {
			return err
		}
	}
	if err := checkStretch(mesh, l.Stretch); err != nil {
		return fmt.Errorf("sampler: Stretch: %w", err)
	}
	if len(l.Barrier) > 0 {
		return checkLevel(mesh)
	}
	return nil
}

// checkStretch refuses the tensors that [fem.Mesh.Assemble] does. To judge a single one, a
// single brick on the same axes serves as well as the mesh.
func checkStretch(mesh *fem.Mesh, h []fem.Tensor) (err error) {
	if _, axes := mesh.Points().Dims(); len(h) <= 1 {
		if mesh, err = fem.Lattice(slices.Repeat([][]float64{{0, 1}}, axes)...); err != nil {
			return err
		}
	}
	_, err = mesh.Assemble(fem.Operator{Diffusion: h})
	return err
}

var isotropic = fem.Stretch(0, 1)

// diffusion returns the H that turns the given range into the local ones.
func (l Local) diffusion(from float64) []fem.Tensor {
	h := make([]fem.Tensor, max(len(l.Range), len(l.Stretch)))
	for v := range h {
		if h[v] = isotropic; len(l.Stretch) > 0 {
			h[v] = at(l.Stretch, v)
		}
		if len(l.Range) > 0 {
			ratio := at(l.Range, v) / from
			h[v] = scaled(ratio*ratio, h[v])
		}
	}
	return h
}

func scaled(c float64, h fem.Tensor) fem.Tensor {
	for i := range h {
		for j := range h[i] {
			h[i][j] *= c
		}
	}
	return h
}

// unitAmplitude returns (det H)^¼, which keeps the variance what it is without H.
// On a surface or a network the determinant is that along the cells, and a vertex
// takes the mean over its cells.
func unitAmplitude(mesh *fem.Mesh, h []fem.Tensor) []float64 {
	if len(h) == 0 {
		return []float64{1}
	}
	dim, points := mesh.Dim(), mesh.Points()
	if _, axes := points.Dims(); axes == dim {
		amplitude, frame := make([]float64, len(h)), []r3.Vec{{X: 1}, {Y: 1}, {Z: 1}}
		for v := range h {
			amplitude[v] = math.Sqrt(volume(&h[v], frame[:dim]))
		}
		return amplitude
	}
	amplitude, areas := make([]float64, mesh.NumVertices()), mesh.Areas()
	for c := range mesh.NumCells() {
		cell := mesh.Cell(c)
		frame, measure := tangents(points, cell)
		for _, v := range cell {
			tensor := at(h, v)
			amplitude[v] += math.Sqrt(volume(&tensor, frame[:dim])) * measure / (float64(len(cell)) * areas[v])
		}
	}
	return amplitude
}

// tangents returns an orthonormal basis along a segment or a triangle, and its measure.
func tangents(points mat.Matrix, cell []int) (frame [2]r3.Vec, measure float64) {
	s := simplex.Simplex{N: len(cell)}
	_, axes := points.Dims()
	for k, v := range cell {
		s.V[k] = rowVec(points, v, axes)
	}
	var gradients [4]r3.Vec
	measure = s.Gradients(&gradients)
	return [2]r3.Vec{r3.Unit(r3.Sub(s.V[1], s.V[0])), r3.Unit(gradients[2])}, measure
}

// volume returns the root of the determinant of h on the span of an orthonormal
// frame, by Cholesky's method.
func volume(h *fem.Tensor, frame []r3.Vec) float64 {
	var l fem.Tensor
	product := 1.0
	for i, p := range frame {
		row := func(r fem.Vector) float64 { return r[0]*p.X + r[1]*p.Y + r[2]*p.Z }
		hp := r3.Vec{X: row(h[0]), Y: row(h[1]), Z: row(h[2])}
		for j, q := range frame[:i+1] {
			rest := r3.Dot(hp, q)
			for k := range j {
				rest -= l[i][k] * l[j][k]
			}
			if j < i {
				l[i][j] = rest / l[j][j]
			} else {
				l[i][i] = math.Sqrt(rest)
			}
		}
		product *= l[i][i]
	}
	return product
}
