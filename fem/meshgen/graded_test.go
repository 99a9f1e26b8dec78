package meshgen_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
	"github.com/lapfield/lapfield/internal/dev/fixture"
)

// edgesAt returns the longest edge between the vertices that carry each point.
func edgesAt(t *testing.T, mesh *fem.Mesh, at mat.Matrix) (edges []float64) {
	t.Helper()
	basis, err := mesh.Basis(at)
	checkOK(t, err)
	raw := basis.RawMatrix()
	for i := range raw.I {
		var longest float64
		cell := raw.Ind[raw.Indptr[i]:raw.Indptr[i+1]]
		for k, u := range cell {
			for _, v := range cell[:k] {
				longest = max(longest, floats.Distance(mat.Row(nil, u, mesh.Points()), mat.Row(nil, v, mesh.Points()), 2))
			}
		}
		edges = append(edges, longest)
	}
	return edges
}

func checkEdgesAt(t *testing.T, mesh *fem.Mesh, at mat.Matrix, most float64) {
	t.Helper()
	if edges := edgesAt(t, mesh, at); slices.Max(edges) > most {
		t.Fatalf("an edge at %v is %v long, want at most %v", mat.Row(nil, floats.MaxIdx(edges), at), slices.Max(edges), most)
	}
}

// jittered returns the points, each coordinate moved by up to reach.
func jittered(rng *rand.Rand, p mat.Matrix, reach float64) *mat.Dense {
	var moved mat.Dense
	moved.Apply(func(_, _ int, x float64) float64 { return x + reach*(2*rng.Float64()-1) }, p)
	return &moved
}

// twoPlots returns 2n points in two unit cubes, the second at gap along every axis.
func twoPlots(rng *rand.Rand, n, cols int, gap float64) *mat.Dense {
	p := mat.NewDense(2*n, cols, nil)
	p.Apply(func(i, _ int, _ float64) float64 { return rng.Float64() + gap*float64(i/n) }, p)
	return p
}

// eachDimension runs a seeded test on a line, in the plane and, less often, in space.
func eachDimension(t *testing.T, test func(rng *rand.Rand, cols int)) {
	eachSeed(t, 4, func(rng *rand.Rand) { test(rng, 1); test(rng, 2) })
	if !testing.Short() {
		for seed := range min(effort, 6) {
			test(seeded(seed), 3)
		}
	}
}

func TestNearEdgeHoldsAtThePointsAndMaxEdgeBetween(t *testing.T) {
	eachDimension(t, func(rng *rand.Rand, cols int) {
		gap := logUniform(rng, 10, 1e6)
		p, opts := twoPlots(rng, 40, cols, gap), meshgen.Options{NearEdge: 0.3, MaxEdge: gap / 2}
		if cols < 3 {
			opts.NearEdge, opts.Margin = 0.1, logUniform(rng, 1, gap)
		}
		mesh := must(meshgen.Around(p, &opts))
		checkEdgesAt(t, mesh, jittered(rng, p, opts.NearEdge/100), 1.0001*opts.NearEdge)
		between := mat.NewDense(50, cols, nil)
		between.Apply(func(i, k int, _ float64) float64 { return p.At(0, k) + (p.At(40, k)-p.At(0, k))*float64(i)/50 }, between)
		checkEdgesAt(t, mesh, between, opts.MaxEdge)
		if most := []int{300, 2500, 36 * 36 * 36}[cols-1]; mesh.NumVertices() > most {
			t.Fatalf("%d vertices in %d dimensions across %g", mesh.NumVertices(), cols, gap)
		}
		if cols == 2 {
			surrounded(t, rowsOf(p), meshgen.Options{NearEdge: opts.NearEdge, MaxEdge: opts.MaxEdge, Margin: opts.Margin})
		}
	})
}

func TestNearEdgeHoldsUnderAWiderCutoff(t *testing.T) {
	for cols := 1; cols <= 2; cols++ {
		p := twoPlots(seeded(0), 5, cols, 10)
		mesh := must(meshgen.Around(p, &meshgen.Options{NearEdge: 1e-3, MaxEdge: 5, Cutoff: 2}))
		checkEdgesAt(t, mesh, jittered(seeded(1), p, 1e-5), 1e-3)
	}
}

func TestEdgesGrowSteadilyFromAPoint(t *testing.T) {
	const near = 1e-6
	for cols := 1; cols <= 2; cols++ {
		ends := mat.NewDense(2, cols, nil)
		ends.Set(1, 0, 1)
		mesh := must(meshgen.Around(ends, &meshgen.Options{NearEdge: near}))
		for d := near; d < 0.1; d *= 1.3 {
			at := mat.NewDense(1, cols, slices.Repeat([]float64{d / math.Sqrt(float64(cols))}, cols))
			if edge := edgesAt(t, mesh, at)[0]; edge > near+4*d || edge < min(d, 0.01)/10 {
				t.Errorf("%d dimensions: an edge %g from the point is %g long", cols, d, edge)
			}
		}
	}
}

func TestNearEdgeFillsACluster(t *testing.T) {
	cluster := placement{0.3, 2.5, r2.Vec{}}.of(lattice(8, 8))
	mesh := must(meshgen.Around(append(cluster, r2.Vec{X: 1e6}).matrix(), &meshgen.Options{NearEdge: 1, Range: 8}))
	checkEdgesAt(t, mesh, placement{0.3, 2.5 * 7, r2.Vec{}}.of(uniform(seeded(0), 500)).matrix(), 1)
	// Twice the vertices of equilateral triangles over the cluster and two edges
	// around it, 25 an e-fold out from both ends, and the band.
	if most := 2*21.5*21.5/0.866 + 2*25*math.Log(1e6) + 200; float64(mesh.NumVertices()) > most {
		t.Errorf("%d vertices, want at most %.0f", mesh.NumVertices(), most)
	}
}

// Without options, a cluster is meshed about as finely as it would be alone, and so is a stray.
func TestClustersChooseTheirEdges(t *testing.T) {
	eachDimension(t, func(rng *rand.Rand, cols int) {
		gap := logUniform(rng, 20, 1e6)
		both := twoPlots(rng, 60, cols, gap)
		stray := both.Slice(0, 61, 0, cols)
		alone := math.Sqrt(float64(cols)) / []float64{100, 25, 10}[cols-1]
		checkEdgesAt(t, must(meshgen.Around(both, nil)), jittered(rng, both, 1e-3), 2*alone)
		checkEdgesAt(t, must(meshgen.Around(stray, nil)), jittered(rng, stray, 1e-3), 1.5*alone)
		if none, one := must(meshgen.Strays(both)), must(meshgen.Strays(stray)); len(none) > 0 || !slices.Equal(one, []int{60}) {
			t.Fatalf("in %d dimensions the strays are %v and %v, want none and row 60", cols, none, one)
		}
	})
}

func TestCutoffBoundsTheGradingOfClusters(t *testing.T) {
	mesh := must(meshgen.Around(twoPlots(seeded(0), 60, 2, 1000), &meshgen.Options{Cutoff: 2}))
	if s := meshgen.Summarize(mesh); s.MinEdge < 1 {
		t.Errorf("%v", s)
	}
}

// Each of many clusters would add its own layers along every axis.
func TestClustersInSpaceStayWithinTheBudget(t *testing.T) {
	if testing.Short() {
		t.Skip("meshes a large volume")
	}
	rng, p := seeded(0), mat.NewDense(100, 3, nil)
	centres := jittered(rng, mat.NewDense(4, 3, nil), 1000)
	p.Apply(func(i, k int, _ float64) float64 { return centres.At(i%4, k) + rng.Float64() }, p)
	if mesh := must(meshgen.Around(p, nil)); mesh.NumVertices() > 50_000 || slices.Max(edgesAt(t, mesh, p)) > 100 {
		t.Errorf("%d vertices, and edges up to %v at the points", mesh.NumVertices(), slices.Max(edgesAt(t, mesh, p)))
	}
}

// The counts are those of the first release on amd64. Where multiply-adds are fused, ties break
// another way, and only the size of a mesh is kept.
func TestOrdinarySurveysKeepTheirMeshes(t *testing.T) {
	share := 0.01
	if runtime.GOARCH == "amd64" {
		share = 0
	}
	for name, c := range map[string]struct {
		points   mat.Matrix
		vertices int
	}{
		"rainfall": {fixture.Read(t, "rainfall.csv").Matrix("x", "y"), 3021},
		"line":     {twoPlots(seeded(0), 100, 1, 0), 307},
		"plane":    {twoPlots(seeded(0), 100, 2, 0.5), 1054},
		"space":    {twoPlots(seeded(0), 100, 3, 0.5), 8820},
	} {
		if got := must(meshgen.Around(c.points, nil)).NumVertices(); math.Abs(float64(got-c.vertices)) > share*float64(c.vertices) {
			t.Errorf("%s: %d vertices, want %d", name, got, c.vertices)
		}
	}
	eachSeed(t, 200, func(rng *rand.Rand) {
		if rows := must(meshgen.Strays(twoPlots(rng, 10+rng.IntN(100), 1+rng.IntN(3), 0))); len(rows) > 0 {
			t.Fatalf("rows %v of an even survey are strays", rows)
		}
	})
}

func TestBoreholesGetALayerForEachDepth(t *testing.T) {
	holes := fixture.Read(t, "awkward/boreholes.csv").Matrix("x", "y", "z")
	for _, opts := range []*meshgen.Options{nil, {NearEdge: 2}, {NearEdge: 150}} {
		mesh := must(meshgen.Around(holes, opts))
		depths := mat.Col(nil, 2, mesh.Points())
		for z := -20.0; z < 0; z++ {
			if !slices.ContainsFunc(depths, func(layer float64) bool { return math.Abs(layer-z) < 1e-9 }) {
				t.Fatalf("%+v: no layer at %v", opts, z)
			}
		}
		if most := map[bool]int{true: 10_000, false: 35_000}[opts == nil]; mesh.NumVertices() > most {
			t.Errorf("%+v: %d vertices", opts, mesh.NumVertices())
		}
	}
	var deep mat.Dense // 300 depths, and one far off
	deep.Apply(func(i, k int, x float64) float64 { return []float64{x, x, x + float64(i/20)/15}[k] }, holes)
	deep.Set(0, 2, -9999)
	if mesh := must(meshgen.Around(&deep, nil)); mesh.NumVertices() > 50_000 {
		t.Errorf("%d vertices for uneven depths", mesh.NumVertices())
	}
}

func TestAStrayThatCostsMillionsOfVerticesIsNamed(t *testing.T) {
	utm := fixture.Read(t, "awkward/stray-utm.csv").Matrix("x", "y")
	globe := must(meshgen.LonLat(fixture.Read(t, "awkward/stray-globe.csv").Matrix("lon", "lat"), 6371))
	for _, call := range []func() (*fem.Mesh, error){
		func() (*fem.Mesh, error) { return meshgen.Around(utm, &meshgen.Options{MaxEdge: 50}) },
		func() (*fem.Mesh, error) { return meshgen.Around(utm, &meshgen.Options{Range: 400}) },
		func() (*fem.Mesh, error) { return meshgen.Around(utm.ColView(1), &meshgen.Options{MaxEdge: 5}) },
		func() (*fem.Mesh, error) { return meshgen.AroundSphere(globe, &meshgen.Options{MaxEdge: 1}) },
	} {
		checkRefusedAtOnce(t, call, "row 120", "NearEdge", "MaxVertices")
	}
	if mesh := must(meshgen.Around(utm, &meshgen.Options{NearEdge: 50})); mesh.NumVertices() > 2500 {
		t.Errorf("the remedy takes %d vertices", mesh.NumVertices())
	}
	if !testing.Short() {
		must(meshgen.Around(utm.ColView(1), &meshgen.Options{MaxEdge: 20, MaxVertices: 300_000}))
	}
}
