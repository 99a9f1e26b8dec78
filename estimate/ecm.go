package estimate

import (
	"cmp"
	"context"
	"fmt"

	"github.com/lapfield/lapfield/estimate/internal/ecm"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/sampler"
)

// ECM fits a model by maximum likelihood to the field x, which has a value at each
// vertex of the mesh.
//
// Given κ and α the data determine the noise, Λ = C(C⁻¹K)^(α/2)x. ECM alternates
// the E-step for its hidden weights V with conditional M-steps, and speeds them up
// by Newton's method. The likelihood is unbounded where a residual Λ − γτa is zero,
// so residuals within a narrow window of zero are censored; the window is never
// narrower than rounding makes the residuals uncertain. Nothing is random, and
// the result does not depend on the units of the coordinates or the data.
//
// With [Options.Terms] it also fits a stretch, a drift and an amplitude that varies in
// space, at three to ten times the cost on a grid. [Fit.Field] then draws fields like x.
// A term that the data cannot determine gets a note.
//
// Unusable arguments, among them constant data, give a nil fit and [ErrInvalid] or
// [ErrTooLarge]. The best fit so far comes with [ErrNotConverged], [ErrUnresolved]
// or, within an iteration of its end, the error of ctx; that fit is nil if ctx
// ends before there is one, and may not have sought its terms yet.
// What else a reader should know is in [Fit.Notes].
//
// A fit costs about ten Cholesky factors of K and a hundred passes over the data.
// If α is fitted or is not even, it takes some thirty factors and keeps as many
// copies of x and of the covariates, up to about 4 GB. Without a mask or terms it needs
// no factor on an even [fem.Grid], and on a [fem.Lattice] no such copies either.
// ECM changes none of its arguments, and may be called concurrently.
func ECM(ctx context.Context, mesh *fem.Mesh, x []float64, opts *Options) (*Fit, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	opts = cmp.Or(opts, &Options{})
	problem, err := opts.problem(mesh, x)
	if err != nil {
		return nil, err
	}
	var trace []Progress
	problem.Progress = func(model sampler.Model, objective, width float64) {
		trace = append(trace, Progress{Iteration: len(trace) + 1, Model: model, Objective: objective, Width: width})
		if opts.Progress != nil {
			opts.Progress(trace[len(trace)-1])
		}
	}
	result, err := ecm.Fit(ctx, problem)
	if result == nil {
		return nil, fmt.Errorf("estimate: %w", err)
	}
	if invalid := result.Model.Validate(mesh.Dim()); invalid != nil {
		return nil, fault.Invalid("estimate: float64 cannot hold the fitted model (%w); "+
			"use units that bring the coordinates and the data nearer to 1", invalid)
	}
	fit := newFit(&problem, result, trace)
	if err != nil {
		return fit, fmt.Errorf("estimate: stopped after %d iterations: %w", fit.Iterations, err)
	}
	return fit, verdict(&problem, result)
}
