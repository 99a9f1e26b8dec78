package main

import (
	"context"
	"math"
	"os"
	"runtime/debug"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

func model(alpha, tau float64) sampler.Model {
	return sampler.Model{Kappa: kappa, Alpha: alpha, Noise: noise.Law{Tau: tau, Sigma: 1, Mu: 1, Gamma: -1}}
}

// field goes from nothing to the job's draws on a lattice. It serves the peer's cosine too.
func field(j job) (figures, error) {
	begin := time.Now()
	mesh, err := j.mesh()
	if err != nil {
		return nil, err
	}
	s, err := sampler.New(mesh, model(j.Alpha, tau), &sampler.Options{Workers: j.workers(), Route: j.Route})
	if err != nil {
		return nil, err
	}
	f := figures{"setup": since(begin)}
	var x []float64
	draw := func(count int, use func(x []float64)) (err error) {
		if j.Draws > 1 {
			return s.Each(context.Background(), 0, count, func(_ int, x []float64) error { use(x); return nil })
		}
		if x, err = s.Draw(x, 0); err == nil {
			use(x)
		}
		return err
	}
	ignore := func([]float64) {}
	if err := draw(j.Draws, ignore); err != nil {
		return nil, err
	}
	f["total"] = since(begin)
	if f["memory"], err = peakMemory(); err != nil {
		return nil, err
	}
	if j.Kind == cosineKind {
		return f, draw(1, func(x []float64) { f["squares"], f["probe"], f["bits"] = floats.Dot(x, x), probe(x), checksum(0, x) })
	}
	count := min(j.Draws, batch)
	if f["draw"] = fastest(1, func() { err = draw(count, ignore) }) / float64(count); err != nil {
		return nil, err
	}
	k, lambda := mesh.K(kappa), make([]float64, mesh.NumVertices())
	return f, draw(count, func(x []float64) {
		clear(lambda)
		k.MulVecTo(lambda, false, x) // the noise, if α = 2
		f["variance"] += floats.Dot(lambda, lambda) / float64(count)
		f["bits"] = checksum(f["bits"], x)
	})
}

// probe returns Σ x[v]·sin v, which depends on the place of each value.
func probe(x []float64) (sum float64) {
	for v, value := range x {
		sum += value * math.Sin(float64(v))
	}
	return sum
}

// writeNoise stores the noise behind draw 0. The peer draws its own while it is timed,
// and then transforms this to give an answer.
func writeNoise(path string, j job) error {
	mesh, err := j.mesh()
	if err != nil {
		return err
	}
	lambda, err := model(j.Alpha, tau).Noise.Draw(nil, mesh.Areas(), 0, 0)
	if err != nil {
		return err
	}
	return os.WriteFile(path, encode(lambda), 0o600)
}

// operator times the set-up and the draws of a field on a mesh that exists already.
func operator(j job) (figures, error) {
	mesh, err := j.mesh()
	if err != nil {
		return nil, err
	}
	field := j.field(mesh)
	debug.FreeOSMemory()
	begin := time.Now()
	s, err := field.Sampler(mesh, &sampler.Options{Workers: j.workers()})
	if err != nil {
		return nil, err
	}
	f := figures{"setup": since(begin)}
	x := make([]float64, s.Len())
	if f["draw"] = fastest(4*repeats, func() { _, err = s.Draw(x, 0) }); err != nil {
		return nil, err
	}
	if f["memory"], err = peakMemory(); err != nil {
		return nil, err
	}
	f["each"] = fastest(repeats, func() { err = s.Each(context.Background(), 0, batch, func(int, []float64) error { return nil }) }) / batch
	return f, err
}

// field returns the job's field, whose coefficients turn and swell across the unit square.
func (j job) field(mesh *fem.Mesh) sampler.Field {
	f, points := sampler.Field{Model: model(2, tau)}, mesh.Points()
	op := &f.Operator
	for v := range mesh.NumVertices() {
		x, y := points.At(v, 0), points.At(v, 1)
		if j.Varying {
			op.Kappa, op.Diffusion = append(op.Kappa, kappa*(1+x)), append(op.Diffusion, fem.Stretch(math.Pi*y, 1+2*x))
			f.Amplitude = append(f.Amplitude, 0.5+y)
		}
		if j.Drift {
			op.Drift = append(op.Drift, fem.Vector{4 * kappa * (1 - y), 4 * kappa * x})
		}
	}
	return f
}
