package delaunay

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// A lattice is the vertices of a tiling by equilateral triangles.
type lattice struct {
	origin, along r2.Vec // a node, and the unit direction of the rows
	spacing       float64
}

// newLattice returns the lattice with a row from a towards b.
func newLattice(a, b r2.Vec, spacing float64) lattice {
	return lattice{a, r2.Unit(r2.Sub(b, a)), spacing}
}

// nearest returns the node that is nearest to p.
func (l *lattice) nearest(p r2.Vec) r2.Vec {
	const rowHeight = 0.8660254037844386 // √3/2
	d := r2.Scale(1/l.spacing, r2.Sub(p, l.origin))
	d = r2.Vec{X: r2.Dot(l.along, d), Y: r2.Cross(l.along, d)}
	inRow := func(row float64) r2.Vec { return r2.Vec{X: math.Round(d.X-row/2) + row/2, Y: row * rowHeight} }
	row := math.Floor(d.Y / rowHeight)
	node := inRow(row)
	if above := inRow(row + 1); distance2(above, d) < distance2(node, d) {
		node = above
	}
	return r2.Add(l.origin, r2.Scale(l.spacing, r2.Add(r2.Scale(node.X, l.along), r2.Scale(node.Y, left(l.along)))))
}
