package meshgen_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/fixture"
	"github.com/lapfield/lapfield/matfun"
)

// A matern is the field (κ² − Δ)^(−α/2) W of unit white noise W.
type matern struct{ kappa, alpha float64 }

func withRange(length, alpha float64, dim int) matern {
	return matern{math.Sqrt(8*(alpha-float64(dim)/2)) / length, alpha}
}

// variance returns the stationary one.
func (f matern) variance(dim int) float64 {
	nu := f.alpha - float64(dim)/2
	return math.Gamma(nu) / (math.Gamma(f.alpha) * math.Pow(4*math.Pi, float64(dim)/2) * math.Pow(f.kappa, 2*nu))
}

// varianceOn returns the exact variance on a mesh at each point: the diagonal of Φ(C⁻¹K)^(−α)C⁻¹Φᵀ.
func (f matern) varianceOn(t *testing.T, mesh *fem.Mesh, at mat.Matrix) (variances []float64) {
	t.Helper()
	basis, err := mesh.Basis(at)
	checkOK(t, err)
	power, err := matfun.NewPower(mesh.K(f.kappa), mesh.Areas(), -f.alpha, &matfun.Options{Points: mesh.Points(), Tol: 1e-4, Workers: 1})
	checkOK(t, err)
	n, _ := at.Dims()
	for i := range n {
		row := make([]float64, mesh.NumVertices())
		basis.DoRowNonZero(i, func(_, v int, weight float64) { row[v] = weight })
		column, err := power.Apply(nil, floats.DivTo(slices.Clone(row), row, mesh.Areas()))
		checkOK(t, err)
		variances = append(variances, floats.Dot(row, column))
	}
	return variances
}

func checkStationary(t *testing.T, mesh *fem.Mesh, length float64, at mat.Matrix) {
	t.Helper()
	for _, alpha := range []float64{2, 3, 4} {
		f := withRange(length, alpha, mesh.Dim())
		ratios := f.varianceOn(t, mesh, at)
		floats.Scale(1/f.variance(mesh.Dim()), ratios)
		lo, hi := floats.Min(ratios), floats.Max(ratios)
		t.Logf("range %.3g, %d vertices, α = %v: from %.3f to %.3f of the stationary variance", length, mesh.NumVertices(), alpha, lo, hi)
		if !(lo > 0.9 && hi < 1.1) {
			t.Fail()
		}
	}
}

// probes returns the hull of p, some of its points, and some places between them.
func (p points) probes() points {
	rng, n := seeded(1), min(rounds(15), 300)
	return slices.Concat(p.hull(), p.shuffled(rng)[:min(n, len(p))], generate(n, func(int) r2.Vec {
		a, b := p[rng.IntN(len(p))], p[rng.IntN(len(p))]
		return r2.Add(a, r2.Scale(rng.Float64(), r2.Sub(b, a)))
	}))
}

func TestRangeKeepsTheVarianceStationary(t *testing.T) {
	for name, p := range map[string]points{
		"rainfall":   rowsOf(fixture.Read(t, "rainfall.csv").Matrix("x", "y")),
		"uniform":    uniform(seeded(0), 200),
		"two points": lattice(2, 1),
		"clusters":   scatters["clusters"](seeded(3)),
		"six orders": scatters["six orders"](seeded(0)),
		"in UTM":     placement{0.3, 25, utm}.of(lattice(12, 7)),
	} {
		t.Run(name, func(t *testing.T) {
			diagonal, _ := p.extent()
			shares := []float64{0.5, 0.2, 20, 2, 0.1}
			for _, share := range shares[:min(rounds(3), len(shares))] {
				checkStationary(t, must(meshgen.Around(p.matrix(), &meshgen.Options{Range: share * diagonal})), share*diagonal, p.probes().matrix())
			}
		})
	}
}

func TestRangeServesEveryKindOfMesh(t *testing.T) {
	opts := &meshgen.Options{Range: 2}
	t.Run("line", func(t *testing.T) {
		at := floats.Span(make([]float64, 51), 0, 7)
		checkStationary(t, must(meshgen.Around(mat.NewVecDense(3, []float64{0, 7, 1}), opts)), 2, mat.NewVecDense(len(at), at))
	})
	t.Run("padded grid", func(t *testing.T) {
		axis := floats.Span(make([]float64, 21), 0, 4)
		mesh, _, err := meshgen.PaddedGrid(axis, axis, opts)
		checkStationary(t, must(mesh, err), 2, placement{scale: 1.0 / 3}.of(lattice(13, 2)).matrix())
	})
	t.Run("space", func(t *testing.T) {
		if effort == 1 {
			t.Skip("factors a volume; build with -tags study")
		}
		at := mat.NewDense(40, 3, nil)
		rng := seeded(0)
		at.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() / 2 }, at)
		checkStationary(t, must(meshgen.Around(at, opts)), 2, at)
	})
}
