package amplitude

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/algebra/power"
	"github.com/lapfield/lapfield/internal/dev/spectral"
)

const side = 20

// smoothers returns those of one grid by cosine transforms and by a factor.
func smoothers(t *testing.T) (*fem.Mesh, [2]*Smoother) {
	axis, sites := floats.Span(make([]float64, side), 0, 3), make([]int, side*side)
	for i := range sites {
		sites[i] = i
	}
	mesh, _ := fem.Grid(axis, axis)
	cosines, sparse := New(mesh, sites, nil, 1), New(mesh, sites, nil, 1)
	err := cosines.wake()
	if _, ok := cosines.solver.(*power.Transformed); err != nil || !ok {
		t.Fatal("no cosines: ", err)
	}
	sparse.newSolver = func() (power.Solver, error) { return newFactored(mesh, sparse.mass, 1) }
	return mesh, [2]*Smoother{cosines, sparse}
}

// dense returns (M + P)⁻¹M.
func dense(mesh *fem.Mesh, mass []float64, k float64) *mat.Dense {
	var b, average, square, smoother mat.Dense
	m := mat.NewDiagDense(len(mass), mass)
	b.Scale(1/(4*k), mesh.G().ToDense())
	b.Add(&b, m)
	_ = average.Solve(&b, m)
	square.Mul(&average, &average)
	smoother.Mul(&square, &average)
	smoother.Apply(func(i, j int, cube float64) float64 { return 3*square.At(i, j) - 2*cube }, &smoother)
	return &smoother
}

// With scores that are linear in η, the fit is the smoother times the data.
func TestFitsAreThoseOfTheDenseSmoother(t *testing.T) {
	mesh, both := smoothers(t)
	data, mass := spectral.Normals(side*side, 1), both[0].mass
	for i := range data {
		data[i] = 0.3*data[i] + math.Sin(float64(i%side)/3)
	}
	score := func(dst, log []float64) (float64, error) {
		for i, m := range mass {
			dst[i] = 11 * m * (data[i] - log[i])
		}
		return floats.Dot(dst, dst), nil
	}
	var fits [2]Fit
	for route, s := range both {
		fit, mean, err := s.Choose(Fit{}, score, len(data), 0.1)
		if fits[route] = fit; err != nil || fit.Log == nil {
			t.Fatalf("a flat fit, and %v", err)
		}
		smoother := dense(mesh, mass, fit.shift)
		var want mat.VecDense
		want.MulVec(smoother, mat.NewVecDense(len(data), data))
		floats.AddConst(-mean, want.RawVector().Data)
		if miss := floats.Distance(fit.Log, want.RawVector().Data, math.Inf(1)); !(miss < 1e-8) {
			t.Errorf("route %d: η is off by %.2g", route, miss)
		}
		if want := mat.Trace(smoother) - 1; math.Abs(fit.Effective/want-1) > 0.1 {
			t.Errorf("route %d: %.1f effective parameters, want %.1f", route, fit.Effective, want)
		}
		awake, _, _ := s.Refine(fit, score)
		s.Rest()
		if rested, _, err := s.Refine(fit, score); err != nil || !floats.Equal(rested.Log, awake.Log) {
			t.Errorf("route %d: a rest changes the next step, with the error %v", route, err)
		}
	}
	if math.Abs(fits[0].shift/fits[1].shift-1) > 1e-6 {
		t.Errorf("the routes chose k = %v and %v", fits[0].shift, fits[1].shift)
	}
}

func TestTheChoiceOfARungIsContinuous(t *testing.T) {
	for count := 1; count <= 4; count++ {
		last := 0.0
		for top := -9.0; top < 12; top += 0.01 {
			var tried []candidate
			for rung := range count {
				tried = append(tried, candidate{rung, -5 * math.Pow(float64(rung)-top, 2), 5 * math.Pow(ratio, float64(rung))})
			}
			got, best := peak(tried)
			inside := top > 0.5 && top < float64(count)-1.5
			if !(math.Abs(got-last) < 0.02) || inside && math.Abs(got-top) > 1e-9 || math.Abs(best.effective-5*math.Pow(ratio, got)) > 1e-9 {
				t.Fatalf("%d rungs with their top at %.2f: got %v after %v, with %v parameters", count, top, got, last, best.effective)
			}
			last = got
		}
	}
}
