package main

import (
	"math"
	"slices"

	"github.com/lapfield/lapfield/matfun"
)

// A row compares two figures by their ratio.
type row struct {
	name, work  string
	over, under figure // without under, the row shows over itself
	target      target
}

// A figure is one of the numbers that a job reports.
type figure struct {
	job  job
	name string
	peer []string // the orderings that the peer may choose from; nil for the library
}

// A target bounds a row's ratio. A zero bound is absent.
type target struct{ atLeast, atMost float64 }

func atLeast(x float64) target { return target{atLeast: x} }
func atMost(x float64) target  { return target{atMost: x} }

func (t target) met(x float64) bool { return x >= t.atLeast && (t.atMost == 0 || x <= t.atMost) }

func (j job) ours(name string) figure   { return figure{j, name, nil} }
func (j job) theirs(name string) figure { return figure{j, name, []string{"amd", "metis"}} }

// with returns a changed copy of j.
func (j job) with(change func(*job)) job {
	change(&j)
	return j
}

var (
	onLattice    = job{Kind: factorKind, Mesh: lattice, Side: 500}
	onTriangles  = job{Kind: factorKind, Mesh: triangles, Side: 500}
	onTetrahedra = job{Kind: factorKind, Mesh: tetrahedra, Side: 47}

	// Naming the route keeps these on factors, where a Grid would take cosine transforms.
	firstDraw = job{Kind: fieldKind, Side: 1000, Draws: 1, Alpha: 2, Route: matfun.Poles}
	ensemble  = job{Kind: fieldKind, Side: 316, Draws: 512, Alpha: 2, Route: matfun.Poles}
)

func cosineJob(dim, side, draws int) job {
	return job{Kind: cosineKind, Dim: dim, Side: side, Draws: draws, Alpha: 3}
}

func (j job) varying() job { return j.with(func(j *job) { j.Varying = true }) }
func (j job) listed() job  { return j.with(func(j *job) { j.Cells = true }) }

// over returns the row that bounds a figure of one job by a multiple of another's.
func over(name, work string, j, base job, figure string, ratio float64) row {
	return row{name, work, j.ours(figure), base.ours(figure), atMost(ratio)}
}

// againstPeer returns the rows that set the peer's figure over the library's.
func againstPeer() []row {
	versus := func(name, work string, j job, figure string, ratio float64) row {
		return row{name, work, j.theirs(figure), j.ours(figure), atLeast(ratio)}
	}
	noPoints := onTriangles.with(func(j *job) { j.NoPoints = true })
	bessel := job{Kind: besselKind}
	return []row{
		versus("lattice", "Analyse and factor, 500 × 500 lattice", onLattice, "total", 1),
		{"lattice-fill", "Values it stores, against AMD's non-zeros", figure{onLattice, "fill", []string{"amd"}}, onLattice.ours("fill"), atLeast(1)},
		versus("triangles", "Analyse and factor, 250,000 random points", onTriangles, "total", 3),
		{"no-points", "The same without Points", onTriangles.theirs("total"), noPoints.ours("total"), atLeast(1)},
		versus("refactor", "Refactor", onTriangles, "refactor", 6),
		versus("solve", "One solve", onTriangles, "solve", 1.5),
		versus("tetrahedra", "Analyse and factor, 103,823 vertices in 3-D", onTetrahedra, "total", 1.5),
		versus("first-draw", "From nothing to a draw, 1000 × 1000", firstDraw, "total", 2),
		versus("first-memory", "Its peak memory", firstDraw, "memory", 1),
		versus("first-cells", "The same time, with the lattice as a list of cells", firstDraw.listed(), "total", 3),
		versus("ensemble", "From nothing to 512 draws, 316 × 316", ensemble, "total", 4),
		versus("geotiff", "Read a 4000 × 4000 Deflate GeoTIFF, against GDAL", job{Kind: rasterKind, Side: 4000}, "total", 0.67),
		versus("geotiff-tiles", "The same in tiles, with a predictor", job{Kind: rasterKind, Side: 4000, Tiles: true}, "total", 0.67),
		versus("bessel", "The Bessel values of one E-step site", bessel, "site", 3),
		{"bessel-direct", "The same without a table", bessel.theirs("site"), bessel.ours("direct"), target{}},
		versus("cosine-plane", "FFTW: a draw on 1000², α = 3", cosineJob(2, 1000, 1), "total", 2),
		versus("cosine-volume", "FFTW: a draw on 100³", cosineJob(3, 100, 1), "total", 2),
		versus("cosine-planes", "FFTW: 256 draws on 316²", cosineJob(2, 316, 256), "total", 4),
		versus("cosine-volumes", "FFTW: 64 draws on 65³", cosineJob(3, 65, 64), "total", 4),
	}
}

// onItsOwn returns the rows on how the library scales, and on how near it comes to
// the limits of the machine.
func onItsOwn() []row {
	secondCore := func(name, work string, j job, figure string, ratio float64) row {
		return row{name, work, j.ours(figure), j.with(func(j *job) { j.TwoCores = true }).ours(figure), atLeast(ratio)}
	}
	smallDraw := firstDraw.with(func(j *job) { j.Side = 316 })
	short := ensemble.with(func(j *job) { j.Draws = 64 })
	fractional := func(j job, alpha float64, route matfun.Route) job {
		return j.with(func(j *job) { j.Alpha, j.Route = alpha, route })
	}
	single := fractional(smallDraw, 3, matfun.Automatic).ours("total")
	machine := job{Kind: machineKind}
	return append([]row{
		secondCore("cores-ensemble", "512 draws: one core over two", ensemble, "total", 1.8),
		secondCore("cores-long", "4,096 draws: one core over two", ensemble.with(func(j *job) { j.Draws = 4096 }), "total", 1.7),
		secondCore("cores-factor", "Analyse and factor in 3-D: one core over two", onTetrahedra, "total", 1.8),
		secondCore("cores-refactor", "Refactor in 2-D: one core over two", onTriangles, "refactor", 1.5),
		over("fraction-1.5", "A draw of an ensemble: α = 1.5 over α = 2", fractional(short, 1.5, matfun.Automatic), short, "draw", 15),
		over("fraction-3", "A draw of an ensemble: α = 3 over α = 2", fractional(short, 3, matfun.Automatic), short, "draw", 15),
		{"route-poles", "A single draw at α = 3: automatic over poles", single, fractional(smallDraw, 3, matfun.Poles).ours("total"), target{}},
		{"route-lanczos", "The same: automatic over Lanczos", single, fractional(smallDraw, 3, matfun.Lanczos).ours("total"), target{}},
		{"fit-million", "A fit of 1000 × 1000 over its first draw", job{Kind: fitKind, Side: 1000, Alpha: 2}.ours("total"), firstDraw.ours("total"), atMost(15)},
		{"fit-quickstart", "Laplace and Gaussian fits of the Rockies", job{Kind: terrainKind}.ours("total"), figure{}, atMost(2)},
		over("growth-setup", "Set-up: a million vertices over 100,000", firstDraw, smallDraw, "setup", 20),
		over("growth-draw", "A draw: a million vertices over 100,000", firstDraw, smallDraw, "draw", 15),
		over("growth-memory", "Memory: a million vertices over 100,000", firstDraw, smallDraw, "memory", 15),
		over("each-memory", "Memory: 512 draws over 64", ensemble, short, "memory", 1.1),
		{"four-million", "Memory: a draw on 2000 × 2000", firstDraw.with(func(j *job) { j.Side = 2000 }).ours("memory"), figure{}, atMost(4e9)},
		{"limit-plane", "Refactor in 2-D over dgemm", onTriangles.ours("flops"), machine.theirs("flops"), target{}},
		{"limit-volume", "Refactor in 3-D over dgemm", onTetrahedra.ours("flops"), machine.theirs("flops"), target{}},
		{"limit-solve", "One solve's reads of L over a copy's traffic", onTriangles.ours("bandwidth"), machine.theirs("bandwidth"), target{}},
	}, slices.Concat(operatorRows(), cosineRows(), termsRows())...)
}

// operatorRows sets fields that vary or drift beside the plain one, on one mesh.
func operatorRows() []row {
	plain := job{Kind: operatorKind, Mesh: triangles, Side: 500}
	varying, drifting := plain.varying(), plain.with(func(j *job) { j.Drift = true })
	return []row{
		over("varying-setup", "Set-up: κ, H, amplitude by vertex over plain", varying, plain, "setup", 1.3),
		over("varying-draw", "A lone draw: the same", varying, plain, "draw", 1.1),
		over("varying-each", "A draw of an ensemble: the same", varying, plain, "each", 1.1),
		over("drift-setup", "Set-up: a drift by vertex over plain", drifting, plain, "setup", 2.5),
		over("drift-draw", "A lone draw: the same", drifting, plain, "draw", 1.5),
		over("drift-each", "A draw of an ensemble: the same", drifting, plain, "each", 1.5),
		over("drift-memory", "Peak memory to a draw: the same", drifting, plain, "memory", 2.2),
	}
}

// cosineRows has the memory of the largest lattices, and the fit of α.
func cosineRows() []row {
	largest := func(name, work string, dim, side int) row {
		return row{name, work, cosineJob(dim, side, 1).ours("memory"), figure{}, atMost(32 * math.Pow(float64(side), float64(dim)))}
	}
	fit := job{Kind: fitKind, Dim: 2, Side: 1000, Alpha: 3}
	return []row{
		largest("cosine-8192", "Memory: a draw on 8192², at 32 bytes a vertex", 2, 8192),
		largest("cosine-400", "Memory: a draw on 400³, at 32 bytes a vertex", 3, 400),
		{"cosine-fit", "A fit with α on 1000²: cells over Lattice", fit.listed().ours("total"), fit.ours("total"), target{}},
	}
}

// termsRows sets a fit of all three terms beside the plain fit of the same data.
func termsRows() []row {
	small, medium, large := job{Kind: termsKind, Side: 128}, job{Kind: termsKind, Side: 316}, job{Kind: termsKind, Side: 1000}
	listed := medium.listed()
	return []row{
		over("terms-small", "A fit of 128 × 128: three terms over none", small.varying(), small, "total", 10),
		over("terms-medium", "The same on 316 × 316", medium.varying(), medium, "total", 10),
		over("terms-medium-memory", "Its peak memory", medium.varying(), medium, "memory", 2),
		over("terms-million", "The same on 1000 × 1000", large.varying(), large, "total", 10),
		over("terms-memory", "Its peak memory", large.varying(), large, "memory", 2),
		over("terms-growth", "Three terms: a million sites over 100,000", large.varying(), medium.varying(), "total", 15),
		over("terms-cells", "Three terms over none, 316 × 316 as a list of cells", listed.varying(), listed, "total", 10),
		over("terms-cells-memory", "Its peak memory", listed.varying(), listed, "memory", 2),
	}
}
