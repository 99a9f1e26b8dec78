package noise_test

import (
	"fmt"
	"log"

	"github.com/lapfield/lapfield/noise"
)

// The variance is proportional to the area, but on a small one it comes from rare jumps.
func ExampleLaw_Draw() {
	law := noise.Law{Family: noise.Laplace, Tau: 1, Sigma: 1}
	lambda, err := law.Draw(nil, []float64{100, 1, 0.1, 0.01}, 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2g\n", lambda)
	// Output: [10 -0.46 -0.33 0.00033]
}
