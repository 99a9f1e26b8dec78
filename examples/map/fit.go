package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/noise"
)

// The numbers of vertices or values from which a fit can take minutes.
const large, largeGaussian = 10_000, 200_000

// A model is a survey with its fits.
type model struct {
	*survey
	fit      *estimate.LatentFit
	krigings []*estimate.LatentFit // of the columns of covariates that a map does not know, in order
	isLonLat bool                  // fit takes degrees as they are
}

// points returns places as the fit takes them.
func (m *model) points(xy *mat.Dense) (*mat.Dense, error) {
	if m.isLonLat {
		return space{InDegrees: true}.unwrap(xy), nil
	}
	return m.Space.embed(xy)
}

// learn fits the model, stores it and scores it.
func (j *job) learn(ctx context.Context, m *model, t targets) (err error) {
	if j.folds > m.len() {
		return fmt.Errorf("-folds is %d; with %d values use at most that many", j.folds, m.len())
	}
	m.isLonLat = j.isAuto && m.Space.isCurved()
	if m.data.Points, err = m.points(m.xy); err != nil {
		return err
	}
	points, err := m.Space.embed(m.xy)
	if err != nil {
		return err
	}
	data, unknown := m.data, t.sheet.unknownColumns() // for one field on a mesh
	data.Points = points
	var mesh *fem.Mesh
	if !j.isAuto || j.folds > 0 || unknown != nil {
		if mesh, err = j.makeMesh(m.survey, points, t); err != nil {
			return err
		}
	}
	if names := m.columnNames(); names != nil {
		fmt.Fprintf(j.report, "Covariates, counted from 0: %s\n", strings.Join(names, ", "))
	}
	if j.isAuto {
		err = j.fitAuto(ctx, m, t)
	} else {
		m.fit, err = j.fitField(ctx, "Fitting", mesh, data, j.family)
	}
	if err != nil {
		return err
	}
	fmt.Fprintln(j.report, strings.TrimSpace(m.fit.String()))
	for _, k := range unknown {
		name := m.columnNames()[k]
		kriging, err := j.fitField(ctx, "Kriging "+name, mesh, estimate.Data{Points: points, Values: mat.Col(nil, k, m.covariates)}, noise.Gaussian)
		if err != nil {
			return fmt.Errorf("kriging %s: %w", name, err)
		}
		m.krigings = append(m.krigings, kriging)
	}
	if j.save != "" {
		if err := j.writeFile(j.save, "the fit", m.store); err != nil {
			return err
		}
	}
	return j.crossValidate(ctx, m, mesh, data)
}

// unknownColumns returns those of the covariates that the places lack.
func (p places) unknownColumns() (columns []int) {
	if p.covariates != nil {
		for k, v := range p.covariates.RawRowView(0) {
			if math.IsNaN(v) {
				columns = append(columns, k)
			}
		}
	}
	return columns
}

// makeMesh returns a mesh for one field, which reaches all the cells of the map.
func (j *job) makeMesh(s *survey, points *mat.Dense, t targets) (*fem.Mesh, error) {
	stage := cli.Begin(j.progress, "Meshing", 0)
	mesh, err := j.meshFor(s, points, t.sheet)
	stage.End()
	if errors.Is(err, meshgen.ErrTooLarge) {
		return nil, fmt.Errorf("%w; here, give a larger -edge", err)
	} else if err != nil || j.isAuto {
		return mesh, err
	}
	fmt.Fprintln(j.report, "Mesh:", meshgen.Summarize(mesh))
	limit := large
	if j.family == noise.Gaussian && j.folds == 0 {
		limit = largeGaussian
	}
	cli.Announce(j.report, mesh.NumVertices(), limit, "vertices", "a larger -edge makes fewer")
	if t.sites != nil {
		sites, err := s.Space.embed(t.sites.xy)
		if err == nil {
			_, err = mesh.Basis(sites)
		}
		return mesh, j.explainOutside(err, t.sites)
	}
	return mesh, nil
}

func (j *job) meshFor(s *survey, points *mat.Dense, sh *sheet) (*fem.Mesh, error) {
	if s.raster != nil && j.edge == 0 {
		return rasterMesh(s)
	}
	cells, err := s.Space.embed(sh.xy)
	if err != nil {
		return nil, err
	}
	mesh, err := s.Space.mesh(points, j.edge)
	if err != nil {
		return nil, err
	}
	if _, err := mesh.Basis(cells); err == nil {
		return mesh, nil
	}
	const across = 30 // cells, whose hull is then within the margin of all the others
	lo, hi := bounds(cells)
	some := thinned(cells, floats.Distance(lo, hi, 2)/across)
	return s.Space.mesh(stacked(points, mat.NewDense(len(some), len(lo), slices.Concat(some...))), j.edge)
}

// rasterMesh has a vertex in each cell, or on a sphere edges of about that size.
func rasterMesh(s *survey) (*fem.Mesh, error) {
	g := s.raster[0]
	points, err := s.Space.embed(centresOf(g, cellsWhere(g, func(int, float64, float64) bool { return true })))
	if err != nil {
		return nil, err
	}
	if s.Space.isCurved() {
		return s.Space.mesh(points, 2*(g.Y[1]-g.Y[0])*degree*earthRadius)
	}
	x, y := mat.Col(nil, 0, points)[:len(g.X)], make([]float64, len(g.Y))
	for row := range y {
		y[row] = points.At(row*len(x), 1)
	}
	mesh, _, err := meshgen.PaddedGrid(x, y, nil)
	return mesh, err
}

// explainOutside tells which of the places is off the mesh, if that is the error.
func (j *job) explainOutside(err error, p *places) error {
	outside, ok := errors.AsType[*fem.OutsideError](err)
	switch {
	case !ok:
		return err
	case p.lines != nil:
		return fmt.Errorf("%s: line %d: the place is too far from the data to be on the mesh; remove it", j.at, p.lines[outside.Index])
	}
	return fmt.Errorf("the cell at %.7g is beyond the reach of the stored fit; fit again with this -outline or -slices", p.xy.RawRowView(outside.Index))
}

// begin starts a stage, and returns the callback that keeps it up to date.
func (j *job) begin(name string, dim int) (*cli.Stage, func(estimate.Progress)) {
	stage := cli.Begin(j.progress, name, 0)
	return stage, func(p estimate.Progress) {
		stage.Say("iteration %d: range %.3g, τ %.3g", p.Iteration, p.Model.Range(dim), p.Model.Noise.Tau)
	}
}

// end closes the stage of a fit. If that did not converge, it can be used with a warning.
func (j *job) end(stage *cli.Stage, err error) error {
	if stage.End(); errors.Is(err, estimate.ErrNotConverged) {
		fmt.Fprintln(j.report, "Warning:", err)
		return nil
	}
	return err
}

func (j *job) fitAuto(ctx context.Context, m *model, t targets) error {
	xy := t.sheet.xy
	if t.sites != nil {
		xy = stacked(xy, t.sites.xy)
	}
	at, err := m.points(xy)
	if err != nil {
		return err
	}
	cli.Announce(j.report, m.len(), large, "values", "-family gaussian is quicker")
	stage, progress := j.begin("Choosing a model", len(m.Coordinates))
	m.fit, err = estimate.Auto(ctx, m.data, &estimate.AutoOptions{At: at, LonLat: m.isLonLat, Seed: j.seed, Progress: progress})
	return j.end(stage, err)
}

func (j *job) fitField(ctx context.Context, name string, mesh *fem.Mesh, data estimate.Data, family noise.Family) (*estimate.LatentFit, error) {
	stage, progress := j.begin(name, mesh.Dim())
	fit, err := estimate.Latent(ctx, mesh, data, &estimate.LatentOptions{Family: family, Seed: j.seed, Progress: progress})
	return fit, j.end(stage, err)
}

func (j *job) crossValidate(ctx context.Context, m *model, mesh *fem.Mesh, data estimate.Data) error {
	if j.folds == 0 {
		return nil
	}
	if j.isAuto {
		stage, progress := j.begin("Scoring Auto", mesh.Dim())
		scores, err := estimate.CrossValidateAuto(ctx, m.data, j.folds, &estimate.AutoOptions{LonLat: m.isLonLat, Seed: j.seed, Progress: progress})
		if err := j.end(stage, err); err != nil {
			return err
		}
		fmt.Fprintf(j.report, "%d folds, %-9v %v\n", j.folds, "Auto", scores)
	}
	for _, family := range []noise.Family{noise.Gaussian, noise.Laplace, noise.NIG} {
		stage, progress := j.begin(fmt.Sprint("Scoring ", family), mesh.Dim())
		scores, err := estimate.CrossValidate(ctx, mesh, data, j.folds, &estimate.LatentOptions{Family: family, Seed: j.seed, Progress: progress})
		if err := j.end(stage, err); err != nil {
			return err
		}
		fmt.Fprintf(j.report, "%d folds, %-9v %v\n", j.folds, family, scores)
	}
	return nil
}
