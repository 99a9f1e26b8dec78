package auto

import (
	"context"
	"errors"
	"fmt"

	"github.com/lapfield/lapfield/estimate/internal/latent"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// The cost of a fit grows with the vertices, and steeply with α. Meshes of these sizes are the
// largest on which each costly step is taken.
const (
	smallMesh  = 10000  // for a fractional α, and in space for α = 3
	mediumMesh = 30000  // for α = 4, for Laplace noise, and for trying the cheap steps one by one
	largeMesh  = 400000 // for α = 3, which then takes some 8 GB
)

// mostVertices returns how many a mesh may have: a few for each point, and in a small survey as
// many as a fit can take in a fraction of a second.
func (s *search) mostVertices() int {
	n := s.Len()
	return [...]int{1: max(4000, 4*n), 2: max(8000, min(3*n, n+50000)), 3: min(max(smallMesh, n), mediumMesh)}[s.ground.dim]
}

// affordable returns the finest mesh for a range, with edges of near or more, that has few
// enough vertices, and its edge.
func (s *search) affordable(ctx context.Context, near, length float64) (*fem.Mesh, float64, error) {
	const coarser = 1.2
	for r := s.ground.suit(near, length); ctx.Err() == nil; r.near, r.far = coarser*r.near, coarser*r.far {
		mesh, err := s.ground.mesh(r, s.mostVertices())
		if !errors.Is(err, fault.ErrTooLarge) || r.near > s.ground.diameter {
			return mesh, r.near, err
		}
	}
	return nil, 0, ctx.Err()
}

// pilot fits one field on a mesh that follows the spacing of the points. In space it is
// stretched from the start, since depth is seldom like distance.
func (s *search) pilot(ctx context.Context) (err error) {
	g, r, near := s.ground, recipe{alpha: 2}, s.ground.gap
	if g.lattice != nil {
		r.fine, err = g.lattice.mesh(1, g.diameter/4)
	} else {
		r.fine, near, err = s.affordable(ctx, pilotEdge*g.gap, g.diameter/3)
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("no mesh can span %.3g and resolve points %.3g apart; check the coordinates of the data and of At (%w)", g.diameter, g.gap, err)
	} else if err != nil {
		return err
	}
	// So many points settle a stretch and a transform, and lose nothing by one that is not needed.
	r.transformed = r.fine.NumVertices() > mediumMesh
	r.stretched = g.dim == 3 || g.dim == 2 && r.transformed
	c, err := s.fit(ctx, r)
	if c == nil {
		return err
	}
	if s.adopt(c, near); r.transformed { // to move it with each later step would double their cost
		s.response = latent.Given(c.Units.Transform)
	}
	return nil
}

// pilotEdge, in gaps between points, gives about two vertices for each.
const pilotEdge = 1.5

// adopt starts the candidates afresh from a fit on a new mesh.
func (s *search) adopt(c *candidate, near float64) {
	if s.best != nil {
		s.hidden = hiddenShare(c, s.best)
	}
	s.near, s.best, s.candidates, s.meshes = near, c, []*candidate{c}, append(s.meshes, c.fine)
}

// hiddenShare estimates how much of a fit's noise variance is really detail that its mesh cannot
// carry: as much as its mesh took out of the noise of a worse one.
func hiddenShare(c, worse *candidate) float64 {
	ratio := worse.NoiseSD / c.NoiseSD
	return min(max(ratio*ratio-1, 0), 1)
}

// rescale remeshes space in the units in which the fitted field is round, if the data favour that.
// Boreholes do not: their own units show them to the mesher, which gives each sample a layer.
func (s *search) rescale(ctx context.Context) {
	if s.ground.dim < 3 || ctx.Err() != nil {
		return
	}
	given, r := *s.ground, s.best.recipe
	s.ground.measureBy(given.frame.Tensor(s.best.Fields[0].Stretch))
	mesh, near, err := s.affordable(ctx, s.ground.gap, s.best.Fields[0].Range)
	if r.fine = mesh; err == nil {
		if c, _ := s.fit(ctx, r, s.best.Estimate); c != nil && c.score() > s.best.score() {
			s.adopt(c, near)
			return
		} else if c != nil {
			s.hidden = hiddenShare(s.best, c)
		}
	}
	*s.ground = given
}

// refine remakes the mesh for the fitted range, ever finer, until that changes little.
func (s *search) refine(ctx context.Context) {
	const (
		little      = 0.12 // SDs of a prediction, which cost under 1% in CRPS
		finer       = 1.6  // each round, and at least five edges to a range
		finest      = 5    // edges to the gap between points, beyond which nothing is left to resolve
		rounds      = 4
		cheapToKeep = 1500 // vertices, below which it goes on whatever the change
	)
	if s.ground.lattice != nil {
		s.because("The points lie on a lattice, which serves as the mesh.")
		return
	}
	verdict := "A finer one would cost too much, or lose too many digits."
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		length, r := s.best.Fields[0].Range, s.best.recipe
		mesh, near, err := s.affordable(ctx, max(min(s.near/finer, length/5), s.ground.gap/finest), length)
		if r.fine = mesh; err != nil || near > s.near/1.2 {
			break
		}
		c, _ := s.fit(ctx, r, s.best.Estimate)
		if c == nil || ctx.Err() != nil {
			break
		}
		change := c.Distance(s.best.Result)
		s.adopt(c, near)
		if verdict = fmt.Sprintf("The last refinement moved predictions by %.2f of their SD.", change); change < little && mesh.NumVertices() > cheapToKeep {
			break
		}
	}
	if ctx.Err() != nil {
		verdict = "It was still being refined."
	}
	s.because("The mesh has %d vertices, with edges up to %.3g near the points. %s", s.best.fine.NumVertices(), s.near, verdict)
}
