// Package besselk evaluates the modified Bessel function K together with its
// neighbours in the order and its derivative in the order, all in one pass.
//
// Three methods cover the plane of order ν and argument x: Debye's expansion
// far from the origin, and near it the recurrence in the order, started from
// Temme's series for small x and from Miller's algorithm for the rest.
package besselk

import "math"

// Values describes K_ν(x). No field overflows or underflows because K does.
//
// Up − Down = 2ν/x, but the smaller of the two cannot be had from the larger
// without cancellation, so both are given.
type Values struct {
	Log       float64 // log K_ν(x)
	LogScaled float64 // log(eˣ K_ν(x))
	Up        float64 // K_{ν+1}(x) / K_ν(x)
	Down      float64 // K_{ν−1}(x) / K_ν(x)
	Deriv     float64 // ∂ log K_ν(x) / ∂ν
}

const (
	temmeLimit = 2 // the largest x for Temme's series, which cancels as e^(2x)

	// Far is the distance of (ν, x) from the origin at which Debye's expansion
	// takes over.
	Far = 40
)

// Eval returns the values at a finite order and x > 0, and NaNs otherwise.
func Eval(nu, x float64) Values {
	order := math.Abs(nu)
	var v folded
	switch {
	case !(x > 0 && order <= math.MaxFloat64):
		nan := math.NaN()
		return Values{nan, nan, nan, nan, nan}
	case order*order+x*x < Far*Far:
		v = near(order, x)
	case x > math.MaxFloat64:
		return Values{Log: -x, LogScaled: -x, Up: 1, Down: 1}
	default:
		v = debye(order, x)
	}
	up, down, deriv := v.unfold(nu, x)
	return Values{v.log, v.logScaled, up, down, deriv}
}

// folded holds the values at the order |ν|, where down is the smaller ratio.
// Unlike [Values] it is small enough for the compiler to keep in registers.
type folded struct{ log, logScaled, down, deriv float64 }

// unfold returns the values that depend on the sign of ν.
func (v folded) unfold(nu, x float64) (up, down, deriv float64) {
	if nu < 0 {
		return v.down, v.down - 2*(nu/x), -v.deriv
	}
	return v.down + 2*(nu/x), v.down, v.deriv
}

// near returns the values for ν ≥ 0 and (ν, x) within [Far] of the origin.
func near(nu, x float64) folded {
	steps := int(nu + 0.5)
	mu := nu - float64(steps)
	if steps == 0 {
		mu = -nu // K_μ and K_{μ+1} are then K_ν and K_{ν−1}
	}
	var v folded
	if x <= temmeLimit {
		logHalf := Log(x) - math.Ln2
		k, next := temme(mu, x, logHalf)
		v = climb(k, next, mu, steps, x, 2)
		v.log -= float64(steps) * logHalf
		v.logScaled = v.log + x
	} else {
		k, next := miller(mu, x)
		v = climb(k, next, mu, steps, x, x)
		v.log, v.logScaled = v.log-x, v.log
	}
	return v
}

// climb runs the recurrence in the order, which is stable upwards, on the terms
// y_n = c (x/unit)ⁿ K_{μ+n}(x). From y_0 and y_1 it returns log y_steps as log,
// with down and deriv at the order |μ + steps|. With no steps, μ must be ≤ 0.
func climb(y0, y1 dual, mu float64, steps int, x, unit float64) folded {
	if steps == 0 {
		return folded{log: math.Log(y0.v), down: y1.v * unit / (y0.v * x), deriv: -y0.d / y0.v}
	}
	slope, square := 2/unit, (x/unit)*(x/unit)
	for n := 1; n < steps; n++ {
		factor := dual{slope * (mu + float64(n)), slope}
		y0, y1 = y1, y1.mul(factor).add(y0.scale(square))
	}
	down := y0.v / (unit * y1.v) * x
	if down > math.MaxFloat64 { // x is subnormal
		down = y0.v * x / (unit * y1.v)
	}
	return folded{log: math.Log(y1.v), down: down, deriv: y1.d / y1.v}
}

// Log is [math.Log], which on amd64 is wrong for subnormal numbers, made right.
func Log(x float64) float64 {
	if x < 0x1p-1022 {
		return math.Log(x*0x1p64) - 64*math.Ln2
	}
	return math.Log(x)
}
