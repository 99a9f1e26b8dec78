package ecm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxPeclet bounds the drift. From 1 on the mesh adds a diffusion that grows with b,
// and the data can no longer tell a stronger drift from weaker noise.
const maxPeclet = 0.97

// wall returns what keeps the drift within its bound, which is no box, and takes its
// gradient from grad.
func (s *sample) wall(grad, y []float64) float64 {
	const stiffness, step = 10, 1e-6 // the data pull by less than 1 a site
	terms := slices.Clone(s.terms(y))
	excess := s.op.Peclet(terms) - maxPeclet
	if excess <= 0 {
		return 0
	}
	force := stiffness * float64(len(s.areas)) * excess
	for j := range terms {
		terms[j] += step
		s.terms(grad)[j] -= 2 * force * (s.op.Peclet(terms) - maxPeclet - excess) / step
		terms[j] -= step
	}
	return force * excess
}

// addDrift goes from a Gaussian fit without a drift to the best with one, unless that
// gains too little. The covariance is the same for b and −b, so zero is a saddle: the
// climb leaves it along the direction that curves upwards most.
func (f *fitter) addDrift(still *ascent) (*ascent, error) {
	var axes []int
	deltas := make([]float64, len(still.Y))
	for j := still.firstDrift(); j < len(deltas); j++ {
		axes, deltas[j] = append(axes, j), still.leash(j)/100
	}
	c := still.chart
	c.still = false
	free, err := f.begin(c, still.Y, 0, rough)
	if err != nil {
		return nil, err
	}
	curvature, err := free.Curvature(axes, deltas)
	if err != nil {
		return nil, err
	}
	y := slices.Clone(still.Y)
	var eigen mat.EigenSym
	if eigen.Factorize(curvature.SliceSym(axes[0], len(y)), true) && eigen.RawValues()[0] < 0 {
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		along := mat.Col(y[axes[0]:], 0, &vectors)
		floats.Scale(math.Copysign(still.leash(axes[0])/2, floats.Dot(along, free.Grad[axes[0]:])), along)
	}
	drifting, err := f.settleQuietly(c, y)
	if err != nil {
		return nil, err
	}
	if drifting.Value < still.Value+significant(len(axes)) {
		f.latest = still
		return still, nil
	}
	return drifting, nil
}

// orient goes on from an ascent with the drift reversed, if that is likelier. It records
// whether the two are too close to call.
func (f *fitter) orient(a *ascent) (*ascent, error) {
	y := slices.Clone(a.Y)
	floats.Scale(-1, y[a.firstDrift():])
	kept, err := a.try(f.ctx, a.Y, a.width)
	if err != nil {
		return nil, err
	}
	reversed, err := a.try(f.ctx, y, a.width)
	if err != nil {
		return nil, err
	}
	f.doubtful = math.Abs(kept.value-reversed.value) < a.evidence(1)
	if reversed.value > kept.value {
		kept = reversed
	}
	return f.next(a, kept.chart, kept.y, a.width, rough)
}
