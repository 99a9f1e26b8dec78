package estimate

import (
	"cmp"
	"context"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/noise"
)

// LatentOptions adjust [Latent] and [Sum]. Nil, and a zero field, mean the default.
type LatentOptions struct {
	// These describe the one field of Latent, as those of a [Component] do.
	Family   noise.Family
	Alpha    float64
	FitAlpha bool
	Terms    Terms

	Transform *Transform // of the values; nil for none

	// NonNegative predicts zero for all that would be less. Mark the zeros of the data in
	// Data.Below, so that the fit sees them in the same way.
	NonNegative bool

	Seed    uint64 // of the sampler, which the Gaussian family does not need
	Workers int    // zero: GOMAXPROCS; the result does not depend on it

	MaxIterations int // zero: 1000

	// Progress, if not nil, is called after each iteration, with the model of the first
	// field. The first few are those of the Gaussian fit, whatever the family.
	Progress func(Progress)
}

// Latent is [Sum] with one field, which the options describe. By default it fits
//
//	y = intercept + covariates·β + Φx + ε,    ε ~ N(0, NoiseSD²),
//
// where x is an isotropic field with α = 2 and Laplace noise, on a mesh of any dimension
// that holds the points.
func Latent(ctx context.Context, mesh *fem.Mesh, data Data, opts *LatentOptions) (*LatentFit, error) {
	return fitData(ctx, opts.components(mesh), data, opts)
}

func (o *LatentOptions) components(mesh *fem.Mesh) []Component {
	if o == nil {
		return []Component{{Mesh: mesh}}
	}
	return []Component{{Mesh: mesh, Family: o.Family, Alpha: o.Alpha, FitAlpha: o.FitAlpha, Terms: o.Terms}}
}

// resolve checks the options and fills in their defaults.
func (o *LatentOptions) resolve(ctx context.Context) (r LatentOptions, err error) {
	if o != nil {
		r = *o
	}
	if ctx == nil {
		return r, errNilContext
	}
	if r.MaxIterations < 0 {
		return r, fault.Invalid("estimate: MaxIterations is %d; use a positive number, or 0 for the default", r.MaxIterations)
	}
	r.MaxIterations = cmp.Or(r.MaxIterations, 1000)
	r.Workers, err = parallel.Workers("estimate", r.Workers)
	return r, cmp.Or(err, prefixed(ctx.Err()))
}

var errNilContext = fault.Invalid("estimate: the context is nil; pass context.Background()")
