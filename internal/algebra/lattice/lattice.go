// Package lattice describes the meshes whose vertices are all the combinations of
// the coordinates on one to three axes, numbered along the first axis first.
//
// Such a mesh hands out its [Lattice] as the matrix of its points. So [Of] lets
// the library tell it from other meshes, with nothing exported for that purpose.
package lattice

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Lattice is a read-only matrix with one vertex a row.
type Lattice struct {
	Axes []Axis

	// Cut tells that the areas are those of the triangles which cut each rectangle
	// from (i, j) to (i+1, j+1), and not products of widths. If both axes are even,
	// the two differ only at the four corners.
	Cut bool
}

// New returns the lattice whose areas are products of widths. Its even axes have
// exactly equal steps, so that cosines are exactly their eigenvectors.
func New(axes ...[]float64) *Lattice {
	const share = 1e-7 // leaves room for centimetres at the coordinates of a map projection
	l := new(Lattice)
	for _, x := range axes {
		a := newAxis(x, share)
		if a.Even {
			a.setSteps(func(int) float64 { return a.MeanStep() })
		}
		l.Axes = append(l.Axes, a)
	}
	return l
}

// NewCut returns the lattice whose areas are those of its triangles. Its steps are
// those of the coordinates as given.
func NewCut(x, y []float64) *Lattice {
	const share = 2e-12 // taking such steps for equal moves a solution no more than rounding does
	return &Lattice{Axes: []Axis{newAxis(x, share), newAxis(y, share)}, Cut: true}
}

// Of returns the lattice behind the points of a mesh, or nil if there is none.
func Of(points mat.Matrix) *Lattice {
	l, _ := points.(*Lattice)
	return l
}

// Len returns the number of vertices.
func (l *Lattice) Len() int { return l.Stride(len(l.Axes)) }

// Stride returns the difference between the numbers of neighbours along an axis.
func (l *Lattice) Stride(axis int) int {
	stride := 1
	for a := range axis {
		stride *= l.Axes[a].Len()
	}
	return stride
}

// Place returns the index of vertex v on each axis.
func (l *Lattice) Place(v int) (at [3]int) {
	for a := range l.Axes {
		n := l.Axes[a].Len()
		at[a], v = v%n, v/n
	}
	return at
}

// Around appends to dst the vertices that share a rectangle or brick with v, and v itself.
func (l *Lattice) Around(dst []int, v int) []int {
	at, first := l.Place(v), len(dst)
	dst = append(dst, v)
	for a := range l.Axes {
		for _, u := range dst[first:] {
			dst = l.appendAlong(dst, u, a, at[a])
		}
	}
	return dst
}

// Neighbours appends to dst the vertices next to v along an axis.
func (l *Lattice) Neighbours(dst []int, v int) []int {
	at := l.Place(v)
	for a := range l.Axes {
		dst = l.appendAlong(dst, v, a, at[a])
	}
	return dst
}

// appendAlong appends the vertices on either side of v, which has the index i on that axis.
func (l *Lattice) appendAlong(dst []int, v, axis, i int) []int {
	stride := l.Stride(axis)
	if i > 0 {
		dst = append(dst, v-stride)
	}
	if i < l.Axes[axis].Len()-1 {
		dst = append(dst, v+stride)
	}
	return dst
}

// Dims implements [mat.Matrix].
func (l *Lattice) Dims() (rows, cols int) { return l.Len(), len(l.Axes) }

// T implements [mat.Matrix].
func (l *Lattice) T() mat.Matrix { return mat.Transpose{Matrix: l} }

// At implements [mat.Matrix].
func (l *Lattice) At(v, axis int) float64 {
	if uint(v) >= uint(l.Len()) || uint(axis) >= uint(len(l.Axes)) {
		panic(mat.ErrIndexOutOfRange)
	}
	x := l.Axes[axis].X
	return x[uint32(v)/uint32(l.Stride(axis))%uint32(len(x))]
}

// section returns the product of the widths at a place, on all axes but the first.
func (l *Lattice) section(at [3]int) float64 {
	section := 1.0
	for a := 1; a < len(l.Axes); a++ {
		section *= l.Axes[a].Widths[at[a]]
	}
	return section
}

// Areas fills dst with the areas of the vertices from first on, and returns it.
func (l *Lattice) Areas(dst []float64, first int) []float64 {
	x := &l.Axes[0]
	for done := 0; done < len(dst); {
		at := l.Place(first + done)
		row := dst[done:][:min(len(dst)-done, x.Len()-at[0])]
		if l.Cut {
			// A vertex has a third of the rectangles to its south-west and north-east,
			// whose diagonals end at it, and a sixth of the other two.
			west, east := x.Steps[at[0]:][:len(row)], x.Steps[at[0]+1:][:len(row)]
			south, north := l.Axes[1].Steps[at[1]], l.Axes[1].Steps[at[1]+1]
			for i := range row {
				row[i] = (float64(west[i]*(south+south+north)) + float64(east[i]*(south+north+north))) / 6
			}
		} else {
			floats.ScaleTo(row, l.section(at), x.Widths[at[0]:][:len(row)])
		}
		done += len(row)
	}
	return dst
}

// LogAreas returns Σ log a. On a cut lattice the axes must be even.
func (l *Lattice) LogAreas() (sum float64) {
	for _, axis := range l.Axes {
		for _, width := range axis.Widths {
			sum += float64(l.Len()/axis.Len()) * math.Log(width)
		}
	}
	if l.Cut {
		sum += 2 * math.Log(4.0/3*2.0/3)
	}
	return sum
}

// Sample returns the vertices of the least and the greatest product of widths, and
// some dozens more that are spread over the lattice.
func (l *Lattice) Sample() []int32 {
	var least, most int
	for a := range l.Axes {
		low, high := floats.MinIdx(l.Axes[a].Widths), floats.MaxIdx(l.Axes[a].Widths)
		least, most = least+low*l.Stride(a), most+high*l.Stride(a)
	}
	sample := []int32{int32(least), int32(most), int32(l.Axes[0].Len() - 1)} // where a cut leaves the least
	for i := range 64 {
		_, share := math.Modf(float64(i) * math.Phi) // which falls in step with no axis
		sample = append(sample, int32(share*float64(l.Len())))
	}
	return sample
}

// OnRim reports whether a place is at an end of some axis.
func (l *Lattice) OnRim(at [3]int) bool {
	for a := range l.Axes {
		if at[a] == 0 || at[a] == l.Axes[a].Len()-1 {
			return true
		}
	}
	return false
}

// Even tells whether all axes are.
func (l *Lattice) Even() bool {
	for _, a := range l.Axes {
		if !a.Even {
			return false
		}
	}
	return true
}
