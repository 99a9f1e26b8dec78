package besselk

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The reference values are checked in package bessel.

func logUniform(r *rand.Rand, lo, hi float64) float64 {
	return math.Exp(math.Log(lo) + r.Float64()*(math.Log(hi)-math.Log(lo)))
}

// distance is the largest difference of two sets of values, each in its own measure.
func distance(got, want Values) float64 {
	scale := max(1, math.Abs(want.LogScaled), math.Abs(want.Log))
	return max(math.Abs(got.Log-want.Log)/scale,
		math.Abs(got.LogScaled-want.LogScaled)/max(1, math.Abs(want.LogScaled)),
		math.Abs(got.Up/want.Up-1), math.Abs(got.Down/want.Down-1),
		math.Abs(got.Deriv-want.Deriv)/max(1, math.Abs(want.Deriv)))
}

func TestMethodsAgreeOnTheirSeam(t *testing.T) {
	for angle := 0.001; angle < math.Pi/2; angle += 0.01 {
		nu, x := Far*math.Cos(angle), Far*math.Sin(angle)
		a, b := near(nu, x), debye(nu, x)
		if d := distance(Values{a.log, a.logScaled, 1, a.down, a.deriv}, Values{b.log, b.logScaled, 1, b.down, b.deriv}); !(d < 1e-14) {
			t.Errorf("at (%g, %g) the methods differ by %g", nu, x, d)
		}
	}
}

func TestNeighboursAreReciprocal(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		nu, x := math.Round((r.Float64()-0.5)*logUniform(r, 1, 200)*0x1p20)/0x1p20, logUniform(r, 1e-6, 100)
		if product := Eval(nu, x).Up * Eval(nu+1, x).Down; !(math.Abs(product-1) < 2e-14) {
			t.Errorf("Up(%g, %g) × Down(ν+1) = %.17g", nu, x, product)
		}
	}
}

func TestLogWidth(t *testing.T) {
	for _, x := range []float64{1e-3, 30, 500} {
		const nu = 45
		want := Eval(nu, x).Log + math.Hypot(nu, x) - nu*math.Asinh(nu/x)
		if got := LogWidth(nu, x); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("LogWidth(%v, %v) = %v, want %v", nu, x, got, want)
		}
	}
}

func TestTableMatchesEval(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var table Table
	var worst float64
	for _, nu := range []float64{0, -0.4999, -0.2, 1e-9, 0.5, 0.8, 1, 1.5, -1.5, 1.51, 2.3, -7, 33.3, 200.5, 999, 1e6} {
		for _, span := range [][2]float64{{1e-4, 300}, {1e-290, 1e290}} {
			table.Fit(nu, span[0], span[1])
			for range 1500 {
				x := logUniform(r, span[0]/10, span[1]*10)
				d := distance(table.Eval(x), Eval(nu, x))
				if worst = max(worst, d); !(d < 5e-14) {
					t.Fatalf("at (%g, %g) the table is off by %g", nu, x, d)
				}
			}
		}
	}
	t.Log("worst error", worst)
}

func TestTableTakesAnyInput(t *testing.T) {
	odd := []float64{math.NaN(), math.Inf(-1), -1, 0, 5e-324, 1, math.MaxFloat64, math.Inf(1)}
	for _, lo := range odd {
		for _, hi := range odd {
			var table Table
			table.Fit(0.5, lo, hi)
			for _, x := range odd {
				got, want := table.Eval(x).Log, Eval(0.5, x).Log
				if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-14 {
					t.Errorf("fitted to [%g, %g], Log at %g is %g, want %g", lo, hi, x, got, want)
				}
			}
		}
	}
}

func TestRefitDoesNotAllocate(t *testing.T) {
	var table Table
	if n := testing.AllocsPerRun(5, func() { table.Fit(0.8, 0.01, 10) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// sites returns arguments spread over [0.01, 10] in a scrambled order.
func sites(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 0.01 * math.Pow(1000, float64(int64(i)*7919%int64(n))/float64(n))
	}
	return x
}

func BenchmarkEval(b *testing.B) {
	for _, c := range []struct {
		name      string
		nu, scale float64
	}{{"order=0.8", 0.8, 1}, {"order=-0.3", -0.3, 1}, {"order=10", 10, 1}, {"order=100", 100, 10}} {
		b.Run(c.name, func(b *testing.B) {
			x := sites(1 << 16)
			for i := 0; b.Loop(); i++ {
				Eval(c.nu, c.scale*x[i%(1<<16)])
			}
		})
	}
}

func BenchmarkTableEval(b *testing.B) {
	var table Table
	table.Fit(0.8, 0.01, 10)
	x := sites(1 << 16)
	for i := 0; b.Loop(); i++ {
		table.Eval(x[i%(1<<16)])
	}
}

func BenchmarkTableFit(b *testing.B) {
	var table Table
	for b.Loop() {
		table.Fit(0.8, 1e-4, 20)
	}
}
