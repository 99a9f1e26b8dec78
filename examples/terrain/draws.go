package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/gridio"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/sampler"
)

// maxDraws is well within the bands of one GeoTIFF, which holds them all.
const maxDraws = 10_000

// sampler returns one of the fit's field at the cells. The grid is a window of the land,
// so the field is drawn on a wider mesh, whose edge does not show.
func (j *job) sampler(g *gridio.Grid, cells *fem.Mesh, fit *estimate.Fit) (*sampler.Sampler, error) {
	mesh, nearest, err := widen(g, cells, fit.Model.Range(2))
	if err != nil {
		return nil, err
	}
	field := fit.Field
	if own := field.Amplitude; len(own) > 1 {
		field.Amplitude = make([]float64, mesh.NumVertices())
		for v := range field.Amplitude {
			field.Amplitude[v] = own[nearest(v)]
		}
	}
	return field.Sampler(mesh, &sampler.Options{Seed: j.seed, At: cells.Points()})
}

// widen returns the mesh of the cells with a margin for a range, which may be zero for the
// default, and the cell nearest to each vertex. A mesh on the Earth's surface gets no margin.
func widen(g *gridio.Grid, cells *fem.Mesh, reach float64) (mesh *fem.Mesh, nearest func(vertex int) int, err error) {
	points := cells.Points()
	if _, dim := points.Dims(); dim == 3 {
		return cells, func(v int) int { return v }, nil
	}
	x, y := make([]float64, len(g.X)), make([]float64, len(g.Y))
	for i := range x {
		x[i] = points.At(i, 0)
	}
	for j := range y {
		y[j] = points.At(j*len(x), 1)
	}
	// Beyond the grid's own size a margin changes little but the level of a draw.
	size := math.Hypot(x[len(x)-1]-x[0], y[len(y)-1]-y[0])
	if mesh, _, err = meshgen.PaddedGrid(x, y, &meshgen.Options{Margin: min(1.5*reach, size)}); err != nil {
		return nil, nil, err
	}
	vertices := mesh.Points()
	along := func(axis []float64, at float64) int {
		i, _ := slices.BinarySearch(axis, at)
		return min(i, len(axis)-1)
	}
	return mesh, func(v int) int { return along(y, vertices.At(v, 1))*len(x) + along(x, vertices.At(v, 0)) }, nil
}

// A source gives values at the cells: a sampler, or a prediction.
type source interface {
	Draw(dst []float64, index int) ([]float64, error)
}

func (j *job) writeDraws(ctx context.Context, g *gridio.Grid, from source) error {
	stage := cli.Begin(j.progress, "Drawing", j.draws)
	defer stage.End()
	var bands []*gridio.Grid
	for index := range j.draws {
		values, err := from.Draw(nil, index)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		bands = append(bands, g.Band(fmt.Sprint("draw ", index+1), values))
		stage.Add(1)
	}
	stage.End()
	return j.write(g, "-draws.tif", func(w io.Writer) error { return gridio.WriteGeoTIFF(w, bands...) })
}
