package ecm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/chol"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// maxTerm bounds each term. For a stretch that is a ratio of about 30.
const maxTerm = 3.5

// operator returns that of the problem. A mesh of segments has no stretch: along a
// line that is another κ.
func (p *Problem) operator() (*operator.Operator, error) {
	var stretch, drift operator.Frame
	if p.Anisotropy && p.Mesh.Dim() > 1 {
		stretch = operator.Span(p.Mesh)
	}
	even := p.Fixed[Alpha] && math.Mod(p.Start[Alpha], 2) == 0
	if stretch != nil && !even { // there is a tangent for each entry of H
		if err := p.checkCopies(2 + stretch.Len()); err != nil {
			return nil, fmt.Errorf("with Anisotropy, %w", err)
		}
	}
	if p.Drift {
		drift = operator.Span(p.Mesh)
	}
	build := func(mesh *fem.Mesh) (*operator.Operator, error) {
		return operator.NewDrifting(mesh, stretch, drift, p.Cropped)
	}
	// A lattice needs no matrix, unless a fractional power with terms or gaps calls for solves.
	switch plain := stretch == nil && drift == nil; {
	case plain && !slices.Contains(p.Mask, true):
		if op := operator.Bare(p.Mesh); op != nil {
			return op, nil
		}
	case !plain && even:
		if op, err := operator.Tiled(p.Mesh, build); op != nil || err != nil {
			return op, err
		}
	}
	return build(p.Mesh)
}

func (s *sample) firstTerm() int              { return Trend + len(s.Covariates) }
func (s *sample) firstDrift() int             { return s.firstTerm() + s.op.Frame.Len() }
func (s *sample) terms(y []float64) []float64 { return y[s.firstTerm():] }

// hasTerms tells whether the objective changes from stage to stage even at one width.
func (c chart) hasTerms() bool { return c.op.Len() > 0 || !c.scaling.flat() }

// strain returns by about how many standard errors the whitener misleads a fit at y.
func (c chart) strain(y []float64) float64 {
	return c.white.Strain(shift(y), c.terms(y)) * math.Sqrt(float64(len(c.Fields)))
}

// about returns a chart whose whitener misleads by at most so many standard errors at y.
func (c chart) about(ctx context.Context, y []float64, allowed float64) (_ chart, err error) {
	c.collect()
	if c.strain(y) > allowed {
		err = c.withRoom(y, func() (err error) {
			c.white, err = c.white.About(ctx, shift(y), c.terms(y))
			return err
		})
	}
	if errors.As(err, new(*chol.PivotError)) && c.Drift {
		err = fault.Invalid("the data lead to a drift that this mesh cannot carry (%w); set Cropped, or leave out Drift", err)
	}
	return c, err
}
