package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/examples/internal/cli"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/gridio"
)

// The numbers of cells from which each kind of fit can take minutes.
const largeECM, largeLatent = 1_000_000, 10_000

// study ranks the families at α = 2, fits α for the best, and draws what they say.
func (j *job) study(ctx context.Context, g *gridio.Grid) error {
	fmt.Fprintf(j.report, "%s\n%s\n", g.Name, strings.Repeat("=", len(g.Name)))
	defer fmt.Fprintln(j.report)
	cli.Announce(j.report, len(g.Values), largeECM, "cells", cli.CutOut)
	mesh, values, mask, err := g.Mesh()
	if err != nil {
		return err
	}
	if g.InDegrees() {
		fmt.Fprintln(j.report, "The grid is in degrees, so its cells get their true shape, and lengths are in km.")
	}
	opts := estimate.Options{Cropped: true, Mask: mask, Terms: j.terms}
	stage := j.begin("Comparing the families", &opts.Progress)
	fits, err := estimate.Compare(ctx, mesh, values, &opts)
	if stage.End(); errors.Is(err, estimate.ErrUnresolved) && ctx.Err() == nil {
		cause, _, _ := strings.Cut(strings.Replace(err.Error(), "estimate: ", "", 1), ";")
		fmt.Fprintf(j.report, "The values cannot be taken as exact (%s).\nFalling back to the latent fit, which takes their rounding for measurement noise.\n", cause)
		return j.studyLatent(ctx, g, mesh)
	} else if err != nil {
		return err
	}
	for _, fit := range fits {
		fmt.Fprintf(j.report, "%-8v  BIC %+.1f\n", fit.Model.Noise.Family, fit.BIC-fits[0].BIC)
	}
	best := fits[0]
	lo, hi := best.Interval(estimate.Sigma, 0.9)
	fmt.Fprintf(j.report, "\n%v\n90%% interval of σ: %.4g to %.4g\n", best, lo, hi)

	opts.Family, opts.FitAlpha = best.Model.Noise.Family, true
	stage = j.begin("Fitting α", &opts.Progress)
	smooth, err := estimate.ECM(ctx, mesh, values, &opts)
	switch stage.End(); {
	case err == nil:
		fmt.Fprintf(j.report, "\nWith α fitted: %v\n\n", smooth)
	case ctx.Err() != nil:
		return err
	default:
		fmt.Fprintf(j.report, "\nα cannot be fitted: %v\n\n", err)
	}
	if err := j.write(g, ".png", func(w io.Writer) error { return drawFits(w, g, mesh, fits) }); err != nil || j.draws == 0 {
		return err
	}
	s, err := j.sampler(g, mesh, best)
	if err != nil {
		return err
	}
	fmt.Fprintf(j.report, "The draws are new grids from the %v fit at α = 2.\n", best.Model.Noise.Family)
	return j.writeDraws(ctx, g, s)
}

// begin starts a stage, and sets the callback that keeps it up to date.
func (j *job) begin(name string, progress *func(estimate.Progress)) *cli.Stage {
	stage := cli.Begin(j.progress, name, 0)
	*progress = func(p estimate.Progress) { stage.Say("%v, iteration %d", p.Model.Noise.Family, p.Iteration) }
	return stage
}

// studyLatent fits the values as noisy measurements of a field on the same cells.
func (j *job) studyLatent(ctx context.Context, g *gridio.Grid, cells *fem.Mesh) error {
	cli.Announce(j.report, len(g.Values), largeLatent, "cells", cli.CutOut)
	mesh, _, err := widen(g, cells, 0)
	if err != nil {
		return err
	}
	opts := estimate.LatentOptions{Family: j.family, Terms: j.terms &^ estimate.Drift, Seed: j.seed}
	if opts.Terms != j.terms {
		fmt.Fprintln(j.report, "It has no drift, so that term is left out.")
	}
	stage := j.begin("Fitting the latent field", &opts.Progress)
	fit, err := estimate.Latent(ctx, mesh, measured(g, cells), &opts)
	if stage.End(); errors.Is(err, estimate.ErrNotConverged) {
		fmt.Fprintln(j.report, "Warning:", err)
	} else if err != nil {
		return err
	}
	fmt.Fprintf(j.report, "\n%s\n\n", strings.TrimSpace(fit.String()))
	p, err := fit.Predict(ctx, cells.Points(), nil, &estimate.PredictOptions{Seed: j.seed})
	if err != nil {
		return err
	}
	if err := j.write(g, ".png", func(w io.Writer) error { return drawLatent(w, g, p) }); err != nil || j.draws == 0 {
		return err
	}
	fmt.Fprintln(j.report, "The draws are surfaces that agree with the data, up to their noise.")
	return j.writeDraws(ctx, g, p)
}

// measured returns the cells that have data, at their vertices.
func measured(g *gridio.Grid, cells *fem.Mesh) (data estimate.Data) {
	var points []float64
	all := cells.Points()
	_, dim := all.Dims()
	for v, value := range g.Values {
		if !math.IsNaN(value) {
			points, data.Values = append(points, mat.Row(nil, v, all)...), append(data.Values, value)
		}
	}
	data.Points = mat.NewDense(len(data.Values), dim, points)
	return data
}
