package meshgen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// holes describes points that follow one another along an axis, as down boreholes.
// It is zero for other points.
type holes struct {
	axis        int
	step, apart float64 // along that axis, and across it
}

const (
	holeSample = 63 // points are enough for a median
	holeRatio  = 3  // the step is at least this many times shorter along holes than across
	holeLayers = 48 // a fit's time grows with their number, while the rest of the mesh stays coarse
)

// findHoles compares the typical steps from a point to its neighbours along each axis.
func findHoles(points []r3.Vec) holes {
	places, _ := distinct(points)
	var steps [3][]float64
	for n := range min(holeSample, len(places)) {
		for k, step := range stepsFrom(places, places[int64(n)*int64(len(places))/int64(min(holeSample, len(places)))]) {
			steps[k] = append(steps[k], step)
		}
	}
	var median [3]float64
	for k := range steps {
		slices.Sort(steps[k])
		median[k] = steps[k][len(steps[k])/2]
	}
	k := floats.MinIdx(median[:])
	// A little over the step, so that rounding does not add a layer to even samples.
	h := holes{k, 1.002 * median[k], min(median[(k+1)%3], median[(k+2)%3])}
	if !(holeRatio*h.step < h.apart) {
		return holes{}
	}
	depths := make([]float64, len(places))
	for i, p := range places {
		depths[i] = coordinates(p)[k]
	}
	slices.Sort(depths)
	for layersHolding(depths, h.step) > holeLayers {
		h.step *= 1.25
	}
	return h
}

// stepsFrom returns for each axis the distance from p to the nearest of the places
// that lie more along that axis than along the others, or +Inf.
func stepsFrom(places []r3.Vec, p r3.Vec) [3]float64 {
	steps := [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)}
	for _, q := range places {
		offset := [3]float64{math.Abs(q.X - p.X), math.Abs(q.Y - p.Y), math.Abs(q.Z - p.Z)}
		if k := floats.MaxIdx(offset[:]); q != p {
			steps[k] = min(steps[k], offset[k])
		}
	}
	return steps
}

// layersHolding returns how many layers of a thickness hold one of the rising depths.
func layersHolding(depths []float64, thickness float64) (count int) {
	previous := -1.0
	for _, depth := range depths {
		if layer := math.Floor((depth - depths[0]) / thickness); layer != previous {
			count, previous = count+1, layer
		}
	}
	return count
}
