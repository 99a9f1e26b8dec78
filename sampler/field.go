package sampler

import (
	"slices"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// A Field is a [Model] that may vary in space, stretch, drift and nest. It solves
//
//	(κ² − ∇·H∇ + b·∇)^(α/2) X = Λ̇,
//
// and with only a Model it is that model. [NewField] makes one from a local
// range, standard deviation and stretch, and from barriers.
//
// Where κ, H and the amplitude A vary slowly and there is no drift, the field is
// locally the model with that κ, its range multiplied by the root of H's eigenvalue
// along each of H's axes, and its standard deviation by A/(det H)^¼. A drift lowers
// the variance, trails a plume downstream of each jump, and needs an even α.
type Field struct {
	Model     Model
	Operator  fem.Operator // an empty Kappa means Model.Kappa, which any other replaces
	Amplitude []float64    // empty, one or one a vertex: Λ becomes EΛ + Amplitude·(Λ − EΛ)
	Nested    []Nesting    // applied to the draw, in order
}

// A Nesting maps x to Constant·x + C⁻¹Bx, with Bᵢⱼ = ∫φᵢ Direction·∇φⱼ. It
// multiplies the spectrum by Constant² + (Direction·k)², which gives ridges across
// Direction, and takes one derivative: a field of smoothness ν has fewer than ν.
type Nesting struct {
	Constant  float64
	Direction fem.Vector
}

// validate refuses what is wrong with f in this dimension on a mesh of so many
// vertices, but for what [fem.Mesh.Assemble] refuses.
func (f Field) validate(dim, vertices int) error {
	if err := checkPositive("Operator.Kappa", f.Operator.Kappa, vertices); err != nil {
		return err
	}
	if err := f.slowest().Validate(dim); err != nil {
		return err
	}
	if err := checkEach("Amplitude", f.Amplitude, vertices, "a finite number that is not negative",
		func(a float64) bool { return a >= 0 && !fault.NotFinite(a) }); err != nil {
		return err
	}
	if v, alpha := firstDrift(f.Operator), f.Model.Alpha; v >= 0 && alpha != 2*float64(int(alpha/2)) {
		return fault.Invalid("sampler: Alpha is %v, but Operator.Drift at vertex %d is %v; with a drift use an even Alpha, such as 2 or 4",
			alpha, v, f.Operator.Drift[v])
	}
	for i, n := range f.Nested {
		if fault.NotFinite(n.Constant) || slices.ContainsFunc(n.Direction[:], fault.NotFinite) {
			return fault.Invalid("sampler: Nested[%d] is %+v; use finite numbers", i, n)
		}
	}
	if count, nu := float64(len(f.Nested)), f.slowest().Smoothness(dim); count >= nu {
		return fault.Invalid("sampler: Nested has length %v, and each nesting takes a derivative, but with Alpha %v the smoothness is only %v; "+
			"raise Alpha above %v, or nest less", count, f.Model.Alpha, nu, count+float64(dim)/2)
	}
	return nil
}

// slowest returns the model with the least κ of the field.
func (f Field) slowest() Model {
	if len(f.Operator.Kappa) > 0 {
		f.Model.Kappa = slices.Min(f.Operator.Kappa)
	}
	return f.Model
}

// firstDrift returns the first vertex whose drift is not zero, or −1.
func firstDrift(op fem.Operator) int {
	return slices.IndexFunc(op.Drift, func(b fem.Vector) bool { return b != fem.Vector{} })
}

func checkPositive(name string, values []float64, vertices int) error {
	return checkEach(name, values, vertices, "a positive, finite number", func(x float64) bool { return x > 0 && !fault.NotFinite(x) })
}

// checkEach refuses a slice that is not empty, of one value or of one a vertex,
// and the first value that is not as wanted.
func checkEach(name string, values []float64, vertices int, want string, ok func(float64) bool) error {
	if err := checkLength(name, len(values), vertices); err != nil {
		return err
	}
	for v, x := range values {
		switch {
		case ok(x):
		case len(values) == 1:
			return fault.Invalid("sampler: %s[0], for every vertex, is %v; use %s", name, x, want)
		default:
			return fault.Invalid("sampler: %s at vertex %d is %v; use %s", name, v, x, want)
		}
	}
	return nil
}

func checkLength(name string, length, vertices int) error {
	if length > 1 && length != vertices {
		return fault.Invalid("sampler: %s has %d entries for %d vertices; give none, one, or one for each vertex", name, length, vertices)
	}
	return nil
}

// at returns the entry for vertex v of a slice that has one entry or one a vertex.
func at[T any](values []T, v int) T { return values[min(v, len(values)-1)] }
