package meshgen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/lapfield/lapfield/fem"
	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

// boxBudget bounds the vertices of a box that grades itself, whose every layer runs
// through the whole mesh. An even default has up to 36,000.
const boxBudget = 50_000

func aroundSpace(points mat.Matrix, opts *Options) (*fem.Mesh, error) {
	o, err := opts.resolve("Around in three dimensions", "MaxEdge", "NearEdge", "Margin", "Range")
	if err != nil {
		return nil, err
	}
	places := spacePoints(points)
	if onOneSphere(places) {
		return nil, fault.Invalid("meshgen: the points lie on a sphere about the origin; use AroundSphere for its surface, or Box for the volume")
	}
	var axes [3]boxAxis
	var lo, hi [3]float64
	for k := range axes {
		axes[k].at = mat.Col(nil, k, points)
		lo[k], hi[k] = floats.Min(axes[k].at), floats.Max(axes[k].at)
	}
	diameter := floats.Distance(lo[:], hi[:], 2)
	unit, err := unitAbove(max(-floats.Min(lo[:]), floats.Max(hi[:])) + 2*max(o.Margin, diameter))
	if err != nil {
		return nil, err
	}
	o.Range *= 0.8 // at a given α, a field is rougher in a volume
	s, err := o.scales(diameter/unit, unit, clamp(1.5*math.Cbrt(float64(len(places))), 10, 20))
	if err != nil {
		return nil, err
	}
	spacing, margin := unit*s.edge/math.Sqrt(3), unit*s.margin

	graded, widest := false, spacing
	if o.NearEdge > 0 || s.near == 0 {
		var clustered bool
		if graded, clustered = setSteps(&axes, places, s, unit); clustered && o.MaxEdge == 0 {
			widest = math.Inf(1)
		}
	}
	step, filling := min(spacing, margin)/2, 1.0
	for k := range axes {
		filling *= 1 + parts(hi[k]-lo[k]+2*step, widest)
	}
	if err := cmp.Or(o.affordHull(filling, points, opts), checkEdge(unit*s.edge, points)); err != nil {
		return nil, err
	}

	var x [3][]float64
	layOut := func() (vertices float64) {
		vertices = 1
		for k := range axes {
			if graded {
				x[k] = axes[k].layers(widest, margin, o.MaxVertices)
			} else {
				x[k], _ = padded(appendEven([]float64{lo[k] - step}, hi[k]+step, spacing), margin-step)
			}
			vertices *= float64(len(x[k]))
		}
		return vertices
	}
	for vertices := layOut(); vertices > boxBudget && s.near == 0 && coarsen(&axes, x, spacing); {
		vertices = layOut()
	}
	return o.box(x[0], x[1], x[2], "raise MaxEdge, NearEdge or Range")
}

// setSteps sets the step that each place wants along each axis. It reports whether
// any is shorter than MaxEdge gives, and whether NearEdge or a cluster makes it so.
func setSteps(axes *[3]boxAxis, places []r3.Vec, s scales, unit float64) (graded, clustered bool) {
	h := findHoles(places)
	edges := s.edgesAt(places, 3, h.apart)
	spacing := unit * s.edge / math.Sqrt(3)
	h.step = max(h.step, unit*s.least)
	drilled := h.apart > 0 && h.step < spacing/2
	for k := range axes {
		axes[k].step = make([]float64, len(edges))
		for i, edge := range edges {
			step := unit * edge / math.Sqrt(3)
			if drilled && k == h.axis {
				step = min(step, h.step)
			} else if drilled && s.near > 0 {
				step = max(step, min(h.apart/3, spacing))
			}
			axes[k].step[i] = step
		}
	}
	clustered = slices.Min(edges) < s.edge
	return clustered || drilled, clustered
}

// coarsen lengthens the steps, up to spacing, of the axis that has the most layers
// among those that can be coarsened, and reports whether there is one.
func coarsen(axes *[3]boxAxis, layers [3][]float64, spacing float64) bool {
	most := -1
	for k := range axes {
		if len(axes[k].step) > 0 && slices.Min(axes[k].step) < spacing && (most < 0 || len(layers[k]) > len(layers[most])) {
			most = k
		}
	}
	if most < 0 {
		return false
	}
	for i, step := range axes[most].step {
		axes[most].step[i] = min(math.Sqrt2*step, spacing)
	}
	return true
}
