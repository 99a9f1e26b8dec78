package krige

import (
	"math"

	"github.com/james-bowman/sparse/blas"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// The limits of a sum.
const (
	MostFields   = 8       // more scales than any survey can tell apart
	MostVertices = 1 << 23 // of a mesh: even in the plane, the factor of more would exceed its limit

	mostNeighbours = 1000 // those of a vertex all meet each other in Q

	// A fit holds several arrays of the size of Q and of the trend, so that at this many
	// entries it takes over 8 GB.
	mostEntries = min(1<<28, math.MaxInt/64)

	mostNumbers = min(1<<30, math.MaxInt/16) // in a table that is held once
)

// checkSize refuses a problem for all that can be told before any work.
func checkSize(fields []Field, bases []*blas.SparseMatrix, coefficients int) error {
	var unknowns, touched int64 // the latter by one measurement
	for _, f := range fields {
		for i := range f.Areas {
			if count := len(f.Row(i)) - 1; count > mostNeighbours {
				return fault.TooLarge("vertex %d has %d neighbours; use a mesh with at most %d", i, count, mostNeighbours)
			}
		}
		unknowns += int64(1+f.Poles) * int64(len(f.Areas))
		touched += int64(1+f.Poles) * int64(f.Mesh.Dim()+1)
	}
	switch points := int64(bases[0].I); {
	case int64(coefficients)*(unknowns+points) > mostEntries:
		return fault.TooLarge("%d coefficients times %d vertices and points exceed the limit of %d; use fewer", coefficients, unknowns+points, mostEntries)
	case points*touched*touched > mostNumbers:
		return fault.TooLarge("%d points each join %d unknowns, which makes over %d products; use fewer points or fields, or a whole Alpha",
			points, touched, mostNumbers)
	}
	return nil
}

var errTooDense = fault.TooLarge("the posterior precision would have over %d entries; use coarser meshes, fewer fields, or a lower or whole Alpha", mostEntries)

// Afford refuses a sampler's table of too many numbers.
func Afford(numbers int64) error {
	if numbers > mostNumbers {
		return fault.TooLarge("sampling takes %d MB, above the limit of %d; use a coarser mesh, fewer covariates or the Gaussian family",
			numbers>>17, mostNumbers>>17)
	}
	return nil
}
