package latent

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/lapfield/lapfield/estimate/internal/latent/collapse"
	"github.com/lapfield/lapfield/estimate/internal/latent/gibbs"
	"github.com/lapfield/lapfield/estimate/internal/latent/krige"
	"github.com/lapfield/lapfield/internal/plumbing/parallel"
	"github.com/lapfield/lapfield/internal/random/stream"
)

// A team is a few independent chains with the same parameters. A chain may keep
// to one explanation of a large value for long. The team averages over several,
// and their disagreement shows in the Monte Carlo error.
type team struct {
	*krige.Problem
	chains     []*chain
	trees      [4]*collapse.Tree // used in turn, since no move crosses between leaves
	workspaces []*workspace      // one for each worker
	censored   standIns
}

type chain struct {
	gibbs.Chain
	values []float64 // with a draw for each that is censored
	sweeps int
}

type workspace struct {
	sweeper collapse.Sweeper
	post    *krige.Posterior
}

const (
	// Where measurements are many and chains few, the members differ less. Beyond these numbers
	// the CRPS gains under 0.1%.
	membersOfChain, usualMembers, fewestMembers = 24, 80, 48

	ensembleSize = 1 << 25 // numbers, unless the fewest members need more
	settle       = 3       // sweeps after the last change of the parameters

	// The streams of a seed from this index on belong to the fit.
	firstStream = 1 << 32
)

// newTeam takes over post as a workspace. It must be conditioned on stand-ins for the
// censored values, from which their first draws come.
func newTeam(ctx context.Context, post *krige.Posterior, target *gibbs.Target, censored standIns, opts Options) (*team, error) {
	t := &team{Problem: post.Problem, workspaces: []*workspace{{post: post}}, censored: censored}
	chains := 8 // the fewer the measurements, the more each large value matters
	for chains > 2 && (t.Len() > 3200/chains || len(t.Areas) > 40000/chains) {
		chains /= 2
	}
	for k := range uint64(chains) {
		c := &chain{Chain: gibbs.Chain{Rng: rand.New(stream.New(opts.Seed, firstStream+k))}, values: target.Prior.Values}
		if t.chains = append(t.chains, c); censored != nil {
			c.values = censored.impute(post, target.Prior, c.Rng, 1)
			post.Revalue(censored.replace(target.Prior).Values)
		}
	}
	t.set(target)
	sampled := make([]bool, len(target.Sites))
	for i, site := range target.Sites {
		sampled[i] = site.Family != nil
	}
	for len(t.workspaces) < min(opts.Workers, chains) {
		t.workspaces = append(t.workspaces, &workspace{post: t.NewPosterior(max(opts.Workers/chains, 1))})
	}
	parallel.For(opts.Workers, len(t.trees), func(_, k int) {
		if !ended(ctx) {
			t.trees[k] = collapse.NewTree(t.Problem, target.Squares, sampled, rand.New(stream.New(opts.Seed, firstStream+uint64(chains+k))))
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, tree := range t.trees {
		if err := krige.Afford(tree.Size()); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *team) set(target *gibbs.Target) {
	for _, c := range t.chains {
		c.Set(target)
		c.Revalue(c.values)
	}
}

// each calls f with the index of each chain, and returns the first error.
func (t *team) each(f func(k int, w *workspace) error) error {
	errs := make([]error, len(t.chains))
	parallel.For(len(t.workspaces), len(t.chains), func(worker, k int) { errs[k] = f(k, t.workspaces[worker]) })
	return cmp.Or(errs...)
}

// sweep sweeps chain k. Unless scores is nil, it sets each site's.
func (t *team) sweep(ctx context.Context, k int, w *workspace, scores []gibbs.Score) error {
	c := t.chains[k]
	c.sweeps++
	return c.Sweep(ctx, &w.sweeper, t.trees[(c.sweeps+k)%len(t.trees)], scores)
}

// advance sweeps chain k, conditions the workspace on its new state, and draws its censored
// values again.
func (t *team) advance(ctx context.Context, k int, w *workspace, scores []gibbs.Score) error {
	if err := t.sweep(ctx, k, w, scores); err != nil {
		return err
	}
	c := t.chains[k]
	if err := w.post.Condition(c.Given()); err != nil {
		return err
	}
	if t.censored != nil {
		c.values = t.censored.impute(w.post, c.Prior, c.Rng, imputations)
		c.Revalue(c.values)
	}
	return nil
}

// burn moves each chain so many times.
func (t *team) burn(ctx context.Context, sweeps int) (err error) {
	move := t.sweep
	if t.censored != nil {
		move = t.advance
	}
	for ; sweeps > 0 && err == nil; sweeps-- {
		err = t.each(func(k int, w *workspace) error { return move(ctx, k, w, nil) })
	}
	return err
}

// A snapshot is the state of a chain.
type snapshot struct{ logWeights, values []float64 }

func (t *team) snapshots() (all []snapshot) {
	for _, c := range t.chains {
		all = append(all, snapshot{c.LogWeights(), c.values})
	}
	return all
}

// rounds returns how many members of an ensemble each chain gives.
func (t *team) rounds() int {
	return int(min(max(ensembleSize/t.MemberSize(), fewestMembers), int64(max(membersOfChain*len(t.chains), usualMembers)))) / len(t.chains)
}

// sample returns the posteriors given successive states of the chains. The first are those of
// earlier, which has a prior for each chain in each round. If it is stopped it returns those
// that it has, and the present ones, with the error.
func (t *team) sample(ctx context.Context, earlier [][]krige.Prior) (*krige.Ensemble, error) {
	chains, rounds := len(t.chains), t.rounds()
	stopped := ctx.Err()
	if earlier == nil {
		stopped = t.burn(ctx, settle)
	}
	if stopped != nil {
		rounds = 1
	}
	ensemble := t.NewEnsemble(rounds * chains)
	for round := range rounds {
		record := func(condition func(k int, w *workspace) error) error {
			return t.each(func(k int, w *workspace) error {
				err := condition(k, w)
				if err == nil {
					ensemble.Set(round*chains+k, w.post)
				}
				return err
			})
		}
		if stopped = cmp.Or(stopped, ctx.Err()); stopped == nil {
			stopped = record(func(k int, w *workspace) error {
				if round < len(earlier) {
					return w.post.Condition(earlier[round][k])
				}
				return t.advance(ctx, k, w, nil)
			})
		}
		if stopped != nil {
			ensemble.Truncate((round + 1) * chains)
			if err := record(func(k int, w *workspace) error { return w.post.Condition(t.chains[k].Given()) }); err != nil {
				return nil, err
			}
			break
		}
	}
	return ensemble, stopped
}
