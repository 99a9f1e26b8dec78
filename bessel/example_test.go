package bessel_test

import (
	"fmt"

	"github.com/lapfield/lapfield/bessel"
)

func ExampleK() {
	fmt.Printf("%.10f\n", bessel.K(0, 1))
	// Output: 0.4210244382
}

func ExampleLogK() {
	// K underflows here, and its logarithm and ratios do not.
	fmt.Println(bessel.K(0.5, 1000))
	fmt.Printf("%.4f %.4f\n", bessel.LogK(0.5, 1000), bessel.Ratio(0.5, 1000))
	// Output:
	// 0
	// -1003.2281 1.0010
}

func ExampleOrderDeriv() {
	// At ν = 1 the derivative of K in its order is K₀(x)/x.
	fmt.Printf("%.8f %.8f\n", bessel.OrderDeriv(1, 2), bessel.K(0, 2)/2/bessel.K(1, 2))
	// Output: 0.40715388 0.40715388
}
