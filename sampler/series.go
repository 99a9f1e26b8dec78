package sampler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/cosine"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/internal/random/stream"
	"github.com/lapfield/lapfield/internal/random/weight"
	"github.com/lapfield/lapfield/internal/simplex"
	"github.com/lapfield/lapfield/matfun"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler/internal/green"
)

// SeriesOptions tune a [Series]. Nil options and zero fields give the defaults.
type SeriesOptions struct {
	// Seed and Index select the realisation. Different pairs give independent ones.
	Seed  uint64
	Index int

	// Tol bounds the share of the variance that is lost with the smallest jumps.
	// A smaller Tol only adds jumps to the same realisation. It is at least 1e-16
	// and below 1. Zero means 1e-8 for Laplace noise and 1e-3 for NIG.
	Tol float64

	// Workers bounds the goroutines of each call. Zero means GOMAXPROCS.
	Workers int
}

// A Series is one realisation of the noise on a domain D, as a drift and jumps at
// uniform points s_k:
//
//	Λ̇ = γτ + Σ J_k δ(s − s_k),    J_k = μ V_k + σ √V_k Z_k.
//
// For Laplace noise V_k = exp(−t_k) W_k, where the W_k are standard exponential
// and the t_k arrive at the rate τ|D|. The series is cut off as
// [SeriesOptions.Tol] says, and the mean of the lost jumps is added to the drift.
//
// Unlike a draw of a [Sampler] it is tied to no mesh, so it gives the same field
// at any resolution. It is safe for concurrent use.
type Series struct {
	model   Model
	dim     int
	workers int
	level   float64 // the constant field that the drift gives
	points  []r3.Vec
	sizes   []float64
}

const maxJumps = 1 << 24

// NewSeries returns a realisation on the region that the cells of domain cover;
// a few large cells serve as well as many. It has about τ|D| log(1/Tol) jumps
// for Laplace noise and 0.64 τ|D|/Tol for NIG.
//
// The error is that of [Model.Validate]; an [ErrTooLarge] beyond 2²⁴ jumps; or an
// [ErrInvalid] for an empty or curved domain, a bad option, the Gaussian family,
// or a jump that overflows.
func NewSeries(domain *fem.Mesh, model Model, opts *SeriesOptions) (*Series, error) {
	if opts == nil {
		opts = new(SeriesOptions)
	}
	if err := checkFlat(domain); err != nil {
		return nil, err
	}
	if err := model.Validate(domain.Dim()); err != nil {
		return nil, err
	}
	law, tol := model.Noise, cmp.Or(opts.Tol, 1e-8)
	if law.Family == noise.NIG {
		tol = cmp.Or(opts.Tol, 1e-3)
	}
	switch {
	case law.Family == noise.Gaussian:
		return nil, fault.Invalid("sampler: Gaussian noise has no jumps; use Laplace or NIG, or a Sampler")
	case !(tol >= 1e-16 && tol < 1):
		return nil, fault.Invalid("sampler: Tol is %v; use at least 1e-16 and less than 1, or 0 for the default", tol)
	case opts.Index < 0:
		return nil, fault.Invalid("sampler: Index is %d; realisations are numbered from 0", opts.Index)
	}
	workers, err := parallel.Workers("sampler", opts.Workers)
	if err != nil {
		return nil, err
	}
	s := &Series{model: model, dim: domain.Dim(), workers: workers, level: model.driftMean(law.Gamma + tol*law.Mu)}
	r := rand.New(stream.New(opts.Seed, uint64(opts.Index)))
	if err := s.drawJumps(domain, weight.Of(law.Family).Jumps(tol), r); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Series) drawJumps(domain *fem.Mesh, weights weight.Series, r *rand.Rand) error {
	vertices := make([]r3.Vec, domain.NumVertices())
	for i, points := 0, domain.Points(); i < len(vertices); i++ {
		vertices[i] = rowVec(points, i, s.dim)
	}
	law, places := s.model.Noise, newScatter(domain, vertices)
	rate := law.Tau * places.measure()
	count := rate * weights.End
	if count > maxJumps {
		return fault.TooLarge("sampler: the series has about %.3g jumps, and the limit is %d; raise Tol, or use a smaller domain",
			count, maxJumps)
	}
	room := int(count + 6*math.Sqrt(count))
	s.points, s.sizes = make([]r3.Vec, 0, room), make([]float64, 0, room)
	for t := r.ExpFloat64() / rate; t < weights.End; t += r.ExpFloat64() / rate {
		if v := weights.Jump(t, r); v > 0 {
			s.sizes = append(s.sizes, law.Mu*v+law.Sigma*math.Sqrt(v)*r.NormFloat64())
			s.points = append(s.points, places.point(r))
		}
	}
	if slices.ContainsFunc(s.sizes, fault.NotFinite) {
		return fault.Invalid("sampler: a jump overflows at Sigma %v and Mu %v; use larger units for the field", law.Sigma, law.Mu)
	}
	return nil
}

// Jumps returns copies of the points s_k, one a row, and of the sizes J_k, in the
// order of the series. Both are nil if there are none.
func (s *Series) Jumps() (points *mat.Dense, sizes []float64) {
	if s == nil || len(s.sizes) == 0 {
		return nil, nil
	}
	points = mat.NewDense(len(s.points), s.dim, nil)
	for k, p := range s.points {
		points.SetRow(k, []float64{p.X, p.Y, p.Z}[:s.dim])
	}
	return points, slices.Clone(s.sizes)
}

// At stores the mesh-free field at the given points, one a row, in dst, and
// returns it. A nil dst is allocated. With G = [Model.Green], the field is
//
//	X(s) = γτ/κ^α + Σ J_k G(|s − s_k|).
//
// It has the law that [Model] describes at points more than a range or two inside
// the domain; nearer the edge it lacks the jumps beyond. Each pair of a point and
// a jump costs about 100 ns.
//
// The error is that of ctx, or an [ErrInvalid] for a wrong size, a point that is
// not finite, or a field that is not, as at a jump itself when α ≤ dim.
func (s *Series) At(ctx context.Context, dst []float64, points mat.Matrix) ([]float64, error) {
	switch {
	case ctx == nil:
		return nil, errNilContext
	case fault.IsNil(points):
		return nil, fault.Invalid("sampler: points is nil; give a matrix with one point a row")
	}
	dst, err := s.prepare(dst, points)
	if err != nil {
		return nil, err
	}
	at := make([]r3.Vec, len(dst)) // dst may share memory with points
	for i := range at {
		if at[i] = rowVec(points, i, s.dim); fault.NotFinite(simplex.Magnitude(at[i])) {
			return nil, fault.Invalid("sampler: point %d is not finite; correct or drop it", i)
		}
	}
	g, logScale := green.New(s.dim, s.model.Alpha).Tabulate(), s.model.logGreenScale(s.dim)
	parallel.For(s.workers, len(at), func(_, i int) {
		sum := s.level
		for k, p := range s.points {
			if k%(1<<16) == 0 && ctx.Err() != nil {
				return
			}
			sum += s.sizes[k] * math.Exp(logScale+g.Log(s.model.Kappa*r3.Norm(r3.Sub(at[i], p))))
		}
		dst[i] = sum
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return finiteField(dst)
}

// Project stores the finite element field of these jumps at the vertices of mesh
// in dst, and returns it. A nil dst is allocated. That field is a draw of a
// [Sampler] with the noise Λ_i = ∫ φ_i dΛ, to which a jump outside the mesh adds
// nothing. As the mesh is refined it tends to that of [Series.At], but for the
// reflection at the boundary. It costs about as much as [New] and one draw, and
// a search of the mesh for each jump.
//
// The error is an [ErrInvalid] for an empty or curved mesh, a wrong size or a
// field that overflows, or else that of [matfun.NewPower] or its Apply.
func (s *Series) Project(dst []float64, mesh *fem.Mesh) ([]float64, error) {
	if err := checkFlat(mesh); err != nil {
		return nil, err
	}
	dst, err := s.prepare(dst, mesh.Points())
	if err != nil {
		return nil, err
	}
	load, err := s.load(mesh)
	if err == nil {
		err = s.spread(dst, load, mesh)
	}
	if err != nil {
		return nil, fmt.Errorf("sampler: %w", err)
	}
	floats.AddConst(s.level, dst)
	return finiteField(dst)
}

// spread sets dst to (C⁻¹K)^(−α/2) C⁻¹ times a load, which it overwrites.
func (s *Series) spread(dst, load []float64, mesh *fem.Mesh) error {
	if m := (Field{Model: s.model}).on(mesh).latticePower(); m != nil {
		m.Apply(load, make(cosine.Team, s.workers))
		copy(dst, load)
		return nil
	}
	areas := mesh.Areas()
	operator, err := matfun.NewPower(mesh.K(s.model.Kappa), areas, -s.model.Alpha/2,
		&matfun.Options{Points: mesh.Points(), Workers: s.workers})
	if err != nil {
		return err
	}
	floats.Div(load, areas)
	_, err = operator.Apply(dst, load)
	return err
}

// load returns Σ J_k φ_i(s_k) for each vertex i.
func (s *Series) load(mesh *fem.Mesh) ([]float64, error) {
	load := make([]float64, mesh.NumVertices())
	point := mat.NewDense(1, s.dim, nil) // one at a time, since any may be outside
	for k, p := range s.points {
		point.SetRow(0, []float64{p.X, p.Y, p.Z}[:s.dim])
		basis, err := mesh.Basis(point)
		if _, outside := errors.AsType[*fem.OutsideError](err); outside {
			continue
		} else if err != nil {
			return nil, err
		}
		basis.DoNonZero(func(_, i int, phi float64) { load[i] += phi * s.sizes[k] })
	}
	return load, nil
}

// maxPoints is the limit of package fem on vertices.
const maxPoints = 1 << 26

// prepare checks the sizes of a call, and returns dst with room for each point.
func (s *Series) prepare(dst []float64, points mat.Matrix) ([]float64, error) {
	switch rows, columns := points.Dims(); {
	case s == nil || s.dim == 0:
		return nil, fault.Invalid("sampler: the Series is empty; make one with NewSeries")
	case rows < 1 || columns != s.dim:
		return nil, fault.Invalid("sampler: the points are %d × %d; give one a row, with %d columns as the domain has", rows, columns, s.dim)
	case rows > maxPoints:
		return nil, fault.TooLarge("sampler: %d points exceed the limit of %d; use fewer", rows, maxPoints)
	case dst == nil:
		return make([]float64, rows), nil
	case len(dst) != rows:
		return nil, fault.Invalid("sampler: dst has length %d; pass nil or a slice of length %d", len(dst), rows)
	}
	return dst, nil
}

func checkFlat(mesh *fem.Mesh) error {
	if mesh.NumVertices() == 0 {
		return errEmptyMesh
	}
	if _, columns := mesh.Points().Dims(); columns != mesh.Dim() {
		return fault.Invalid("sampler: the mesh has cells of dimension %d and points of %d; "+
			"a Series needs them equal, so on a curve or surface use a Sampler", mesh.Dim(), columns)
	}
	return nil
}

func rowVec(points mat.Matrix, i, dim int) r3.Vec {
	var p [3]float64
	for j := range dim {
		p[j] = points.At(i, j)
	}
	return r3.Vec{X: p[0], Y: p[1], Z: p[2]}
}

func finiteField(x []float64) ([]float64, error) {
	if i := slices.IndexFunc(x, fault.NotFinite); i >= 0 {
		return nil, fault.Invalid("sampler: the field at point %d is %v; move the point if it is on a jump, or use larger units", i, x[i])
	}
	return x, nil
}
