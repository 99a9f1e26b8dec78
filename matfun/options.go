package matfun

import "gonum.org/v1/gonum/mat"

// Options adjusts [NewCholesky] and [NewPower]. Nil, or a zero field, means the default.
type Options struct {
	// Points optionally gives the position of each unknown, one a row, in 1 to 3
	// columns. It makes the ordering faster, and changes results only by rounding.
	Points mat.Matrix

	// Tol is the relative error of a fractional power; zero means 1e-8.
	Tol float64

	// Route forces one method for a power; zero means [Automatic].
	Route Route

	// Workers is the most goroutines to use; zero means GOMAXPROCS.
	Workers int
}
