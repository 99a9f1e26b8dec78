package noise

import (
	"fmt"
	"slices"

	"github.com/lapfield/lapfield/internal/plumbing/alias"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/internal/random/variate"
)

// Draw stores in dst independent values of Λ, one for each area, and returns it.
// A nil dst is allocated; any other must be as long as areas and must not overlap
// it.
//
// Value i depends on seed, index, i and areas[i] alone. With the areas of a mesh,
// it is the noise behind the sampler's draw with the same seed and index.
//
// The methods are exact at every τa: rejection for gamma weights, and the
// transformation of Michael, Schucany and Haas for inverse Gaussian ones. A value
// takes about 10 ns with vector instructions, and up to ten times that without.
//
// The error is an [ErrInvalid] if the law is not valid, the index is negative, an
// area is not positive, τa is beyond the range of float64, or τa is above 1e20 in
// a family other than Gaussian. It is an [ErrTooLarge] if Λ overflows or there
// are more than 2³¹ − 2 areas.
func (l Law) Draw(dst, areas []float64, seed uint64, index int) ([]float64, error) {
	if err := l.Validate(); err != nil {
		return nil, err
	}
	return l.draw(dst, areas, seed, index)
}

// DrawWeights is like [Law.Draw], but gives the weights V behind that draw. For a
// small τa most gamma weights are below the least float64 and come out as zero:
// 93% of them at τa = 1e-4.
func (l Law) DrawWeights(dst, areas []float64, seed uint64, index int) ([]float64, error) {
	if err := l.Validate(); err != nil {
		return nil, err
	}
	return Law{Family: l.Family, Tau: l.Tau, Mu: 1}.draw(dst, areas, seed, index)
}

func (l Law) draw(dst, areas []float64, seed uint64, index int) ([]float64, error) {
	switch {
	case index < 0:
		return nil, fault.Invalid("noise: the index is %d; draws are numbered from 0", index)
	case dst == nil:
		dst = make([]float64, len(areas))
	case len(dst) != len(areas):
		return nil, fault.Invalid("noise: dst has length %d for %d areas; pass nil or one value for each area", len(dst), len(areas))
	case alias.Overlap(dst, areas):
		return nil, fault.Invalid("noise: dst overlaps areas; pass nil or a separate slice")
	}
	source, err := variate.New(l, areas, nil, seed)
	if err != nil {
		return nil, fmt.Errorf("noise: %w", err)
	}
	source.Fill(dst, uint64(index), 1)
	if i := slices.IndexFunc(dst, fault.NotFinite); i >= 0 {
		return nil, fault.TooLarge("noise: Λ overflows on area %d; use larger units for Sigma, Mu and Gamma", i)
	}
	return dst, nil
}
