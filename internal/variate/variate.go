// Package variate draws the noise Λ = γτa + μV + σ√V Z of a mesh, many values
// at a time.
//
// A value is a pure function of the seed, the index of the draw and the number
// of the vertex. Attempt k at a value reads the Philox sites vertex + 2³²·2k and
// vertex + 2³²·(2k+1), which give four uniform numbers:
//
//	site 2k      u, which accepts or chooses a root; b, the boost of a gamma shape below 1
//	site 2k + 1  the radius and angle of two normal numbers, x for V and z for Z
//
// Only gamma weights need more than attempt 0, and they keep its b. Values are
// made in batches that fit the first-level cache, by short kernels that take
// whole columns. The few that are rejected wait in a second batch until it is
// full, so that retries run at vector speed too.
//
// The kernels of every instruction set perform the same operations, and give the
// same bits.
package variate

import (
	"math"

	"github.com/lapfield/lapfield/internal/fault"
	"github.com/lapfield/lapfield/internal/isa"
)

// Family is the law of V. It has the values of the public noise.Family.
type Family int

// The families.
const (
	Gamma Family = iota
	InverseGaussian
	Constant
)

// Law holds the parameters of Λ, which must be finite.
type Law struct {
	Family                Family
	Tau, Sigma, Mu, Gamma float64
}

// The range of the shape τa. At maxShape, rounding V moves it by a millionth of
// its standard deviation.
const (
	minShape = 0x1p-1022
	maxShape = 1e20
)

// Noise draws Λ at a list of vertices. It is safe for concurrent use.
type Noise struct {
	law      Law
	areas    []float64
	vertices []int32
	seed     uint64
	kernels  *kernels
	boosted  bool // some gamma shapes are below 1
	sparse   bool // most gamma weights underflow
}

// New returns the noise whose row i is that of vertex vertices[i], with area
// areas[i]. Nil vertices stand for 0, 1, 2, … The slices are kept. Errors have
// no package prefix.
func New(law Law, areas []float64, vertices []int32, seed uint64) (Noise, error) {
	if len(areas) > math.MaxInt32-1 {
		return Noise{}, fault.TooLarge("%d areas are more than 2³¹ − 2; use a coarser mesh", len(areas))
	}
	if law.Family == Constant { // γτa and μV may cancel
		law.Gamma, law.Mu = law.Gamma+law.Mu, 0
	}
	if law.Gamma == 0 { // not −0, whose sign would depend on the path taken
		law.Gamma = 0
	}
	n := Noise{law: law, areas: areas, vertices: vertices, seed: seed, kernels: &kernelSets[isa.Best()]}
	survivors := 0.0
	for row, area := range areas {
		shape := law.Tau * area
		if !(shape >= minShape && shape <= maxShape) {
			if err := n.checkExtreme(row); err != nil {
				return Noise{}, err
			}
		}
		n.boosted = n.boosted || shape < 1
		survivors += min(1, sieveSlope*shape)
	}
	n.sparse = law.Family == Gamma && 2*survivors < float64(len(areas))
	return n, nil
}

// checkExtreme judges a row whose shape is out of the usual range.
func (n *Noise) checkExtreme(row int) error {
	area, vertex := n.areas[row], n.vertex(row)
	switch shape := n.law.Tau * area; {
	case !(area > 0) || math.IsInf(area, 1):
		return fault.Invalid("area %d is %v; areas must be positive and finite", vertex, area)
	case shape < minShape || math.IsInf(shape, 1):
		return fault.Invalid("Tau %v times area %d, %v, is beyond the range of float64; bring Tau nearer to 1/area", n.law.Tau, vertex, area)
	case n.law.Family != Constant:
		return fault.Invalid("Tau %v times area %d, %v, is above %v, where rounding hides the spread of V; use the Gaussian family",
			n.law.Tau, vertex, area, maxShape)
	}
	return nil
}

func (n *Noise) vertex(row int) uint64 {
	if n.vertices == nil {
		return uint64(row)
	}
	return uint64(n.vertices[row])
}
