package fem

import (
	"slices"

	"github.com/lapfield/lapfield/internal/fault"
	"github.com/lapfield/lapfield/internal/huge"
)

// Line returns the mesh whose vertex i is x[i] and whose cell i joins x[i] and
// x[i+1]. x must have at least two values, and rise or fall strictly.
func Line(x []float64) (*Mesh, error) {
	if err := checkAxis("x", x); err != nil {
		return nil, err
	}
	if err := checkSize(int64(len(x)), int64(len(x)-1)); err != nil {
		return nil, err
	}
	cells := make([]int32, 0, 2*(len(x)-1))
	for i := range int32(len(x) - 1) {
		cells = append(cells, i, i+1)
	}
	return assembled(coordinates{slices.Clone(x), len(x), 1}, 1, cells)
}

// Grid returns the mesh whose vertex j*len(x)+i is (x[i], y[j]), with each
// rectangle cut into two triangles from (i, j) to (i+1, j+1). x and y must each
// have at least two values, and rise or fall strictly.
func Grid(x, y []float64) (*Mesh, error) {
	if err := checkAxis("x", x); err != nil {
		return nil, err
	}
	if err := checkAxis("y", y); err != nil {
		return nil, err
	}
	if err := checkSize(int64(len(x))*int64(len(y)), 2*int64(len(x)-1)*int64(len(y)-1)); err != nil {
		return nil, err
	}
	points := huge.Make[float64](2 * len(x) * len(y))[:0]
	for _, yj := range y {
		for _, xi := range x {
			points = append(points, xi, yj)
		}
	}
	nx, ny := int32(len(x)), int32(len(y))
	cells := huge.Make[int32](6 * (len(x) - 1) * (len(y) - 1))[:0]
	for j := range ny - 1 {
		for i := range nx - 1 {
			v := j*nx + i
			cells = append(cells, v, v+1, v+nx+1, v, v+nx+1, v+nx)
		}
	}
	return assembled(coordinates{points, len(x) * len(y), 2}, 2, cells)
}

func checkAxis(name string, x []float64) error {
	if len(x) < 2 {
		return fault.Invalid("fem: %s has length %d; give at least 2 values", name, len(x))
	}
	if i := firstNonFinite(x); i >= 0 {
		return fault.Invalid("fem: %s[%d] is %v; give finite coordinates", name, i, x[i])
	}
	for i := 1; i < len(x); i++ {
		if x[i] == x[i-1] || (x[i] > x[i-1]) != (x[1] > x[0]) {
			return fault.Invalid("fem: %s[%d] = %v follows %v; sort %s and remove repeated values", name, i, x[i], x[i-1], name)
		}
	}
	return nil
}

func assembled(points coordinates, dim int, cells []int32) (*Mesh, error) {
	m := &Mesh{points: points, dim: dim, cells: cells}
	if err := m.assemble(); err != nil {
		return nil, err
	}
	return m, nil
}
