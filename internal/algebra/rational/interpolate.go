package rational

import "math"

// Power returns r with |r(λ)/λ^p − 1| ≤ tol on [lo, hi], for −2 < p < 1 and
// 0 < lo ≤ hi. It takes about log(4/tol)·log(16 hi/lo)/2π² steps. Every shift
// exceeds −lo, and is positive if p > −1.
func Power(p, lo, hi, tol float64) (Product, error) {
	ratio, err := span(lo, hi)
	if err != nil {
		return Product{}, err
	}
	first := int(max(0, (coefficients(p, ratio, tol)-1)/2))
	for degree := first; degree <= first+3; degree++ {
		r, ok := nearBest(math.Abs(p), ratio, degree).factor(ratio, p < 0)
		if ok && r.centre(p, ratio) <= margin*tol {
			return r.stretch(p, lo), nil
		}
	}
	return Product{}, unreachable(ratio)
}

// Stieltjes returns a sum near λ^(−p) on [1, ratio], for p from 0.01 to 0.99, whose
// numbers are all positive. So a covariance with that spectrum is a sum of covariances.
// It interpolates at fixed nodes, and thus depends smoothly on p. Its relative error
// is about the tol of [Poles].
func Stieltjes(p, ratio float64, poles int) (_ Sum, ok bool) {
	nodes := zolotarev(ratio, 2*poles+1)
	r, ok := interpolate(p, nodes).factor(ratio, true)
	r.Scale = math.Pow(nodes[poles], -p) / r.At(nodes[poles])
	return r.sum(), ok
}

// Poles returns how many poles take the error of [Stieltjes] down to about tol, at the
// worst p.
func Poles(ratio, tol float64) int {
	return max(int(math.Ceil((coefficients(0.5, ratio, tol)-1)/2)), 1)
}

// coefficients returns about how many the best approximation needs. Its error with n is
// near 4|sin πp|·exp(−π²n/log(16·ratio)).
func coefficients(p, ratio, tol float64) float64 {
	return math.Log(4*math.Abs(math.Sin(math.Pi*p))/tol) * math.Log(16*ratio) / (math.Pi * math.Pi)
}

// centre replaces a scale of 1 by the best on [1, ratio], and returns the error there.
func (r *Product) centre(p, ratio float64) float64 {
	least, most := math.Inf(1), 0.0
	for _, lambda := range samples(ratio, 2*len(r.Steps)+1) {
		q := r.At(lambda) / math.Pow(lambda, p)
		least, most = min(least, q), max(most, q)
	}
	r.Scale = 2 / (most + least)
	return (most - least) / math.Abs(most+least)
}

// stretch moves r from an interval that starts at 1 to one that starts at lo.
func (r Product) stretch(p, lo float64) Product {
	r.Scale *= math.Pow(lo, p)
	for i := range r.Steps {
		r.Steps[i].B *= lo
		r.Steps[i].Shift *= lo
	}
	return r
}
