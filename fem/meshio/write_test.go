package meshio_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/fem/meshio"
	"github.com/lapfield/lapfield/internal/dev/fixture"
)

var writers = map[string]func(io.Writer, *fem.Mesh, ...meshio.Field) error{"Gmsh": meshio.WriteGmsh, "VTU": meshio.WriteVTU}

// leftHanded returns a tetrahedron of negative volume.
func leftHanded() *fem.Mesh {
	return must(fem.NewMesh(mat.NewDense(4, 3, []float64{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, math.Pi}), [][4]int{{0, 1, 3, 2}}))
}

func TestGmshRoundTripIsExact(t *testing.T) {
	meshes := []*fem.Mesh{must(fem.Line([]float64{1e-7, 1.0 / 3, 5e6 + 0.1})), must(read(sample("rim-41")))}
	for _, name := range []string{"plate-41", "sphere-41", "box-41"} {
		meshes = append(meshes, must(read(string(fixture.Bytes(t, "meshes/"+name+".msh")))))
	}
	for i, m := range meshes {
		var out strings.Builder
		if err := meshio.WriteGmsh(&out, m, meshio.Field{Name: "area", Values: m.Areas()}); err != nil {
			t.Fatal(err)
		}
		if back := must(read(out.String())); !mat.Equal(back.Points(), m.Points()) || !slices.Equal(cells(back), cells(m)) {
			t.Errorf("mesh %d changed", i)
		}
	}
}

func TestGmshViewsAndNames(t *testing.T) {
	var out strings.Builder
	if err := meshio.WriteGmsh(&out, leftHanded(), meshio.Field{Name: "κ\"\n$EndNodeData\n", Values: []float64{0.1, -2, math.NaN(), 1e300}}); err != nil {
		t.Fatal(err)
	}
	const want = "1 1 2 3 4\n$EndElements\n$NodeData\n1\n\"κ%22%0A$EndNodeData%0A\"\n1\n0\n3\n0\n1\n4\n1 0.1\n2 -2\n3 NaN\n4 1e+300\n$EndNodeData\n"
	if !strings.HasSuffix(out.String(), want) {
		t.Errorf("got\n%s\nwant it to end with\n%s", &out, want)
	}
}

type dataArray struct {
	Name string `xml:",attr"`
	Text string `xml:",chardata"`
}

func decode[T float64 | int32 | uint8](t *testing.T, a dataArray) []T {
	raw := must(base64.StdEncoding.DecodeString(a.Text))
	if size := binary.LittleEndian.Uint64(raw); size != uint64(len(raw)-8) {
		t.Fatalf("%s announces %d bytes of %d", a.Name, size, len(raw)-8)
	}
	values := make([]T, (len(raw)-8)/binary.Size(T(0)))
	must(binary.Decode(raw[8:], binary.LittleEndian, values))
	return values
}

func TestVTUHoldsTheMeshAndTheNames(t *testing.T) {
	const name = "<κ> & \"τ\"\n"
	for _, c := range []struct {
		mesh             *fem.Mesh
		points           []float64
		corners, offsets []int32
		types            []uint8
	}{
		{must(fem.Line([]float64{1, 2, 4})), []float64{1, 0, 0, 2, 0, 0, 4, 0, 0}, []int32{0, 1, 1, 2}, []int32{2, 4}, []uint8{3, 3}},
		{must(read(text22)), []float64{0, 0, 0, 2, 0, 0, 2, 1, 0, 0, 1, 0}, []int32{0, 1, 2, 0, 2, 3}, []int32{3, 6}, []uint8{5, 5}},
		{leftHanded(), []float64{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, math.Pi}, []int32{0, 1, 2, 3}, []int32{4}, []uint8{10}},
	} {
		values := c.mesh.Areas()
		values[1] = math.NaN()
		var out bytes.Buffer
		if err := meshio.WriteVTU(&out, c.mesh, meshio.Field{Name: name, Values: values}); err != nil {
			t.Fatal(err)
		}
		var file struct {
			Field  dataArray   `xml:"UnstructuredGrid>Piece>PointData>DataArray"`
			Points dataArray   `xml:"UnstructuredGrid>Piece>Points>DataArray"`
			Cells  []dataArray `xml:"UnstructuredGrid>Piece>Cells>DataArray"`
		}
		if err := xml.Unmarshal(out.Bytes(), &file); err != nil {
			t.Fatal(err)
		}
		if file.Field.Name != name || !floats.Same(decode[float64](t, file.Field), values) ||
			!slices.Equal(decode[float64](t, file.Points), c.points) || !slices.Equal(decode[int32](t, file.Cells[0]), c.corners) ||
			!slices.Equal(decode[int32](t, file.Cells[1]), c.offsets) || !slices.Equal(decode[uint8](t, file.Cells[2]), c.types) {
			t.Errorf("dimension %d:\n%s", c.mesh.Dim(), &out)
		}
	}
}

func TestWritersRefuseBeforeWriting(t *testing.T) {
	mesh, good := leftHanded(), meshio.Field{Name: "a", Values: make([]float64, 4)}
	for format, write := range writers {
		var out bytes.Buffer
		for want, err := range map[string]error{
			"nil; give a file":       write((*bytes.Buffer)(nil), mesh),
			"writer is nil":          write(nil, mesh),
			"mesh is nil":            write(&out, nil),
			`field 1 is named "a"`:   write(&out, mesh, good, good),
			`field 0 is named ""`:    write(&out, mesh, meshio.Field{Values: good.Values}),
			`"b" has 0 values for 4`: write(&out, mesh, good, meshio.Field{Name: "b"}),
			"shorten it":             meshio.WriteGmsh(&out, mesh, meshio.Field{Name: strings.Repeat(`"`, 100), Values: good.Values}),
		} {
			if !errors.Is(err, meshio.ErrInvalid) || !strings.Contains(err.Error(), want) || out.Len() > 0 {
				t.Errorf("%s: got %v and %d bytes, want %q", format, err, out.Len(), want)
			}
		}
		r, closed := io.Pipe()
		r.Close()
		if err := write(closed, mesh); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s: a closed writer gave %v", format, err)
		}
	}
}

func BenchmarkMillionTriangles(b *testing.B) {
	x := floats.Span(make([]float64, 709), 0, 1)
	mesh := must(fem.Grid(x, x))
	for format, write := range writers {
		b.Run("Write"+format, func(b *testing.B) {
			for b.Loop() {
				must(0, write(io.Discard, mesh))
			}
		})
	}
	var out strings.Builder
	must(0, meshio.WriteGmsh(&out, mesh))
	b.Run("ReadGmsh", func(b *testing.B) {
		b.SetBytes(int64(out.Len()))
		for b.Loop() {
			must(read(out.String()))
		}
	})
}
