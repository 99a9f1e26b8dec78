package latent

import (
	"context"

	"github.com/lapfield/lapfield/internal/krige"
)

const (
	mostMembers, fewestMembers = 200, 48
	ensembleSize               = 1 << 25 // numbers, unless the fewest members need more
	settle                     = 5       // sweeps after the last change of the parameters
)

// sample returns the posteriors given successive states of the chain. If the
// context ends it returns those that it has, or else that of the present state.
func (c *chain) sample(ctx context.Context, post *krige.Posterior) (*krige.Ensemble, error) {
	members := int(min(max(ensembleSize/c.MemberSize(), fewestMembers), mostMembers))
	if ctx.Err() != nil {
		members = 1
	}
	ensemble := c.NewEnsemble(members)
	var stopped error
	for sweeps := settle; stopped == nil && len(ensemble.Priors) < members; sweeps = 1 {
		for ; stopped == nil && sweeps > 0; sweeps-- {
			stopped = c.sweep(ctx, nil)
		}
		if err := post.Condition(c.prior); err != nil {
			return ensemble, err
		}
		ensemble.Add(post)
	}
	return ensemble, stopped
}
