package meshgen_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
)

// A failer is a *testing.T or a *rapid.T.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// effort multiplies the number of seeded rounds.
var effort = 1

// rounds returns how often to repeat a seeded test that runs n times by default.
func rounds(n int) int {
	if testing.Short() {
		return 1 + n/10
	}
	return n * effort
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 6)) }

func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

type points []r2.Vec

func xy(coordinates ...float64) (p points) {
	for i := 0; i < len(coordinates); i += 2 {
		p = append(p, r2.Vec{X: coordinates[i], Y: coordinates[i+1]})
	}
	return p
}

func generate(n int, f func(i int) r2.Vec) points {
	p := make(points, n)
	for i := range p {
		p[i] = f(i)
	}
	return p
}

func polar(radius, angle float64) r2.Vec {
	return r2.Vec{X: radius * math.Cos(angle), Y: radius * math.Sin(angle)}
}

func uniform(rng *rand.Rand, n int) points {
	return generate(n, func(int) r2.Vec { return r2.Vec{X: rng.Float64(), Y: rng.Float64()} })
}

func lattice(nx, ny int) points {
	return generate(nx*ny, func(i int) r2.Vec { return r2.Vec{X: float64(i % nx), Y: float64(i / nx)} })
}

func circle(n int) points {
	return generate(n, func(i int) r2.Vec { return polar(1, 2*math.Pi*float64(i)/float64(n)) })
}

func rowsOf(m mat.Matrix) points {
	n, _ := m.Dims()
	return generate(n, func(i int) r2.Vec { return r2.Vec{X: m.At(i, 0), Y: m.At(i, 1)} })
}

func (p points) matrix() mat.Matrix {
	m := mat.NewDense(len(p), 2, nil)
	for i, v := range p {
		m.SetRow(i, []float64{v.X, v.Y})
	}
	return m
}

func (p points) shuffled(rng *rand.Rand) points {
	order := rng.Perm(len(p))
	return generate(len(p), func(i int) r2.Vec { return p[order[i]] })
}

// area returns that of the ring p.
func (p points) area() (sum float64) {
	for i := 2; i < len(p); i++ {
		sum += r2.Cross(r2.Sub(p[i-1], p[0]), r2.Sub(p[i], p[0]))
	}
	return math.Abs(sum) / 2
}

// A placement turns, scales and shifts.
type placement struct {
	angle, scale float64
	shift        r2.Vec
}

var utm = r2.Vec{X: 700000, Y: 5000000}

// randomPlacement favours the placements that cause ties and cancellation.
func randomPlacement(rng *rand.Rand) placement {
	angles := []float64{0, math.Pi / 4, math.Pi / 2, logUniform(rng, 1e-17, 1e-3), 7 * rng.Float64(), 7 * rng.Float64()}
	angle := angles[rng.IntN(len(angles))]
	switch scale := logUniform(rng, 1e-30, 1e30); rng.IntN(4) {
	case 0:
		return placement{angle, 1, r2.Vec{}}
	case 1:
		return placement{angle, 25, utm}
	default:
		return placement{angle, scale, polar(scale*logUniform(rng, 1e-3, 1e4), 7*rng.Float64())}
	}
}

func (at placement) of(p points) points {
	sin, cos := math.Sincos(at.angle)
	return generate(len(p), func(i int) r2.Vec {
		turned := r2.Vec{X: cos*p[i].X - sin*p[i].Y, Y: sin*p[i].X + cos*p[i].Y}
		return r2.Add(at.shift, r2.Scale(at.scale, turned))
	})
}

// A planar is a mesh of triangles in the plane, laid open for checking.
type planar struct {
	points
	cells [][3]int
	apex  map[[2]int]int // the vertex to the left of each directed edge
	area  float64
}

// checkPlanar fails unless the cells are anticlockwise, meet edge to edge, and
// obey Euler's formula for one piece with the given number of holes.
func checkPlanar(t failer, mesh *fem.Mesh, holes int) planar {
	t.Helper()
	m := planar{points: rowsOf(mesh.Points()), apex: make(map[[2]int]int, 3*mesh.NumCells()), area: floats.SumCompensated(mesh.Areas())}
	for c := range mesh.NumCells() {
		cell := [3]int(mesh.Cell(c))
		m.cells = append(m.cells, cell)
		if a, b, c := m.corners(cell); r2.Cross(r2.Sub(b, a), r2.Sub(c, a)) <= 0 {
			t.Fatalf("the cell %v %v %v is not anticlockwise", a, b, c)
		}
		for k := range 3 {
			m.apex[[2]int{cell[k], cell[(k+1)%3]}] = cell[(k+2)%3]
		}
	}
	if len(m.apex) != 3*len(m.cells) {
		t.Fatalf("cells overlap along %d edges", 3*len(m.cells)-len(m.apex))
	}
	edges := (len(m.apex) + len(m.boundary())) / 2
	if euler := len(m.points) - edges + len(m.cells); euler != 1-holes {
		t.Fatalf("V − E + F = %d with %d holes", euler, holes)
	}
	return m
}

func (m planar) corners(cell [3]int) (a, b, c r2.Vec) {
	return m.points[cell[0]], m.points[cell[1]], m.points[cell[2]]
}

func (m planar) boundary() (edges [][2]int) {
	for e := range m.apex {
		if _, ok := m.apex[[2]int{e[1], e[0]}]; !ok {
			edges = append(edges, e)
		}
	}
	return edges
}

// angle returns that at vertex v between a and b, in degrees.
func (m planar) angle(v, a, b int) float64 {
	u, w := r2.Sub(m.points[a], m.points[v]), r2.Sub(m.points[b], m.points[v])
	return math.Atan2(math.Abs(r2.Cross(u, w)), r2.Dot(u, w)) * 180 / math.Pi
}

func (m planar) length(e [2]int) float64 { return r2.Norm(r2.Sub(m.points[e[0]], m.points[e[1]])) }

// checkDelaunay fails if the two angles that face an edge sum to more than 180°,
// unless the other diagonal would leave a cell that is flat up to rounding.
func (m planar) checkDelaunay(t failer, slack float64) {
	t.Helper()
	for e, p := range m.apex {
		if q, ok := m.apex[[2]int{e[1], e[0]}]; ok && p < q {
			if sum := m.angle(p, e[0], e[1]) + m.angle(q, e[0], e[1]); sum > 180+slack && !m.flat(p, q, e[0]) && !m.flat(p, q, e[1]) {
				t.Fatalf("the angles that face %v–%v sum to %v°", m.points[e[0]], m.points[e[1]], sum)
			}
		}
	}
}

func (m planar) flat(i, j, k int) bool {
	a, b, c := m.corners([3]int{i, j, k})
	side := max(m.length([2]int{i, j}), m.length([2]int{j, k}), m.length([2]int{k, i}))
	return math.Abs(r2.Cross(r2.Sub(b, a), r2.Sub(c, a))) <= 0x1p-48*side*max(side, r2.Norm(a))
}

func checkNear(t failer, what string, got, want, tol float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tol*math.Abs(want)) {
		t.Fatalf("%s is %v, want %v within %g", what, got, want, tol)
	}
}

func checkOK(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func checkError(t *testing.T, err, kind error, phrases ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Errorf("got error %v, want %v with %q", err, kind, phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("error %q lacks %q", err, phrase)
		}
	}
}

// eachSeed runs a seeded test for rounds(n) seeds, and names the one that fails.
func eachSeed(t *testing.T, n int, test func(rng *rand.Rand)) {
	seed := 0
	defer func() {
		if t.Failed() {
			t.Logf("seed %d", seed)
		}
	}()
	for ; seed < rounds(n) && !t.Failed(); seed++ {
		test(seeded(seed))
	}
}
