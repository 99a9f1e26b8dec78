package meshgen

import (
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen/internal/delaunay"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// flatHeight is twice the relative height at which fem refuses a cell.
const flatHeight = 0x1p-49

// Delaunay returns the Delaunay triangulation of the points, one a row in two
// columns. It adds no vertex and covers their convex hull. Point i is at vertex
// vertexOf[i], and vertices are numbered in the order in which they first
// appear, so vertexOf[i] is i if the points are distinct.
//
// The resolution is 1e-10 of the diagonal of the bounding box, or 2⁻⁴³ of the
// largest coordinate if that is more. A point closer than that to an earlier
// vertex shares it. A point closer than that to the hull becomes part of the
// boundary, so a side that is straight up to rounding leaves no flat cell.
// Circles are exactly empty, except where an edge is flipped to avoid a cell that
// is flat. Ties are broken arbitrarily, but in the same way at every call.
//
// It is an error if the points lie on one line, are not finite, or number more
// than 40 million. The expected time is O(n log n) on any input.
func Delaunay(points mat.Matrix) (mesh *fem.Mesh, vertexOf []int, err error) {
	sites, err := readPlanePoints(points, "points")
	if err != nil {
		return nil, nil, err
	}
	unit, err := normalise(0, sites)
	if err != nil {
		return nil, nil, err
	}
	resolution := sameWithin(sites)
	t, vertexOf := triangulateDistinct(sites, resolution)
	if t == nil || !hasWidth(sites, resolution) {
		return nil, nil, fault.Invalid("meshgen: the %d points lie on one line, so they span no triangle; use Around, or fem.Line", len(sites))
	}
	if e := t.RemoveFlat(resolution, flatHeight); e != delaunay.None {
		return nil, nil, fault.Invalid("meshgen: the points near %s lie on one line, so they span no triangle; use Around",
			place(r2.Scale(unit, t.Points[t.From(e)])))
	}
	if mesh, err = planeMesh(t, unit); err != nil {
		return nil, nil, err
	}
	return mesh, vertexOf, nil
}

// triangulateDistinct merges points closer than resolution. That is seldom
// needed, and the triangulation is the cheapest way to tell.
func triangulateDistinct(sites []r2.Vec, resolution float64) (t *delaunay.Triangulation, vertexOf []int) {
	if t = delaunay.New(sites); t == nil || !t.Crowded(resolution) {
		return t, upTo(len(sites))
	}
	sites, vertexOf = leaders(sites, thin(inSpace(sites), resolution))
	return delaunay.New(sites), vertexOf
}
