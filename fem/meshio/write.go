package meshio

import (
	"bufio"
	"fmt"
	"io"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A Field is a named value at each vertex. The names in a file must differ and
// not be empty. Values need not be finite.
type Field struct {
	Name   string
	Values []float64
}

// write checks all arguments, escapes the names, and only then has body write.
func write(w io.Writer, mesh *fem.Mesh, fields []Field, escape func(string) (string, error), body func(*bufio.Writer, []Field)) error {
	if fault.IsNil(w) {
		return fault.Invalid("meshio: the writer is nil; give a file or a buffer")
	}
	if mesh.NumVertices() == 0 {
		return fault.Invalid("meshio: the mesh is nil or empty; give one")
	}
	escaped, taken := make([]Field, len(fields)), make(map[string]bool)
	for i, f := range fields {
		name, err := escape(f.Name)
		switch {
		case err != nil:
			return err
		case name == "" || taken[name]:
			return fault.Invalid("meshio: field %d is named %q; give each field a name of its own", i, f.Name)
		case len(f.Values) != mesh.NumVertices():
			return fault.Invalid("meshio: field %q has %d values for %d vertices; give one for each", f.Name, len(f.Values), mesh.NumVertices())
		}
		escaped[i], taken[name] = Field{name, f.Values}, true
	}
	out := bufio.NewWriterSize(w, 1<<16) // which keeps the first error for Flush
	body(out, escaped)
	if err := out.Flush(); err != nil {
		return fmt.Errorf("meshio: %w", err)
	}
	return nil
}

// spacePoints returns the vertices, padded with zeros to three coordinates.
func spacePoints(mesh *fem.Mesh) *mat.Dense {
	points := mat.NewDense(mesh.NumVertices(), 3, nil)
	points.Copy(mesh.Points())
	return points
}

// orient turns a tetrahedron to the positive volume that both formats expect.
func orient(cell []int, points *mat.Dense) []int {
	if len(cell) < 4 {
		return cell
	}
	side := func(k int) r3.Vec {
		p, q := points.RawRowView(cell[0]), points.RawRowView(cell[k])
		return r3.Vec{X: q[0] - p[0], Y: q[1] - p[1], Z: q[2] - p[2]}
	}
	if r3.Dot(r3.Cross(side(1), side(2)), side(3)) < 0 {
		cell[2], cell[3] = cell[3], cell[2]
	}
	return cell
}
