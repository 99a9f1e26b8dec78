package estimate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lapfield/lapfield/estimate"
	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/dev/fixture"
	"github.com/lapfield/lapfield/noise"
	"github.com/lapfield/lapfield/sampler"
)

// ecmUnits is a change of the coordinates and the data of a plane mesh.
type ecmUnits struct{ length, angle, origin, scale, offset float64 }

// apply also renumbers the vertices.
func (u ecmUnits) apply(mesh *fem.Mesh, x []float64) (*fem.Mesh, []float64) {
	to := rand.New(rand.NewPCG(1, 1)).Perm(len(x))
	points, values := mat.NewDense(len(x), 2, nil), make([]float64, len(x))
	sin, cos := math.Sincos(u.angle)
	for i, v := range x {
		p := mat.Row(nil, i, mesh.Points())
		points.SetRow(to[i], []float64{u.length * (u.origin + cos*p[0] - sin*p[1]), u.length * (u.origin + sin*p[0] + cos*p[1])})
		values[to[i]] = u.scale * (v + u.offset)
	}
	cells := make([][3]int, mesh.NumCells())
	for c := range cells {
		for j, i := range mesh.Cell(c) {
			cells[c][j] = to[i]
		}
	}
	return must(fem.NewMesh(points, cells)), values
}

// undo returns a model of the changed data in the original units.
func (u ecmUnits) undo(m sampler.Model) sampler.Model {
	law, unit := &m.Noise, math.Pow(u.length, m.Alpha-2)/u.scale
	m.Kappa *= u.length
	law.Sigma, law.Mu, law.Gamma = law.Sigma*math.Abs(unit), law.Mu*unit, law.Gamma*unit
	if area := u.length * u.length; law.Family == noise.Gaussian {
		law.Sigma, law.Gamma = law.Sigma*u.length, law.Gamma*area
	} else {
		law.Tau *= area
	}
	law.Gamma -= u.offset * math.Pow(m.Kappa, m.Alpha) / law.Tau
	return m
}

func (u ecmUnits) check(t interface{ Errorf(string, ...any) }, got, want *estimate.Fit) {
	back := *got
	back.Model = u.undo(got.Model)
	ecmSame(t, &back, want, 0.02)
	if d := got.LogLikelihood + float64(got.Sites)*math.Log(math.Abs(u.scale)) - want.LogLikelihood; math.Abs(d) > 0.05 {
		t.Errorf("the log-likelihood is off by %.2g", d)
	}
	if step := math.Abs(u.scale) * want.Resolution; math.Abs(got.Resolution-step) > 1e-6*step {
		t.Errorf("the step is %v, want %v", got.Resolution, step)
	}
}

func TestECMDoesNotDependOnUnitsOrNumbering(t *testing.T) {
	ecmLong(t)
	mesh := ecmSquare(20)
	fixture.Check(t, func(r *rapid.T) {
		pick := func(label string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(r, label) }
		model := ecmModel(rapid.SampledFrom(ecmFamilies).Draw(r, "family"), 0.8, pick("tau", 0.1, 0.4, 1))
		model.Alpha = pick("alpha", 2, 2, 2.5)
		x := ecmDraw(mesh, model, rapid.IntRange(0, 1000).Draw(r, "index"))
		if rapid.Bool().Draw(r, "rounded") {
			x = ecmRound(x, 0.001)
		}
		opts := estimate.Options{Family: model.Noise.Family, Alpha: model.Alpha}
		u := ecmUnits{
			length: pick("length", 1, 30, 1e-7, 1e7), angle: pick("angle", 0, 1), origin: pick("origin", 0, 2e5),
			scale: pick("scale", 1, -0.3048, 1e-9, 1e9), offset: pick("offset", 0, -40, 1e5),
		}
		other, y := u.apply(mesh, x)
		u.check(r, ecmFit(t, other, y, opts), ecmFit(t, mesh, x, opts))
	})
}

func TestECMFitsTheRockiesInAnyUnits(t *testing.T) {
	ecmLong(t)
	mesh, x := ecmTerrain(t, "rockies")
	want := ecmFit(t, mesh, x, estimate.Options{})
	for _, u := range []ecmUnits{{length: 30, origin: 5e6 / 30, scale: 1e-9}, {length: 0.1, origin: 5e7, scale: 1e9, offset: 1e9}} {
		axis := ecmAxis(128)
		floats.AddConst(u.origin, axis)
		floats.Scale(u.length, axis)
		y := make([]float64, len(x))
		for i, v := range x {
			y[i] = u.scale * (v + u.offset)
		}
		got := ecmFit(t, must(fem.Grid(axis, axis)), y, estimate.Options{})
		u.check(t, got, want)
	}
}
