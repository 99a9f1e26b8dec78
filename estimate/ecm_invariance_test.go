package estimate_test

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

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

// apply gives the mesh as a list of cells, with vertex i at to[i].
func (u ecmUnits) apply(mesh *fem.Mesh, x []float64) (_ *fem.Mesh, values []float64, to []int) {
	to, values = rand.New(rand.NewPCG(1, 1)).Perm(len(x)), make([]float64, len(x))
	points := mat.NewDense(len(x), 2, nil)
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
	return must(fem.NewMesh(points, cells)), values, to
}

// applyToSquare is like apply, but keeps a square grid one. The angle is 0 or π.
func (u ecmUnits) applyToSquare(_ *fem.Mesh, x []float64) (_ *fem.Mesh, values []float64, to []int) {
	axis := ecmAxis(int(math.Sqrt(float64(len(x)))))
	for i, s := range axis {
		axis[i] = u.length * (u.origin + math.Cos(u.angle)*s)
	}
	for i, v := range x {
		values, to = append(values, u.scale*(v+u.offset)), append(to, i)
	}
	return must(fem.Grid(axis, axis)), values, to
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
		other, y, _ := u.apply(mesh, x)
		u.check(r, ecmFit(t, other, y, opts), ecmFit(t, mesh, x, opts))
	})
}

func TestECMFitsTheRockiesInAnyUnits(t *testing.T) {
	ecmLong(t)
	mesh, x := ecmTerrain(t, "rockies")
	want := ecmFit(t, mesh, x, estimate.Options{})
	for _, u := range []ecmUnits{{length: 30, origin: 5e6 / 30, scale: 1e-9}, {length: 0.1, origin: 5e7, scale: 1e9, offset: 1e9}} {
		other, y, _ := u.applyToSquare(mesh, x)
		u.check(t, ecmFit(t, other, y, estimate.Options{}), want)
	}
}

// checkTerms compares the fit of the changed data with that of the original ones, to a
// share of a standard error.
func (u ecmUnits) checkTerms(t *testing.T, got, want *estimate.Fit, to []int, share float64) {
	t.Helper()
	near := func(name string, got, want, tol float64) {
		t.Helper()
		if !(math.Abs(got-want) <= tol) {
			t.Errorf("%+v: %s is %.6g, want %.6g within %.2g", u, name, got, want, tol)
		}
	}
	back := *got
	back.Model, back.StdErr.Kappa = u.undo(got.Model), got.StdErr.Kappa*u.length
	back.Angle.Value = want.Angle.Value + math.Remainder(got.Angle.Value-u.angle-want.Angle.Value, math.Pi)
	if want.Drift != nil { // a turn keeps the sum of the two variances
		b := complex(got.Drift[0].Value, got.Drift[1].Value) * cmplx.Rect(u.length, -u.angle)
		growth := u.length * math.Hypot(got.Drift[0].StdErr, got.Drift[1].StdErr) / math.Hypot(want.Drift[0].StdErr, want.Drift[1].StdErr)
		back.Drift = []estimate.Estimate{{real(b), growth * want.Drift[0].StdErr}, {imag(b), growth * want.Drift[1].StdErr}}
	}
	ecmSame(t, &back, want, share)
	for name, w := range ecmTermEstimates(want) {
		g := ecmTermEstimates(&back)[name]
		near(name, g.Value, w.Value, share*w.StdErr)
		// A few dozen sites in the window make the curvature rough, and its chords do not turn.
		near("the log of the error of "+name, math.Log(g.StdErr), math.Log(w.StdErr), math.Log(1.5))
	}
	worst := 0.0
	for i, a := range want.Field.Amplitude {
		worst = max(worst, math.Abs(got.Field.Amplitude[to[i]]/a-1))
	}
	near("the change in the amplitude", worst, 0, share/2)
	near("BIC", got.BIC-2*float64(got.Sites)*math.Log(math.Abs(u.scale)), want.BIC, 40*share)
	if !slices.Equal(got.Notes, want.Notes) {
		t.Errorf("%+v: the notes are %q, want %q", u, got.Notes, want.Notes)
	}
}

// ecmCheckTermsInOtherUnits fits a draw on a square grid, then as a turned list of cells
// a nanometre wide, and as a grid of 30 m that runs the other way.
func ecmCheckTermsInOtherUnits(t *testing.T, side, index int, opts estimate.Options, share float64) (mesh *fem.Mesh, x []float64, want *estimate.Fit) {
	t.Helper()
	mesh, rng := ecmSquare(side), rand.New(rand.NewPCG(1, uint64(index)))
	truth := ecmField(mesh, ecmModel(opts.Family, 0.5, 0.8), opts.Terms, 30)
	truth.Model.Alpha = cmp.Or(opts.Alpha, 2)
	x = ecmDrawField(mesh, truth, index)
	want = ecmFit(t, mesh, x, opts)

	u := ecmUnits{length: 1e-9, angle: 2 * math.Pi * rng.Float64(), origin: 1e4, scale: -1e5, offset: 100 * rng.Float64()}
	other, y, to := u.apply(mesh, x)
	u.checkTerms(t, ecmFit(t, other, y, opts), want, to, share)

	u = ecmUnits{length: 30, angle: math.Pi, origin: 2e5, scale: 1e-6, offset: -100 * rng.Float64()}
	other, y, to = u.applyToSquare(mesh, x)
	u.checkTerms(t, ecmFit(t, other, y, opts), want, to, share)
	return mesh, x, want
}

func TestECMTermsDoNotDependOnUnitsNumberingOrWorkers(t *testing.T) {
	ecmLong(t)
	ecmCheckTermsInOtherUnits(t, 18, 0, estimate.Options{Terms: ecmAllTerms &^ estimate.Drift, Family: noise.Gaussian, Alpha: 2.5}, 0.05)
	mesh, x, want := ecmCheckTermsInOtherUnits(t, 30, 0, estimate.Options{Terms: ecmAllTerms}, 0.05)
	if got := ecmFit(t, mesh, x, estimate.Options{Terms: ecmAllTerms, Workers: 3}); !reflect.DeepEqual(got, want) {
		t.Errorf("three workers give\n%v\nand not\n%v", got, want)
	}
}
