package meshgen_test

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// builders call each function that takes options, on small input of the given size.
var builders = map[string]func(size float64, opts *meshgen.Options) (*fem.Mesh, error){
	"Around 1": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Around(mat.NewDense(3, 1, []float64{0, s, s / 3}), o)
	},
	"Around 2": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Around(xy(0, 0, s, 0, 0, s, s/3, s/3).matrix(), o)
	},
	"Around two points": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Around(xy(0, 0, s, s/3).matrix(), o)
	},
	"Around 3": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Around(mat.NewDense(2, 3, []float64{0, 0, 0, s, s, 0}), o)
	},
	"AroundSphere": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.AroundSphere(mat.NewDense(2, 3, []float64{s, 0, 0, 0, s, 0}), o)
	},
	"Polygon": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Polygon(shape{rectangle(0, 0, s, s), xy(s/4, s/4, s/2, s/4, s/3, s/2)}.matrices(), o)
	},
	"Network": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Network(shape{xy(0, 0, s, 0, s, s), xy(s/2, 0, s/2, s)}.matrices(), o)
	},
	"Sphere": meshgen.Sphere,
	"PaddedGrid": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		mesh, _, err := meshgen.PaddedGrid([]float64{0, s}, []float64{0, s, 2 * s}, o)
		return mesh, err
	},
	"Box": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Box([]float64{0, s}, []float64{0, s}, []float64{0, s}, o)
	},
	"Refine": func(s float64, o *meshgen.Options) (*fem.Mesh, error) {
		coarse, _, _ := meshgen.Delaunay(rectangle(0, 0, s, s).matrix())
		return meshgen.Refine(coarse, o)
	},
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func checkRefusedAtOnce(t *testing.T, call func() (*fem.Mesh, error), phrases ...string) {
	t.Helper()
	var err error
	if bytes := allocated(func() { _, err = call() }); bytes > 1<<20 {
		t.Errorf("%d bytes were allocated before %v", bytes, err)
	}
	checkError(t, err, meshgen.ErrTooLarge, phrases...)
}

func TestTooFineAMeshIsRefusedAtOnce(t *testing.T) {
	for _, name := range []string{"Around 1", "Around 2", "Around two points", "Around 3", "AroundSphere", "Network", "Polygon", "Sphere"} {
		for _, edge := range []float64{1e-9, 1e-300, 5e-324} {
			checkRefusedAtOnce(t, func() (*fem.Mesh, error) { return builders[name](1, &meshgen.Options{MaxEdge: edge}) }, "5000000", "MaxEdge", "MaxVertices")
		}
	}
	channel := shape{square, rectangle(0.25, 1e-9, 0.75, 0.5)}
	checkRefusedAtOnce(t, func() (*fem.Mesh, error) { return meshgen.Polygon(channel.matrices(), nil) }, "MinAngle of 21° near (0.", "narrow")
}

// Around one place even the shortest edge takes few vertices, but its steps round to nothing.
func TestAnEdgeBelowRoundingIsRefused(t *testing.T) {
	for _, opts := range []*meshgen.Options{{Range: 1e-7}, {MaxEdge: 1e-9, Margin: 1e9}} {
		for cols := 1; cols <= 3; cols++ {
			_, err := meshgen.Around(mat.NewDense(1, cols, slices.Repeat([]float64{-1.7e9}, cols)), opts)
			checkError(t, err, meshgen.ErrInvalid, "precision", "MaxEdge")
		}
		_, err := meshgen.AroundSphere(mat.NewDense(1, 3, []float64{1.7e9, 0, 0}), opts)
		checkError(t, err, meshgen.ErrInvalid, "precision", "MaxEdge")
	}
}

// A vast matrix has rows, but no memory.
type vast struct {
	mat.Matrix
	rows int
}

func (v vast) Dims() (rows, cols int) { return v.rows, 2 }

func TestTooMuchInputIsRefusedAtOnce(t *testing.T) {
	halves := []mat.Matrix{vast{rows: 2_500_000}, vast{rows: 2_500_001}}
	axis := floats.Span(make([]float64, 1200), 0, 1)
	grid := must(fem.Grid(axis, axis))
	checkRefusedAtOnce(t, func() (*fem.Mesh, error) { return meshgen.Around(vast{rows: 40_000_001}, nil) }, "40000001 rows")
	checkRefusedAtOnce(t, func() (*fem.Mesh, error) { return meshgen.Polygon(halves, nil) }, "5000001 points", "MaxVertices")
	checkRefusedAtOnce(t, func() (*fem.Mesh, error) { return meshgen.Network(halves, nil) }, "5000001 points", "MaxVertices")
	checkRefusedAtOnce(t, func() (*fem.Mesh, error) { return meshgen.Refine(grid, nil) }, "coarser")
	checkRefusedAtOnce(t, func() (*fem.Mesh, error) {
		return meshgen.Around(uniform(seeded(0), 200).matrix(), &meshgen.Options{NearEdge: 1e-8, MaxVertices: 15_000})
	}, "raise NearEdge")
}

func TestMaxVerticesIsExact(t *testing.T) {
	builders := maps.Clone(builders)
	builders["graded"] = func(_ float64, o *meshgen.Options) (*fem.Mesh, error) {
		return meshgen.Around(uniform(seeded(0), 9).matrix(), &meshgen.Options{NearEdge: 1e-5, MinAngle: 1, MaxVertices: cmp.Or(o, new(meshgen.Options)).MaxVertices})
	}
	for name, build := range builders {
		n := must(build(1, nil)).NumVertices()
		if _, err := build(1, &meshgen.Options{MaxVertices: n}); err != nil {
			t.Errorf("%s with room for its %d vertices: %v", name, n, err)
		}
		_, err := build(1, &meshgen.Options{MaxVertices: n - 1})
		checkError(t, err, meshgen.ErrTooLarge, "MaxVertices")
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for phrase, opts := range map[string]meshgen.Options{
		"MaxEdge is -1":           {MaxEdge: -1},
		"MaxEdge is +Inf":         {MaxEdge: math.Inf(1)},
		"Cutoff is NaN":           {Cutoff: math.NaN()},
		"MinAngle is 40°":         {MinAngle: 40},
		"Range is 1e+300":         {Range: 1e300},
		"MaxVertices is -1":       {MaxVertices: -1},
		"MaxVertices is 50000000": {MaxVertices: 50_000_000},
	} {
		_, err := builders["Around 2"](1, &opts)
		checkError(t, err, meshgen.ErrInvalid, phrase)
	}
	_, err := builders["Polygon"](1, &meshgen.Options{Margin: 1})
	checkError(t, err, meshgen.ErrInvalid, "Margin", "does not apply to Polygon")
}

func TestBadPointsAreNamed(t *testing.T) {
	for phrase, p := range map[string]mat.Matrix{
		"is nil":              nil,
		"nil; give":           (*mat.Dense)(nil),
		"0 × 0":               new(mat.Dense),
		"2 × 4":               mat.NewDense(2, 4, nil),
		"has NaN in column 1": xy(0, 0, 1, math.NaN(), 1, 1).matrix(),
		"row 2 of":            xy(0, 0, 1, 0, -1e300, 1).matrix(),
	} {
		_, _, fromDelaunay := meshgen.Delaunay(p)
		_, fromAround := meshgen.Around(p, nil)
		_, fromPolygon := meshgen.Polygon([]mat.Matrix{p}, nil)
		_, fromLonLat := meshgen.LonLat(p, 1)
		for _, err := range []error{fromDelaunay, fromAround, fromPolygon, fromLonLat} {
			checkError(t, err, meshgen.ErrInvalid, phrase)
		}
	}
}

// Whatever the size and the options, the result is a sound mesh or an error of a known kind.
func TestWildOptions(t *testing.T) {
	for name, build := range builders {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, 200, func(rng *rand.Rand) {
				wild := func() float64 {
					return []float64{1, logUniform(rng, 1e-3, 1e3), logUniform(rng, 1e-16, 1e16), math.Pow(10, 640*rng.Float64()-325)}[rng.IntN(4)]
				}
				size, opts := wild(), meshgen.Options{MaxVertices: 1500}
				for _, length := range []*float64{&opts.MaxEdge, &opts.NearEdge, &opts.Cutoff, &opts.Margin, &opts.Range} {
					if rng.IntN(3) == 0 {
						*length = size * wild()
					}
				}
				if rng.IntN(4) == 0 {
					opts.MinAngle = wild()
				}
				mesh, err := build(size, &opts)
				if errors.Is(err, meshgen.ErrInvalid) || errors.Is(err, meshgen.ErrTooLarge) {
					return
				}
				checkOK(t, err)
				if s := meshgen.Summarize(mesh); s.Vertices > opts.MaxVertices || !(s.MinEdge > 0 && s.Measure < math.Inf(1) && s.MaxAngle <= 180) {
					t.Fatalf("size %v with %+v gives %v", size, opts, s)
				}
			})
		})
	}
}

func TestConcurrentCallsAgreeAndLeaveTheirInput(t *testing.T) {
	ring, opts := star(seeded(0), 20, 0.5).matrix(), &meshgen.Options{MaxEdge: 0.3}
	original := mat.DenseCopyOf(ring)
	var areas [4][]float64
	var wg sync.WaitGroup
	for i := range areas {
		wg.Go(func() {
			hull, _, err := meshgen.Delaunay(ring)
			for _, mesh := range []*fem.Mesh{must(hull, err), must(meshgen.Around(ring, opts)), must(meshgen.Polygon([]mat.Matrix{ring}, opts))} {
				areas[i] = append(areas[i], mesh.Areas()...)
			}
		})
	}
	wg.Wait()
	for _, a := range areas {
		if !floats.Equal(a, areas[0]) {
			t.Error("two calls differ")
		}
	}
	if !mat.Equal(ring, original) || *opts != (meshgen.Options{MaxEdge: 0.3}) {
		t.Error("the input changed")
	}
}
