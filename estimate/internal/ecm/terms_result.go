package ecm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/newton"
	"github.com/lapfield/lapfield/estimate/internal/operator"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/noise"
)

// Terms holds the terms of a fit.
type Terms struct {
	Operator       fem.Operator // H and b
	Stretch, Drift Term
	Amplitude      []float64 // at each vertex; nil unless it was asked for

	AmplitudeParameters float64 // effective; zero if it is flat
	FewValues           bool    // too few for an amplitude

	DriftUnseen   bool // it was put at zero
	DriftDoubtful bool // the data hardly tell it from its reverse
}

// A Term is a stretch or a drift. The Values of a stretch are the angle and the dip of
// its longest axis, and the ratio of that to its shortest. Those of a drift are its
// components.
type Term struct {
	Parameters     int // zero if the operator lacks it
	Values, StdErr [3]float64
	AtBound        bool
	Idle           bool // chance could give it
}

func (f *fitter) termsResult(e expectation, covariance *mat.SymDense) Terms {
	a, op := f.latest, e.op
	t := Terms{
		Operator: op.Coefficients(e.terms(e.y)), AmplitudeParameters: e.scaling.Effective,
		FewValues:     e.Amplitude && e.smoother == nil,
		DriftUnseen:   e.still && !e.isWhite(),
		DriftDoubtful: f.doubtful || e.Family == noise.Gaussian || e.held[Tau] && !e.Fixed[Tau],
	}
	grain := func(terms []float64) operator.Grain { return op.Frame.Grain(terms[:op.Frame.Len()], operator.Axes(3)) }
	t.Stretch = a.term(a.firstTerm(), a.firstDrift(), covariance, func(terms []float64) [3]float64 {
		g := grain(terms).Near(grain(a.terms(a.Y)).Angle)
		return [3]float64{g.Angle, g.Dip, g.Ratio}
	})
	t.Drift = a.term(a.firstDrift(), len(a.Y), covariance, func(terms []float64) [3]float64 {
		return op.Coefficients(terms).Drift[0]
	})
	if e.Amplitude {
		t.Amplitude = slices.Repeat([]float64{1}, e.Mesh.NumVertices())
		for i, log := range e.scaling.Log {
			t.Amplitude[i] = math.Exp(log)
		}
	}
	return t
}

// term describes the coordinates from first to end by some values of them.
func (a *ascent) term(first, end int, covariance *mat.SymDense, values func(terms []float64) [3]float64) Term {
	const step = 1e-6 // of the differences that carry the covariance over
	t := Term{Parameters: end - first}
	if first == end {
		return t
	}
	t.Values = values(a.terms(a.Y))
	t.AtBound = first == a.firstDrift() && a.op.Peclet(a.terms(a.Y)) > maxPeclet
	var axes []int
	by := mat.NewDense(3, t.Parameters, nil)
	for j := first; j < end; j++ {
		y := slices.Clone(a.Y)
		y[j] += step
		for i, value := range values(a.terms(y)) {
			by.Set(i, j-first, (value-t.Values[i])/step)
		}
		axes, t.AtBound = append(axes, j), t.AtBound || math.Abs(a.Y[j]) >= maxTerm
	}
	spread := congruent(by, covariance.SliceSym(first, end))
	for i := range t.StdErr {
		t.StdErr[i] = math.Sqrt(spread.At(i, i))
		if t.AtBound || a.isHeld(first) {
			t.StdErr[i] = math.NaN()
		}
	}
	wald := floats.Dot(a.Y, newton.Solve(covariance, a.Y, axes)) / 2
	t.Idle = !t.AtBound && wald < significant(t.Parameters)
	return t
}
