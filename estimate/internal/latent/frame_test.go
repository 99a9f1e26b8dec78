package latent

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapfield/lapfield/estimate/internal/latent/survey"
)

func TestFrameOnTheGlobeIsEastAndNorth(t *testing.T) {
	// A cross about 90°E, 30°S.
	frame := FrameOf(2, must(survey.OnEarth(mat.NewDense(4, 2, []float64{89, -30, 91, -30, 90, -31, 90, -29}))))
	if east, north := []float64{-1, 0, 0}, []float64{0, 0.5, math.Sqrt(0.75)}; !floats.EqualApprox(frame[0][:], east, 1e-3) || !floats.EqualApprox(frame[1][:], north, 1e-3) {
		t.Errorf("the frame is %v, want %v and %v", frame, east, north)
	}
}

// A long strip bulges by more than its width, so the plane that fits it best stands on edge.
func TestFrameOfAStripLiesOnTheGlobe(t *testing.T) {
	for _, width := range []float64{0, 0.2, 10} { // degrees
		var degrees []float64
		for lat := 20.0; lat <= 40; lat++ {
			degrees = append(degrees, -width/2, lat, width/2, lat)
		}
		frame := FrameOf(2, must(survey.OnEarth(mat.NewDense(len(degrees)/2, 2, degrees))))
		if !floats.EqualApprox(frame[0][:], []float64{0, 1, 0}, 0.01) || !floats.EqualApprox(frame[1][:], []float64{-0.5, 0, math.Sqrt(0.75)}, 0.01) {
			t.Errorf("a strip %v° wide has the frame %v", width, frame)
		}
	}
}
