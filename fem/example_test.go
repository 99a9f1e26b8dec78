package fem_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem"
)

func ExampleNewMesh() {
	points := mat.NewDense(4, 2, []float64{0, 0, 3, 0, 3, 2, 0, 2})
	mesh, err := fem.NewMesh(points, [][3]int{{0, 1, 2}, {0, 2, 3}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mesh.Dim(), mesh.Areas())
	// Output: 2 [2 1 2 1]
}

func ExampleLine() {
	mesh, err := fem.Line([]float64{0, 1, 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(mesh.K(2)))
	// Output:
	// ⎡ 3  -1   0⎤
	// ⎢-1   6  -1⎥
	// ⎣ 0  -1   3⎦
}

func ExampleGrid() {
	mesh, err := fem.Grid([]float64{0, 1, 2}, []float64{0, 1, 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mesh.NumVertices(), mesh.NumCells(), mesh.Boundary())
	// Output: 9 8 [0 1 2 3 5 6 7 8]
}

func ExampleMesh_Basis() {
	mesh, err := fem.Grid([]float64{0, 1}, []float64{0, 1})
	if err != nil {
		log.Fatal(err)
	}
	phi, err := mesh.Basis(mat.NewDense(2, 2, []float64{0.5, 0, 0.75, 0.25}))
	if err != nil {
		log.Fatal(err)
	}
	values := make([]float64, 2) // MulVecTo adds to these zeros
	phi.MulVecTo(values, false, []float64{0, 10, 100, 110})
	fmt.Println(values)

	_, err = mesh.Basis(mat.NewDense(1, 2, []float64{5, 5}))
	fmt.Println(err)
	// Output:
	// [5 32.5]
	// fem: point 0 at (5, 5) lies outside the mesh; widen the mesh or drop the point
}
