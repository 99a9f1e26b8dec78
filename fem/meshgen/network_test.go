package meshgen_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/fem/meshgen"
)

// By images, the variance where n long lines meet is 2/n of that along one.
func TestVarianceAtAJunction(t *testing.T) {
	lines := shape{xy(-20, 0, 20, 0), xy(0, 0, 6, 8, 6, 20), xy(-10, -10, -10, 0, -10, 10)}
	mesh := must(meshgen.Network(append(lines.matrices(), xy(-10, 0, -12, 0).matrix()), &meshgen.Options{MaxEdge: 0.02}))
	f := withRange(2, 2, 1)
	for i, got := range f.varianceOn(t, mesh, xy(10, 0, 6, 8, 0, 0, -10, 0, 20, 0).matrix()) {
		checkNear(t, "the variance", got, []float64{1, 1, 2.0 / 3, 2.0 / 4, 2}[i]*f.variance(1), 0.001)
	}
}

func TestNetworkJoinsWhatMeets(t *testing.T) {
	for name, c := range map[string]struct {
		lines        shape
		cutoff       float64
		length       float64
		ends, pieces int
	}{
		"end to end":      {shape{xy(0, 0, 3, 4), xy(6, 0, 3, 4)}, 0, 10, 2, 1},
		"end on a side":   {shape{xy(0, 0, 10, 0), xy(3, 4, 3, 0), xy(7, 0, 7, -2)}, 0, 16, 4, 1},
		"bridge":          {shape{xy(0, 0, 10, 0), xy(3, 4, 3, -4)}, 0, 18, 4, 2},
		"crossroads":      {shape{xy(0, 0, 3, 0, 10, 0), xy(3, 4, 3, 0, 3, -4)}, 0, 18, 4, 1},
		"loop":            {shape{xy(0, 0, 3, 0, 3, 4, 0, 0)}, 0, 12, 0, 1},
		"end on itself":   {shape{xy(0, 0, 10, 0, 10, 4, 7, 0)}, 0, 19, 1, 1},
		"given twice":     {shape{xy(0, 0, 5, 0, 5, 0, 9, 0), xy(9, 0, 5, 0), xy(1, 0, 2, 0)}, 0, 9, 2, 1},
		"end on a copy":   {shape{xy(0, 0, 8, 0), xy(8, 0, 0, 0), xy(4, 3, 4, 0)}, 0, 11, 3, 1},
		"end on overlap":  {shape{xy(0, 0, 6, 0), xy(2, 0, 8, 0), xy(4, 3, 4, 0)}, 0, 11, 3, 1},
		"end on a bridge": {shape{xy(0, 0, 10, 0), xy(3, 4, 3, -4), xy(6, 4, 3, 0)}, 0, 23, 5, 1},
		"end near a copy": {shape{xy(0, 0, 8, 0), xy(8, 0, 0, 0), xy(4, 0.1, 4, 3.1)}, 0.2, 3 + 2*math.Hypot(4, 0.1), 3, 1},
		"gap":             {shape{xy(0, 0, 8, 0), xy(4, 0.1, 4, 3.1)}, 0, 11, 4, 2},
		"gap cut off":     {shape{xy(0, 0, 8, 0), xy(4, 0.1, 4, 0.15, 4, 3.1)}, 0.2, 3 + 2*math.Hypot(4, 0.1), 3, 1},
		"ends cut off":    {shape{xy(0, 0, 4, 0), xy(4.1, 0, 9, 0)}, 0.2, 9, 2, 1},
		"nearest of many": {shape{xy(0, -0.1, 8, -0.1), xy(0, 1, 0, 0.3, 8, 0.3, 8, 1), xy(4, 0, 4, -3)}, 0.35, 12.4 + 2*math.Hypot(4, 0.1), 5, 2},
	} {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, 10, func(rng *rand.Rand) {
				at := randomPlacement(rng)
				var lines shape
				for _, line := range c.lines {
					lines = append(lines, at.of(line))
				}
				edge := at.scale * logUniform(rng, 0.1, 20)
				mesh := must(meshgen.Network(lines.matrices(), &meshgen.Options{MaxEdge: edge, Cutoff: at.scale * c.cutoff}))
				s := meshgen.Summarize(mesh)
				checkNear(t, "the length", s.Measure, at.scale*c.length, 1e-9)
				if len(mesh.Boundary()) != c.ends || pieces(mesh) != c.pieces || s.MaxEdge > edge {
					t.Fatalf("%d ends and %d pieces of %v", len(mesh.Boundary()), pieces(mesh), s)
				}
			})
		})
	}
}

func TestNetworkInSpaceKeepsItsLevelsAndDirections(t *testing.T) {
	road, flyover := mat.NewDense(2, 3, []float64{0, 0, 0, 8, 0, 0}), mat.NewDense(3, 3, []float64{4, -4, 0, 4, 0, 3, 4, 4, 0})
	mesh := must(meshgen.Network([]mat.Matrix{road, flyover}, &meshgen.Options{Range: 4}))
	if s := meshgen.Summarize(mesh); pieces(mesh) != 2 || math.Abs(s.Measure-18) > 1e-12 || s.MaxEdge > 0.5 || s.MinEdge < 0.4 {
		t.Errorf("%d pieces of %v", pieces(mesh), s)
	}
	for c := range mesh.NumCells() {
		if from, to := vecOf(mesh.Points(), mesh.Cell(c)[0]), vecOf(mesh.Points(), mesh.Cell(c)[1]); to.X+to.Y <= from.X+from.Y {
			t.Fatalf("cell %d runs from %v to %v", c, from, to)
		}
	}
}

func TestNetworkNamesTheFault(t *testing.T) {
	line := xy(0, 0, 1, 0).matrix()
	for phrase, lines := range map[string][]mat.Matrix{
		"no lines":           nil,
		"lines[1] is nil":    {line, nil},
		"lines[1] is 1 × 2":  {line, xy(0, 0).matrix()},
		"lines[1] is 2 × 3":  {line, mat.NewDense(2, 3, nil)},
		"row 1 of lines[0]":  {xy(0, 0, math.NaN(), 0).matrix()},
		"lines have no leng": {xy(0, 0, 0, 0).matrix()},
	} {
		_, err := meshgen.Network(lines, nil)
		checkError(t, err, meshgen.ErrInvalid, phrase)
	}
}
