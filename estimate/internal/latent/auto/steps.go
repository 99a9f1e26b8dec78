package auto

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/latent"
	"github.com/lapfield/lapfield/fem"
)

// depart tries each departure from the plain model in turn, and builds on those that help.
func (s *search) depart(ctx context.Context) {
	const clearly = 2 // standard errors, or units of score
	abnormality := s.best.Abnormality()
	s.stretch(ctx)
	byTransform := s.try(ctx, "a transform", func(r *recipe) { r.transformed = true })
	// A coarse field can pass for smoothness, so α comes first, unless that costs too much.
	if s.best.fine.NumVertices() <= mediumMesh {
		s.smoothen(ctx)
		s.addField(ctx)
	} else {
		s.addField(ctx)
		s.smoothen(ctx)
	}
	s.roughen(ctx)
	byAmplitude := s.try(ctx, "a varying amplitude", func(r *recipe) { r.varying = true })
	if max(abnormality, byTransform, byAmplitude) > clearly {
		s.addJumps(ctx)
	}
}

// idle is the change in predictions, in their SDs, below which a departure has done nothing.
const idle = 0.02

// try fits the best recipe with a change, by default from the best estimate, and keeps it as a
// candidate. It returns the gain in score, which is positive if that is now the best.
func (s *search) try(ctx context.Context, name string, change func(*recipe), starts ...latent.Estimate) (gain float64) {
	r := s.best.recipe
	if change(&r); r == s.best.recipe || ctx.Err() != nil {
		return 0
	}
	if len(starts) == 0 {
		starts = []latent.Estimate{s.best.Estimate}
	}
	c, _ := s.fit(ctx, r, starts...)
	if c == nil { // as where rounding defeats a high α
		return 0
	}
	gain = c.score() - s.best.score()
	s.trials = append(s.trials, trial{name, gain})
	if gain > 0 || c.Distance(s.best.Result) > idle {
		s.candidates = append(s.candidates, c)
	}
	if gain > 0 {
		s.best = c
	}
	s.candidates = slices.DeleteFunc(s.candidates, func(c *candidate) bool { return s.odds(c) < leastOdds })
	return gain
}

// stretch tries a stretch in the plane. In space the pilot has one, so it tries to do without.
func (s *search) stretch(ctx context.Context) {
	switch s.ground.dim {
	case 2:
		s.try(ctx, "a stretch", func(r *recipe) { r.stretched = true })
	case 3:
		s.try(ctx, "the same range along every axis", func(r *recipe) { r.stretched = false })
	}
}

func (s *search) tryAlpha(ctx context.Context, alpha float64, start latent.Estimate) bool {
	return s.try(ctx, fmt.Sprint("α = ", alpha), func(r *recipe) { r.alpha = alpha }, start) > 0
}

// smoothen raises α while that helps. A smoother field needs a shorter range.
func (s *search) smoothen(ctx context.Context) {
	vertices, most := s.best.fine.NumVertices(), [...]int{3: largeMesh, 4: mediumMesh}
	if s.ground.dim == 3 {
		most = [...]int{3: smallMesh, 4: 0}
	}
	for alpha := 3; alpha < len(most) && vertices <= most[alpha]; alpha++ {
		if !s.tryAlpha(ctx, float64(alpha), s.best.WithRanges(0.55)) {
			return
		}
	}
}

// roughen tries the α of an exponential covariance, unless a smoother field or a second one did
// better than α = 2. In space that is 2 itself. In the plane it is fractional, which is too costly for
// a large mesh, or for the many rounds that censored values take.
func (s *search) roughen(ctx context.Context) {
	dim := s.ground.dim
	if s.best.alpha == 2 && s.best.coarse == nil && (dim == 1 || dim == 2 && s.best.fine.NumVertices() <= smallMesh && s.Below == nil) {
		s.tryAlpha(ctx, float64(dim+1)/2, s.best.WithRanges(1.5))
	}
}

// addField tries a second field of longer range, which carries a prediction across wide gaps.
func (s *search) addField(ctx context.Context) {
	coarse, err := s.coarseMesh(ctx)
	if err != nil {
		return
	}
	// The first field keeps its variation between neighbours, and gives up the rest.
	var starts []latent.Estimate
	one := s.best.Fields[0]
	for _, split := range []struct{ shorter, longer float64 }{{0.6, 10}, {0.2, 2}} {
		start := s.best.WithRanges(split.shorter)
		start.Fields[0].SD *= math.Pow(split.shorter, one.Alpha-float64(s.ground.dim)/2)
		start.Fields = append(start.Fields, latent.FieldEstimate{Range: min(split.longer*one.Range, s.ground.diameter), SD: min(one.SD, 1)})
		starts = append(starts, start)
	}
	s.try(ctx, "a second field", func(r *recipe) { r.coarse = coarse }, starts...)
}

// coarseMesh returns a mesh with so few vertices beside the fine one that it adds little cost,
// yet enough to follow the shape of the survey.
func (s *search) coarseMesh(ctx context.Context) (*fem.Mesh, error) {
	const coarser = 8
	g := s.ground
	if g.lattice != nil {
		return g.lattice.mesh(coarser, g.diameter/2)
	}
	mesh, _, err := s.affordable(ctx, max(min(coarser*s.near, g.diameter/[...]float64{1: 100, 2: 20, 3: 3}[g.dim]), s.near), g.diameter)
	return mesh, err
}

// addJumps fits Laplace noise to the values as they are. Jumps are a rival of a transform and an
// amplitude more than an addition to them.
func (s *search) addJumps(ctx context.Context) {
	// A sweep costs many factorisations, so it takes the finest mesh that is not lavish.
	r := s.best.recipe
	r.fine = s.meshes[0]
	for _, mesh := range s.meshes {
		if mesh.NumVertices() <= max(1600, 3*s.Len()) {
			r.fine = mesh
		}
	}
	if r.fine.NumVertices() > [...]int{1: mediumMesh, 2: mediumMesh / 2, 3: 2500}[s.ground.dim] || ctx.Err() != nil {
		return
	}
	r.alpha, r.transformed, r.varying, r.jumps = 2, false, false, true
	if c, _ := s.fit(ctx, r, s.best.WithRanges(1), s.best.WithRanges(2)); c != nil && c.Posterior != c.Gaussian {
		s.jumpy, s.trials = c, append(s.trials, trial{"Laplace noise in place of a transform and an amplitude", c.score() - s.best.score()})
	}
}
