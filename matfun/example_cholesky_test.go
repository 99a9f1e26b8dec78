package matfun_test

import (
	"fmt"
	"log"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/matfun"
)

// The solution of (κ² − Δ)x = 1 with no flow through the boundary is 1/κ².
func ExampleCholesky() {
	mesh, err := fem.Grid([]float64{0, 1, 2}, []float64{0, 1})
	if err != nil {
		log.Fatal(err)
	}
	factor, err := matfun.NewCholesky(mesh.K(2), &matfun.Options{Points: mesh.Points()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", factor.Solve(nil, mesh.Areas()))

	if err := factor.Refactor(mesh.K(10)); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", factor.Solve(nil, mesh.Areas()))
	// Output:
	// [0.25 0.25 0.25 0.25 0.25 0.25]
	// [0.01 0.01 0.01 0.01 0.01 0.01]
}
