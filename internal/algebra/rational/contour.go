package rational

import (
	"math"
	"math/cmplx"
)

// A Node is the term Im(Weight/(λ − Pole)), which stands for a conjugate pair.
type Node struct{ Weight, Pole complex128 }

// A Contour is a quadrature of Cauchy's integral: the sum of its nodes.
type Contour []Node

// At returns the value of c at λ.
func (c Contour) At(lambda float64) float64 {
	sum := 0.0
	for _, node := range c {
		sum += imag(node.Weight / (complex(lambda, 0) - node.Pole))
	}
	return sum
}

// NewContour returns c with |c(λ)/λ^p − 1| ≤ tol on [lo, hi], for −1 ≤ p ≤ 0
// and 0 < lo ≤ hi. It is the second method of Hale, Higham and Trefethen:
//
//	λ^p = 1/2πi ∮ 2w^(2p+1) / (w² − λ) dw,
//
// by the trapezoid rule on the middle circle of an annulus that dn² maps onto
// the plane, slit along the negative axis and along [√lo, √hi].
func NewContour(p, lo, hi, tol float64) (Contour, error) {
	ratio, err := span(lo, hi)
	if err != nil {
		return nil, err
	}
	// The error with n nodes is near 4·exp(−2π²n/(log ratio + 6)).
	first := 1 + int(math.Log(4/tol)*(math.Log(ratio)+6)/(2*math.Pi*math.Pi))
	for n := first; n <= 2*first; n += 1 + first/8 {
		if c := trapezoid(p, ratio, n); c.deviation(p, ratio) <= margin*tol {
			for i, node := range c {
				c[i] = Node{node.Weight * complex(math.Pow(lo, p+1), 0), node.Pole * complex(lo, 0)}
			}
			return c, nil
		}
	}
	return nil, unreachable(ratio)
}

// trapezoid returns the rule with n nodes for [1, ratio].
func trapezoid(p, ratio float64, n int) Contour {
	top := complex(math.Sqrt(ratio), 0)
	dn := newDelta(math.Pow(ratio, -0.25))
	h := dn.period / float64(2*n)
	c := make(Contour, n)
	for j := range c {
		value, slope := dn.at(complex((float64(j)+0.5)*h, math.Pi/4))
		w, dw := top*value*value, 2*top*value*slope
		c[j] = Node{Weight: complex(2*h/math.Pi, 0) * cmplx.Pow(w, complex(2*p+1, 0)) * dw, Pole: w * w}
	}
	return c
}

// deviation returns the greatest relative error on [1, ratio].
func (c Contour) deviation(p, ratio float64) float64 {
	worst := 0.0
	for _, lambda := range samples(ratio, 2*len(c)) {
		worst = max(worst, math.Abs(c.At(lambda)/math.Pow(lambda, p)-1))
	}
	return worst
}
