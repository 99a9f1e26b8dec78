package besselk

// dual is a value with its derivative in the order. Arithmetic on duals carries
// the derivative through a method exactly, where a difference would lose digits.
type dual struct{ v, d float64 }

func (a dual) add(b dual) dual      { return dual{a.v + b.v, a.d + b.d} }
func (a dual) sub(b dual) dual      { return dual{a.v - b.v, a.d - b.d} }
func (a dual) mul(b dual) dual      { return dual{a.v * b.v, a.d*b.v + a.v*b.d} }
func (a dual) scale(c float64) dual { return dual{c * a.v, c * a.d} }

func (a dual) inverse() dual {
	r := 1 / a.v
	return dual{r, -a.d * r * r}
}

// polynomial returns Σ c[k] xᵏ.
func polynomial(c []float64, x dual) dual {
	var sum, slope float64
	for k := len(c) - 1; k >= 0; k-- {
		sum, slope = sum*x.v+c[k], slope*x.v+sum
	}
	return dual{sum, slope * x.d}
}
