package meshio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
)

// A collection gathers the nodes and elements of a file.
type collection struct {
	tags   []int64
	points [][3]float64
	index  map[int64]int32 // of each tag; nil while the tags count up by one
	dim    int             // the highest so far
	cells  [][4]int32      // of that dimension, by the indices of their nodes
}

func (c *collection) find(tag int64) (node int32, ok bool) {
	if c.index != nil || len(c.tags) == 0 {
		node, ok = c.index[tag]
		return node, ok
	}
	i := tag - c.tags[0]
	return int32(i), 0 <= i && i < int64(len(c.tags))
}

// addNode reports false if the tag already stands for another point.
func (c *collection) addNode(tag int64, p [3]float64) bool {
	if node, ok := c.find(tag); ok {
		return c.points[node] == p
	}
	n := len(c.tags)
	if c.index == nil && n > 0 && tag-1 != c.tags[n-1] {
		c.index = make(map[int64]int32, n)
		for i, t := range c.tags {
			c.index[t] = int32(i)
		}
	}
	if c.index != nil {
		c.index[tag] = int32(n)
	}
	c.tags, c.points = append(c.tags, tag), append(c.points, p)
	return true
}

func (c *collection) addCell(dim int, cell [4]int32) {
	if dim > c.dim {
		c.dim, c.cells = dim, c.cells[:0]
	}
	if dim == c.dim {
		c.cells = append(c.cells, cell)
	}
}

func (c *collection) mesh() (mesh *fem.Mesh, err error) {
	c.dropRepeats()
	nodes := c.corners()
	vertexOf := make([]int, len(c.tags))
	points := mat.NewDense(len(nodes), 3, nil)
	for v, node := range nodes {
		vertexOf[node] = v
		points.SetRow(v, c.points[node][:])
	}
	switch flat := withoutConstantAxes(points, c.dim); c.dim {
	case 1:
		mesh, err = fem.NewMesh(flat, renumber[[2]int](c.cells, vertexOf))
	case 2:
		mesh, err = fem.NewMesh(flat, renumber[[3]int](c.cells, vertexOf))
	default:
		mesh, err = fem.NewMesh(flat, renumber[[4]int](c.cells, vertexOf))
	}
	if err != nil {
		return nil, fmt.Errorf("meshio: the elements of dimension %d do not form a mesh: %w", c.dim, err)
	}
	return mesh, nil
}

func (c *collection) dropRepeats() {
	seen := make(map[[4]int32]struct{}, len(c.cells))
	c.cells = slices.DeleteFunc(c.cells, func(cell [4]int32) bool {
		slices.Sort(cell[:c.dim+1])
		before := len(seen)
		seen[cell] = struct{}{}
		return len(seen) == before
	})
}

// corners returns the nodes that the cells use, by ascending tag.
func (c *collection) corners() []int32 {
	used := make([]bool, len(c.tags))
	for _, cell := range c.cells {
		for _, node := range cell[:c.dim+1] {
			used[node] = true
		}
	}
	var nodes []int32
	for node := range used {
		if used[node] {
			nodes = append(nodes, int32(node))
		}
	}
	slices.SortFunc(nodes, func(a, b int32) int { return cmp.Compare(c.tags[a], c.tags[b]) })
	return nodes
}

// withoutConstantAxes drops z and then y, while they are constant up to the
// rounding of a CAD kernel and more than dim columns remain.
func withoutConstantAxes(points *mat.Dense, dim int) mat.Matrix {
	var extent, rounding [3]float64
	for j := range 3 {
		lo, hi := mat.Min(points.ColView(j)), mat.Max(points.ColView(j))
		extent[j], rounding[j] = hi-lo, 0x1p-50*math.Abs(hi)
	}
	rows, cols := points.Dims()
	for cols > dim && extent[cols-1] <= max(1e-12*slices.Max(extent[:]), rounding[cols-1]) {
		cols--
	}
	return points.Slice(0, rows, 0, cols)
}

func renumber[C fem.Cell](cells [][4]int32, vertexOf []int) []C {
	out := make([]C, len(cells))
	for i, cell := range cells {
		for k := range len(out[i]) {
			out[i][k] = vertexOf[cell[k]]
		}
	}
	return out
}
