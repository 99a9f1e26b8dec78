package fem_test

import (
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
)

// checkBasis checks that each row of Φ holds the weights, in one cell, of a
// point whose coordinates are within tol of the given ones.
func checkBasis(t *testing.T, m *fem.Mesh, points mat.Matrix, tol float64) {
	t.Helper()
	phi, err := m.Basis(points)
	if err != nil {
		t.Errorf("%d cells of dimension %d: %v", m.NumCells(), m.Dim(), err)
		return
	}
	checkCanonical(t, phi)
	raw := phi.RawMatrix()
	for i := range raw.I {
		if w := raw.Data[raw.Indptr[i]:raw.Indptr[i+1]]; len(w) > m.Dim()+1 || slices.Min(w) <= 0 || math.Abs(floats.Sum(w)-1) > 1e-15 {
			t.Errorf("row %d has the weights %v", i, w)
		}
	}
	_, cols := points.Dims()
	for j := range cols {
		if off := floats.Distance(times(phi, mat.Col(nil, j, m.Points())), mat.Col(nil, j, points), math.Inf(1)); !(off <= tol) {
			t.Errorf("%d cells of dimension %d: coordinate %d is off by %g", m.NumCells(), m.Dim(), j, off)
		}
	}
}

func checkOutside(t *testing.T, m *fem.Mesh, point ...float64) {
	t.Helper()
	points := mat.NewDense(2, len(point), append(mat.Row(nil, 0, m.Points()), point...))
	_, err := m.Basis(points)
	if e, ok := errors.AsType[*fem.OutsideError](err); !ok || e.Index != 1 || !slices.Equal(e.Point, point) {
		t.Errorf("%d cells, point %v: got %v, want an OutsideError", m.NumCells(), point, err)
	}
}

// onFacets returns a point on a facet and one on an edge of each cell.
func onFacets(m *fem.Mesh) *mat.Dense {
	_, cols := m.Points().Dims()
	points := mat.NewDense(2*m.NumCells(), cols, nil)
	for c := range m.NumCells() {
		cell := m.Cell(c)
		for _, v := range cell[1:] {
			floats.AddScaled(points.RawRowView(2*c), 1/float64(m.Dim()), mat.Row(nil, v, m.Points()))
		}
		floats.AddScaled(points.RawRowView(2*c+1), 0.3, mat.Row(nil, cell[0], m.Points()))
		floats.AddScaled(points.RawRowView(2*c+1), 0.7, mat.Row(nil, cell[1], m.Points()))
	}
	return points
}

func TestBasis(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for _, frame := range []struct{ origin, side float64 }{{0, 1}, {5e6, 100}, {0, 1e-50}, {-1e50, 3e50}} {
			place := func(x float64) float64 { return frame.origin + frame.side*x }
			points, cells := cube(dim, 5, 0.15)
			m := must(build(mapped(points, place), cells))
			tol := 4e-15 * (math.Abs(frame.origin) + frame.side)
			checkBasis(t, m, mapped(uniformPoints(300, dim), place), tol)
			checkBasis(t, m, onFacets(m), tol)
			checkBasis(t, m, m.Points(), 0)
			if n := must(m.Basis(m.Points())).NNZ(); n != m.NumVertices() {
				t.Errorf("Φ at %d vertices has %d entries", m.NumVertices(), n)
			}
			for _, x := range []float64{place(-1e-7), place(1 + 1e-7), 1e300} {
				checkOutside(t, m, []float64{x, place(0.5), place(0.5)}[:dim]...)
			}
		}
	}
}

func TestBasisInAHole(t *testing.T) {
	points, cells := cube(2, 3, 0)
	m := must(build(points, slices.Delete(cells, 8, 10)))
	checkOutside(t, m, 0.5, 0.5)
	checkOutside(t, m, 0.5, 1.0/3+1e-9)
	checkBasis(t, m, plane(0.5, 1.0/3+1e-16), 1e-15)
}

func TestBasisOnAGradedMesh(t *testing.T) {
	grade := func(x float64) float64 { return math.Pow(1e-12, x) }
	points, cells := cube(2, 40, 0)
	m := must(build(mapped(points, grade), cells))
	at := mapped(uniformPoints(500, 2), grade)
	phi := must(m.Basis(at))
	for j := range 2 {
		ratio := times(phi, mat.Col(nil, j, m.Points()))
		floats.Div(ratio, mat.Col(nil, j, at))
		if lo, hi := slices.Min(ratio), slices.Max(ratio); lo < 1-1e-13 || hi > 1+1e-13 {
			t.Errorf("coordinate %d comes back %v to %v times as large", j, lo, hi)
		}
	}
}

func TestBasisOnTheTrueSphere(t *testing.T) {
	points := spherePoints(400)
	tetrahedron := must(fem.NewMesh(
		mapped(mat.NewDense(4, 3, []float64{1, 1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1}), func(x float64) float64 { return x / math.Sqrt(3) }),
		[][3]int{{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}))
	checkBasis(t, tetrahedron, points, 2.0/3)
	checkOutside(t, tetrahedron, 0, 0, 3)

	for _, size := range [][2]int{{1, 4}, {2, 5}, {5, 60}, {30, 8}, {12, 24}, {80, 160}} {
		m := globe(size[0], size[1])
		sag := 1 - math.Cos(math.Hypot(math.Pi/float64(size[0]+1), 2*math.Pi/float64(size[1]))/2)
		checkBasis(t, m, points, sag)
		checkBasis(t, m, onFacets(m), 1e-15)
		checkOutside(t, m, 0, 0.6*(1+4*sag), 0.8*(1+4*sag))
		checkOutside(t, m, 1e200, 0, 1e200)
		if size[0] > 2 {
			checkOutside(t, m, 0, 0, 0)
		}
	}
	reference := referenceMesh(t, "sphere", func(int) bool { return false })
	checkBasis(t, reference, points, 0.04)
	checkOutside(t, reference, 0, 0, 1.05)
}

func TestBasisOnFlatSurfacesAndCurves(t *testing.T) {
	points, cells := cube(2, 3, 0.15)
	var tilted mat.Dense
	tilted.Mul(points, mat.NewDense(2, 3, []float64{1, 0, 1, 0, 1, 2}))
	roof := must(build(&tilted, cells))
	checkBasis(t, roof, mat.NewDense(2, 3, []float64{0.3, 0.4, 1.1, 1, 0.1, 1.2}), 1e-15)
	checkOutside(t, roof, 0.3, 0.4, 1.1001)
	checkOutside(t, roof, 1.001, 0.1, 1.201)

	square := must(fem.NewMesh(plane(1, 0, 0, 1, -1, 0, 0, -1), [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 0}}))
	checkBasis(t, square, plane(0.6, 0.8, -0.28, 0.96, 0.5, -0.5), 0.21)
	checkOutside(t, square, 1.5, 0)
}

func TestConcurrentUse(t *testing.T) {
	m, grid := globe(10, 20), must(fem.Grid(span(9, -1), span(9, 0)))
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			checkBasis(t, m, spherePoints(20), 0.03)
			checkCanonical(t, m.K(1))
			checkCanonical(t, grid.Mass())
			checkBasis(t, grid, uniformPoints(20, 2), 1e-15)
		})
	}
	group.Wait()
}

// Over the middle of a chord, a circle passes at 1 − cos(π/n). Twice that is
// allowed, and half as much again for coarse coordinates.
func TestLeewayFollowsTheCurvature(t *testing.T) {
	const n = 60
	points, cells := mat.NewDense(n, 2, nil), make([][2]int, n)
	for k := range n {
		y, x := math.Sincos(math.Pi * float64(2*k-1) / n)
		points.SetRow(k, []float64{x, y})
		cells[k] = [2]int{k, (k + 1) % n}
	}
	m, sag := must(fem.NewMesh(points, cells)), 1-math.Cos(math.Pi/n)
	for _, side := range []float64{-1, 1} {
		checkBasis(t, m, plane(1-sag+side*2*sag, 0), 2.01*sag)
		checkOutside(t, m, 1-sag+side*2.6*sag, 0)
	}
}
