package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// timeFit fits x, and returns the time and the peak memory too.
func timeFit(j job, mesh *fem.Mesh, x []float64, opts estimate.Options) (*estimate.Fit, figures, error) {
	opts.Workers = j.workers()
	begin := time.Now()
	result, err := estimate.ECM(context.Background(), mesh, x, &opts)
	if err != nil {
		return nil, nil, err
	}
	f := figures{"total": since(begin)}
	f["memory"], err = peakMemory()
	return result, f, err
}

// found refuses an estimate that is far from the truth.
func found(name string, got, stdErr, truth float64) error {
	if !(math.Abs(got-truth) < 5*stdErr) {
		return fmt.Errorf("the fit has %s %v, over five standard errors of %v from %v", name, got, stdErr, truth)
	}
	return nil
}

func drawOnce(f sampler.Field, mesh *fem.Mesh) ([]float64, error) {
	s, err := f.Sampler(mesh, &sampler.Options{Tol: 1e-12})
	if err != nil {
		return nil, err
	}
	return s.Draw(nil, 0)
}

// fit times the fit of a draw with τa = 1. It must find τ again, and σ if α is 2; any
// other α it must find for itself.
func fit(j job) (figures, error) {
	mesh, err := j.mesh()
	if err != nil {
		return nil, err
	}
	truth, fitAlpha := model(j.Alpha, float64((j.Side-1)*(j.Side-1))), j.Alpha != 2
	x, err := drawOnce(sampler.Field{Model: truth}, mesh)
	if err != nil {
		return nil, err
	}
	result, f, err := timeFit(j, mesh, x, estimate.Options{FitAlpha: fitAlpha})
	if err != nil {
		return nil, err
	}
	got, se := result.Model, result.StdErr
	if err = found("σ", got.Noise.Sigma, se.Sigma, truth.Noise.Sigma); fitAlpha {
		err = found("α", got.Alpha, se.Alpha, truth.Alpha)
	}
	return f, errors.Join(err, found("τ", got.Noise.Tau, se.Tau, truth.Noise.Tau))
}

const termsRatio = 2

// termsField returns the field of the fits: its range is 11 cells, and its amplitude
// swells and fades sevenfold across the unit square.
func termsField(mesh *fem.Mesh, side int) sampler.Field {
	cells, points := float64(side-1), mesh.Points()
	f := sampler.Field{
		Model:    sampler.Model{Kappa: cells / 4, Alpha: 2, Noise: noise.Law{Tau: cells * cells / 2, Sigma: 3, Mu: 1, Gamma: -1}},
		Operator: fem.Operator{Diffusion: []fem.Tensor{fem.Stretch(0.5, termsRatio)}, Drift: []fem.Vector{{0.3 * cells, -0.2 * cells}}},
	}
	for v := range mesh.NumVertices() {
		f.Amplitude = append(f.Amplitude, math.Exp(math.Sin(6*points.At(v, 0))*math.Cos(5*points.At(v, 1))))
	}
	return f
}

// writeTermsDraw stores a draw, so that its factor counts in the memory of no fit.
func writeTermsDraw(path string, side int) error {
	mesh, err := job{Side: side}.mesh()
	if err != nil {
		return err
	}
	x, err := drawOnce(termsField(mesh, side), mesh)
	if err != nil {
		return err
	}
	return os.WriteFile(path, encode(x), 0o600)
}

// fitTerms times the fit of a stored draw, which with terms must find the ratio again.
func fitTerms(j job, path string) (figures, error) {
	mesh, err := j.mesh()
	if err != nil {
		return nil, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	x := make([]float64, mesh.NumVertices())
	if _, err := binary.Decode(data, binary.NativeEndian, x); err != nil {
		return nil, err
	}
	var opts estimate.Options
	if j.Varying {
		opts.Terms = estimate.Anisotropy | estimate.Drift | estimate.VaryingAmplitude
	}
	result, f, err := timeFit(j, mesh, x, opts)
	if err == nil && j.Varying {
		err = found("the ratio", result.Ratio.Value, result.Ratio.StdErr, termsRatio)
	}
	return f, err
}

// terrain times a Laplace and a Gaussian fit of the square grid in a CSV file.
func terrain(j job, path string) (figures, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	cells := strings.Fields(strings.ReplaceAll(string(text), ",", " "))
	heights := make([]float64, len(cells))
	for i, cell := range cells {
		if heights[i], err = strconv.ParseFloat(cell, 64); err != nil {
			return nil, err
		}
	}
	side := math.Sqrt(float64(len(heights)))
	axis := floats.Span(make([]float64, int(side)), 0, side-1)
	mesh, err := fem.Grid(axis, axis)
	if err != nil {
		return nil, err
	}
	begin := time.Now()
	for _, family := range []noise.Family{noise.Laplace, noise.Gaussian} {
		if _, err := estimate.ECM(context.Background(), mesh, heights, &estimate.Options{Family: family, Workers: j.workers()}); err != nil {
			return nil, err
		}
	}
	return figures{"total": since(begin)}, nil
}
