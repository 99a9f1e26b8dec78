package latent

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/collapse"
	"github.com/lapfield/lapfield/internal/fault"
	"github.com/lapfield/lapfield/internal/krige"
	"github.com/lapfield/lapfield/noise"
)

// A chain samples the weights V given the measurements.
type chain struct {
	*krige.Problem
	rng    *rand.Rand
	floors []float64

	law      noise.Law
	operator *blas.SparseMatrix // K
	logV     []float64
	prior    krige.Prior // given V

	trees   [3]*collapse.Tree // used in turn, since no move crosses between leaves
	sweeps  int
	sweeper collapse.Sweeper
	grid    grid
}

// mostSweepSize bounds the numbers that a sweep stores.
const mostSweepSize = min(1<<30, math.MaxInt/16)

// newChain starts a chain with every weight at its mean. The variance of Λ never
// falls below floors, which keeps the posterior precision within double precision.
func newChain(p *krige.Problem, at Parameters, floors []float64, rng *rand.Rand) (*chain, error) {
	n := len(p.Areas)
	c := &chain{Problem: p, rng: rng, floors: floors, law: at.Noise, logV: make([]float64, n)}
	c.prior = krige.Prior{Mean: make([]float64, n), Var: make([]float64, n)}
	for i, area := range p.Areas {
		c.logV[i] = math.Log(at.Noise.Tau * area)
	}
	c.set(at)
	for k := range c.trees {
		if c.trees[k] = collapse.NewTree(p, c.operator, rng); c.trees[k].Size() > mostSweepSize {
			return nil, fault.TooLarge("sampling on this mesh takes %d MB, above the limit of %d; use a coarser mesh or the Gaussian family",
				c.trees[k].Size()>>17, mostSweepSize>>17)
		}
	}
	return c, nil
}

func (c *chain) site(i int) site { return site{&c.law, c.law.Tau * c.Areas[i], c.floors[i]} }

// set changes the parameters. It moves the weights so that the chain stays near
// equilibrium: rare jumps keep their size, and sums of many follow their mean.
func (c *chain) set(at Parameters) {
	byTau := math.Log(at.Noise.Tau / c.law.Tau)
	bySize := math.Log(math.Hypot(c.law.Sigma, c.law.Mu) / math.Hypot(at.Noise.Sigma, at.Noise.Mu))
	c.law, c.operator = at.Noise, c.Mesh.K(at.Kappa).RawMatrix()
	c.prior.Kappa, c.prior.NoiseSD = at.Kappa, at.NoiseSD
	for i := range c.logV {
		s := c.site(i)
		c.logV[i] += (s.shape*byTau + bySize) / (1 + s.shape)
		c.prior.Mean[i], c.prior.Var[i] = s.moments(math.Exp(c.logV[i]))
	}
}

// sweep moves every weight. Unless scores is nil, it also sets each vertex's share
// of the gradient by the parameters of the noise.
func (c *chain) sweep(ctx context.Context, scores []point) error {
	c.sweeps++
	return c.sweeper.Sweep(ctx, c.trees[c.sweeps%len(c.trees)], c.operator, c.prior, func(leaf *collapse.Leaf) {
		for k, i := range leaf.Vertices {
			c.moveOne(leaf, k)
			if scores != nil {
				c.grid.score(&scores[i])
			}
		}
		for k, i := range leaf.Vertices {
			neighbours, _ := krige.Row(c.operator, i)
			for _, j := range neighbours {
				if j > i && c.holdJump(i, c.logV[i], j, c.logV[j]) {
					if m := slices.Index(leaf.Vertices, j); m >= 0 {
						c.movePair(leaf, k, m)
					}
				}
			}
		}
	})
}

// moveOne draws the weight of vertex k of the leaf, nearly afresh.
func (c *chain) moveOne(leaf *collapse.Leaf, k int) {
	i := leaf.Vertices[k]
	s, e := c.site(i), leaf.Evidence(k).After(c.removal(leaf, k))
	c.grid.tabulate(s, e)
	c.put(leaf, k, s.refresh(c.rng, e, c.grid.draw(c.rng, c.logV[i])))
}

// removal returns the change that sets the weight of vertex k of the leaf to zero.
func (c *chain) removal(leaf *collapse.Leaf, k int) collapse.Change {
	mean, variance := c.site(leaf.Vertices[k]).moments(0)
	return leaf.Change(k, mean, variance)
}

func (c *chain) put(leaf *collapse.Leaf, k int, u float64) {
	i := leaf.Vertices[k]
	c.logV[i] = u
	mean, variance := c.site(i).moments(math.Exp(u))
	leaf.Set(k, mean, variance)
}

// holdJump reports whether the log weights u and w of the vertices i and j make
// a jump that stands out from the mean.
func (c *chain) holdJump(i int, u float64, j int, w float64) bool {
	return math.Exp(max(u, w)) > c.law.Tau*(c.Areas[i]+c.Areas[j])
}

// movePair shifts weight between two neighbours. Moves of one weight do that
// slowly, since the data may want a jump at either but not at both or neither.
func (c *chain) movePair(leaf *collapse.Leaf, k, m int) {
	i, j := leaf.Vertices[k], leaf.Vertices[m]
	first, second := c.site(i), c.site(j)
	e := leaf.Pair(k, m).After(c.removal(leaf, k), c.removal(leaf, m))
	logPosterior := func(u, w float64) float64 {
		vi, vj := math.Exp(u), math.Exp(w)
		a, _ := first.logPrior(u, vi)
		b, _ := second.logPrior(w, vj)
		return a + b + e.Gain(first.jump(vi), second.jump(vj))
	}
	u, w := c.logV[i], c.logV[j]
	present := logPosterior(u, w)
	try := func(nextU, nextW float64) { // each proposal is symmetric and keeps volume
		if value := logPosterior(nextU, nextW); c.holdJump(i, nextU, j, nextW) && accept(c.rng, value-present) {
			u, w, present = nextU, nextW, value
		}
	}
	// A jump at the second vertex must be about this much larger, in the logarithm,
	// to explain what one at the first does.
	larger := math.Log(math.Abs(e.Second.Pull * e.First.Precision / (e.First.Pull * e.Second.Precision)))
	larger = min(max(larger, -1), 1)

	try(w-larger, u+larger) // swap

	gap := u + larger - w // keep the sum, and change the proportion
	next := gap + 1.5*c.rng.NormFloat64()
	shift := softplus(gap) - softplus(next)
	try(u+shift+next-gap, w+shift)

	if u != c.logV[i] || w != c.logV[j] {
		c.put(leaf, k, u)
		c.put(leaf, m, w)
	}
}

// softplus returns log(1 + eˣ).
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }
