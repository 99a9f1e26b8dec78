package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshgen"
)

// A shape is a family of meshes of the unit square or cube, with side² or side³
// vertices.
type shape int

const (
	lattice    shape = iota
	triangles        // Delaunay's, of uniform random points in the order drawn
	tetrahedra       // a lattice of them, jittered and numbered at random
)

func unitAxis(side int) []float64 { return floats.Span(make([]float64, side), 0, 1) }

func (j job) mesh() (*fem.Mesh, error) {
	side, rng := j.Side, rand.New(rand.NewPCG(1, 2))
	switch {
	case j.Cells:
		return listedLattice(side)
	case j.Dim > 0:
		return fem.Lattice(slices.Repeat([][]float64{unitAxis(side)}, j.Dim)...)
	case j.Mesh == triangles:
		points := mat.NewDense(side*side, 2, nil)
		points.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, points)
		mesh, _, err := meshgen.Delaunay(points)
		return mesh, err
	case j.Mesh == tetrahedra:
		box, err := meshgen.Box(unitAxis(side), unitAxis(side), unitAxis(side), nil)
		if err != nil {
			return nil, err
		}
		return scramble(box, 0.2/float64(side), rng)
	}
	return fem.Grid(unitAxis(side), unitAxis(side))
}

// listedLattice makes the lattice without the closed forms of [fem.Grid].
func listedLattice(side int) (*fem.Mesh, error) {
	axis, points, cells := unitAxis(side), make([]float64, 0, 2*side*side), make([][3]int, 0, 2*side*side)
	for v := range side * side {
		points = append(points, axis[v%side], axis[v/side])
		if v%side > 0 && v > side {
			cells = append(cells, [3]int{v - side - 1, v - side, v}, [3]int{v - side - 1, v, v - 1})
		}
	}
	return fem.NewMesh(mat.NewDense(side*side, 2, points), cells)
}

// scramble renumbers the vertices of tetrahedra, and moves them within a cube of the given width.
func scramble(mesh *fem.Mesh, width float64, rng *rand.Rand) (*fem.Mesh, error) {
	number, old := rng.Perm(mesh.NumVertices()), mesh.Points()
	points := mat.NewDense(len(number), 3, nil)
	for v, i := range number {
		for k := range 3 {
			points.Set(i, k, old.At(v, k)+width*(rng.Float64()-0.5))
		}
	}
	cells := make([][4]int, mesh.NumCells())
	for i := range cells {
		for k, v := range mesh.Cell(i) {
			cells[i][k] = number[v]
		}
	}
	return fem.NewMesh(points, cells)
}

// writeMatrix stores K and the points of a mesh in the machine's byte order: the
// numbers of rows, entries and coordinates, the row starts and the columns as
// int32, then the values and the points as float64.
func writeMatrix(path string, j job) error {
	mesh, err := j.mesh()
	if err != nil {
		return err
	}
	k, points := mesh.K(kappa).RawMatrix(), mat.DenseCopyOf(mesh.Points()).RawMatrix()
	var file bytes.Buffer
	for _, ints := range [][]int{{k.I, len(k.Ind), points.Cols}, k.Indptr, k.Ind} {
		err = errors.Join(err, binary.Write(&file, binary.NativeEndian, convert[int32](ints)))
	}
	return errors.Join(err, os.WriteFile(path, slices.Concat(file.Bytes(), encode(k.Data), encode(points.Data)), 0o600))
}

// readMatrix reads what writeMatrix wrote.
func readMatrix(path string) (*sparse.CSR, mat.Matrix, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	var head struct{ Rows, Entries, Coordinates int32 }
	if err := binary.Read(file, binary.NativeEndian, &head); err != nil {
		return nil, nil, err
	}
	n, entries, dim := int(head.Rows), int(head.Entries), int(head.Coordinates)
	ints, reals := make([]int32, n+1+entries), make([]float64, entries+n*dim)
	if err := errors.Join(binary.Read(file, binary.NativeEndian, ints), binary.Read(file, binary.NativeEndian, reals)); err != nil {
		return nil, nil, err
	}
	k := sparse.NewCSR(n, n, convert[int](ints[:n+1]), convert[int](ints[n+1:]), reals[:entries])
	return k, mat.NewDense(n, dim, reals[entries:]), nil
}

func convert[To, From int | int32](from []From) []To {
	to := make([]To, len(from))
	for i, x := range from {
		to[i] = To(x)
	}
	return to
}
