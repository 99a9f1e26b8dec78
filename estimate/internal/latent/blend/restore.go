package blend

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
)

var errMalformed = errors.New("its parts do not fit together")

// Restore returns the blend of a record, which it takes over and does not trust. It costs one
// factorisation and inversion for each member.
func (r Record) Restore(workers int) (b Blend, err error) {
	if b.Design, err = r.design(); err != nil {
		return b, err
	}
	meshes, problems := make([]*fem.Mesh, len(r.Meshes)), make([]*krige.Problem, len(r.Problems))
	for k, mesh := range r.Meshes {
		if meshes[k], err = mesh.restore(r.Columns); err != nil {
			return b, err
		}
	}
	for k, problem := range r.Problems {
		if problems[k], err = problem.restore(b.Design, meshes, workers); err != nil {
			return b, err
		}
	}
	total := 0.0
	for _, record := range r.Fits {
		if record.Problem < 0 || record.Problem >= len(problems) || !(record.Weight > 0) {
			return b, errMalformed
		}
		fit, err := record.restore(b.Design, problems[record.Problem], workers)
		if err != nil {
			return b, err
		}
		b.Fits, total = append(b.Fits, fit), total+fit.Weight
	}
	if !(math.Abs(total-1) < 1e-9) {
		return b, errMalformed
	}
	return b, nil
}

// matrix returns rows of so many columns as a matrix.
func matrix(data []float64, columns int) (*mat.Dense, error) {
	if columns < 1 || len(data) == 0 || len(data)%columns != 0 {
		return nil, errMalformed
	}
	return mat.NewDense(len(data)/columns, columns, data), nil
}

func (r Record) design() (*survey.Design, error) {
	points, err := matrix(r.Points, r.Columns)
	if err != nil {
		return nil, err
	}
	var covariates mat.Matrix
	if n := points.RawMatrix().Rows; slices.ContainsFunc(r.Covariates, func(column []float64) bool { return len(column) != n }) {
		return nil, errMalformed
	} else if len(r.Covariates) > 0 {
		covariates = mat.NewDense(len(r.Covariates), n, slices.Concat(r.Covariates...)).T()
	}
	s, err := survey.Places(points, covariates)
	if err != nil {
		return nil, err
	}
	if s, err = s.Measure(r.Values, nil, nil); err != nil {
		return nil, err
	}
	return s.Design()
}

func (r meshRecord) restore(columns int) (*fem.Mesh, error) {
	switch {
	case r.Cut && len(r.Axes) == 2:
		return fem.Grid(r.Axes[0], r.Axes[1])
	case len(r.Axes) > 0:
		return fem.Lattice(r.Axes...)
	}
	points, err := matrix(r.Points, columns)
	switch {
	case err != nil:
		return nil, err
	case r.Corners == 2:
		return fem.NewMesh(points, cells[[2]int](r.Cells))
	case r.Corners == 3:
		return fem.NewMesh(points, cells[[3]int](r.Cells))
	}
	return fem.NewMesh(points, cells[[4]int](r.Cells))
}

func cells[C fem.Cell](corners []int32) []C {
	var cell C
	all := make([]C, len(corners)/len(cell))
	for k, v := range corners[:len(all)*len(cell)] {
		all[k/len(cell)][k%len(cell)] = int(v)
	}
	return all
}

func (r problemRecord) restore(design *survey.Design, meshes []*fem.Mesh, workers int) (*krige.Problem, error) {
	const mostDegree, mostPoles = 4, 16
	if len(r.Fields) == 0 || len(r.Fields) > krige.MostFields || len(r.Order) == 0 {
		return nil, errMalformed
	}
	var fields []krige.Field
	var bases []*blas.SparseMatrix
	for _, f := range r.Fields {
		if f.Mesh < 0 || f.Mesh >= len(meshes) || min(f.Whole, f.Poles) < 0 || f.Whole > mostDegree || f.Poles > mostPoles {
			return nil, errMalformed
		}
		mesh, n := meshes[f.Mesh], len(f.Start)-1
		if n != mesh.NumVertices() || n > krige.MostVertices {
			return nil, errMalformed
		}
		ones := slices.Repeat([]float64{1}, len(f.Index))
		pattern, _, err := chol.Canonical(sparse.NewCSR(n, n, f.Start, f.Index, ones))
		if err != nil || !slices.Equal(pattern.Index, f.Index) {
			return nil, errMalformed
		}
		basis, err := mesh.Basis(design.Points)
		if err != nil {
			return nil, err
		}
		points, _ := chol.Points(mesh.Points(), n) // a mesh's points are sound
		fields = append(fields, krige.Field{Mesh: mesh, Pattern: pattern, Areas: mesh.Areas(), Points: points, Whole: f.Whole, Poles: f.Poles})
		bases = append(bases, basis.RawMatrix())
	}
	return krige.NewProblem(context.Background(), fields, bases, design.Columns, r.Order, workers)
}

func (r fitRecord) restore(design *survey.Design, p *krige.Problem, workers int) (Fit, error) {
	priors, ok := r.priors(p)
	if !ok {
		return Fit{}, errMalformed
	}
	if err := krige.Afford(int64(len(priors)) * p.MemberSize()); err != nil {
		return Fit{}, err
	}
	data, err := design.Standardise(r.transform())
	if err != nil {
		return Fit{}, err
	}
	fit := Fit{Ensemble: p.NewEnsemble(len(priors)), Units: data.Units, Weight: r.Weight, Unresolved: r.Unresolved, Hidden: r.Hidden}
	posts, errs := make([]*krige.Posterior, min(workers, len(priors))), make([]error, len(priors))
	parallel.For(len(posts), len(priors), func(worker, m int) {
		if posts[worker] == nil {
			posts[worker] = p.NewPosterior(workers / len(posts))
		}
		if errs[m] = posts[worker].Condition(priors[m]); errs[m] == nil {
			fit.Set(m, posts[worker])
		}
	})
	return fit, cmp.Or(errs...)
}

// priors returns those of the members, and whether they suit the problem.
func (r fitRecord) priors(p *krige.Problem) (priors []krige.Prior, ok bool) {
	n := len(p.Areas)
	ok = len(r.Members) > 0 && (r.Unresolved == nil || len(r.Unresolved) == n)
	prior := krige.Prior{K: r.K, Noise: r.Noise, NoiseSD: r.NoiseSD}
	for _, m := range r.Members {
		if prior.Mean, prior.Var = m.Mean, m.Var; m.Values != nil {
			prior.Values = m.Values
		}
		if m.K != nil {
			prior.K = m.K
		}
		if m.Noise != nil {
			prior.Noise, prior.NoiseSD = m.Noise, m.NoiseSD
		}
		ok = ok && len(prior.Mean) == n && len(prior.Var) == n && len(prior.Values) == p.Len() && len(prior.Noise) == p.Len() &&
			slices.EqualFunc(prior.K, p.Blocks, func(entries []float64, b krige.Block) bool { return len(entries) == len(b.Index) })
		priors = append(priors, prior)
	}
	return priors, ok
}
