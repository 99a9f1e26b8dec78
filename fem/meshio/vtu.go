package meshio

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
)

// WriteVTU writes the mesh as a VTK XML unstructured grid, a .vtu file for
// ParaView, with the fields as point data. Numbers keep all their bits, and
// tetrahedra are turned to a positive volume. Names are escaped; a character
// that XML cannot hold becomes U+FFFD.
func WriteVTU(w io.Writer, mesh *fem.Mesh, fields ...Field) error {
	return write(w, mesh, fields, escapeXML, func(out *bufio.Writer, fields []Field) {
		points := spacePoints(mesh)
		corners, offsets, types := vtkCells(mesh, points)
		fmt.Fprint(out, xml.Header)
		fmt.Fprint(out, `<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">`+"\n")
		fmt.Fprintf(out, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n", mesh.NumVertices(), mesh.NumCells())
		if len(fields) > 0 {
			fmt.Fprintf(out, "<PointData Scalars=\"%s\">\n", fields[0].Name)
			for _, f := range fields {
				writeArray(out, `type="Float64" Name="`+f.Name+`"`, f.Values)
			}
			fmt.Fprint(out, "</PointData>\n")
		}
		fmt.Fprint(out, "<Points>\n")
		writeArray(out, `type="Float64" Name="Points" NumberOfComponents="3"`, points.RawMatrix().Data)
		fmt.Fprint(out, "</Points>\n<Cells>\n")
		writeArray(out, `type="Int32" Name="connectivity"`, corners)
		writeArray(out, `type="Int32" Name="offsets"`, offsets)
		writeArray(out, `type="UInt8" Name="types"`, types)
		fmt.Fprint(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
	})
}

func escapeXML(name string) (string, error) {
	var escaped strings.Builder
	err := xml.EscapeText(&escaped, []byte(name))
	return escaped.String(), err
}

func vtkCells(mesh *fem.Mesh, points *mat.Dense) (corners, offsets []int32, types []uint8) {
	const line, triangle, tetra = 3, 5, 10
	n := mesh.NumCells()
	corners, offsets = make([]int32, 0, n*(mesh.Dim()+1)), make([]int32, n)
	for c := range n {
		for _, v := range orient(mesh.Cell(c), points) {
			corners = append(corners, int32(v))
		}
		offsets[c] = int32(len(corners))
	}
	return corners, offsets, bytes.Repeat([]uint8{[...]uint8{1: line, 2: triangle, 3: tetra}[mesh.Dim()]}, n)
}

// writeArray writes the size of the values and then the values, in base 64.
// Errors stay in out.
func writeArray[T float64 | int32 | uint8](out *bufio.Writer, attributes string, values []T) {
	fmt.Fprintf(out, `<DataArray %s format="binary">`, attributes)
	encoder := base64.NewEncoder(base64.StdEncoding, out)
	_ = binary.Write(encoder, binary.LittleEndian, uint64(len(values))*uint64(binary.Size(values[0])))
	for chunk := range slices.Chunk(values, 1<<12) {
		_ = binary.Write(encoder, binary.LittleEndian, chunk)
	}
	encoder.Close()
	fmt.Fprint(out, "</DataArray>\n")
}
