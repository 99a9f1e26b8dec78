package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/lapfield/lapfield/estimate/internal/ecm"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
	"github.com/lapfield/lapfield/sampler"
)

func (f *Fit) setTerms(t ecm.Terms) {
	f.Field = sampler.Field{Model: f.Model, Operator: t.Operator, Amplitude: t.Amplitude}
	f.amplitudeParameters = t.AmplitudeParameters
	estimate := func(term ecm.Term, i int) Estimate { return Estimate{term.Values[i], term.StdErr[i]} }
	f.Ratio.Value = 1
	if t.Stretch.Parameters > 0 {
		f.Angle, f.Dip, f.Ratio = estimate(t.Stretch, 0), estimate(t.Stretch, 1), estimate(t.Stretch, 2)
	}
	if t.Drift.Parameters > 0 {
		_, axes := f.mesh.Points().Dims()
		for i := range axes {
			f.Drift = append(f.Drift, estimate(t.Drift, i))
		}
	}
}

// FieldOn returns [Fit.Field] for another mesh of the same ground, such as a finer
// one. Only the amplitude depends on the mesh: its log is interpolated. A vertex
// outside the mesh of the fit then gives [ErrInvalid].
func (f *Fit) FieldOn(mesh *fem.Mesh) (sampler.Field, error) {
	if f == nil || f.mesh == nil || mesh.NumVertices() == 0 {
		return sampler.Field{}, fault.Invalid("estimate: FieldOn needs a fit from ECM and a mesh that is not empty")
	}
	field := f.Field
	field.Operator.Diffusion, field.Operator.Drift = slices.Clone(field.Operator.Diffusion), slices.Clone(field.Operator.Drift)
	if field.Amplitude = slices.Clone(field.Amplitude); len(field.Amplitude) != f.mesh.NumVertices() {
		return field, nil
	}
	basis, err := f.mesh.Basis(mesh.Points())
	if err != nil {
		return sampler.Field{}, fmt.Errorf("estimate: the amplitude is known only on the mesh of the fit: %w", err)
	}
	logs := make([]float64, mesh.NumVertices())
	basis.DoNonZero(func(i, j int, weight float64) { logs[i] += weight * math.Log(field.Amplitude[j]) })
	for i, log := range logs {
		logs[i] = math.Exp(log)
	}
	field.Amplitude = logs
	return field, nil
}
