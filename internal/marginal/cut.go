package marginal

import (
	"math"
	"sync"

	"github.com/lapfield/lapfield/internal/cheb"
)

// maxLogZ bounds the points of the real axis that are used, so that a ray from
// one of them stays within float64.
const maxLogZ = 640

// cut is the stretch of one side's cut that contours follow: from the edge to
// where Im K nears π/2, so that sin(Im K) stays positive. Its points are named by
// their anchors. It is safe for concurrent use.
type cut struct {
	*side
	first, last float64
	tables      func() (re, logIm *cheb.Table) // of K by asinh(anchor), made on first use
}

func newCut(h *side) *cut {
	c := &cut{side: h, first: h.coordinate(h.deepest)}
	c.last = c.findLast()
	c.tables = sync.OnceValues(c.tabulate)
	return c
}

func (c *cut) findLast() float64 {
	low, high := math.Asinh(c.first+20), math.Asinh(maxRadius)
	for range 30 {
		mid := (low + high) / 2
		im := math.Inf(1)
		if t, _ := c.logRadius(math.Sinh(mid)); c.axisAt(c.level(t)) < math.Exp(maxLogZ) {
			im = imag(c.onCut(math.Sinh(mid), 0).at(0))
		}
		switch {
		case !(im < math.Pi/2):
			high = mid
		case im > math.Pi/4:
			return math.Sinh(mid)
		default:
			low = mid
		}
	}
	return math.Sinh(low)
}

func (c *cut) tabulate() (re, logIm *cheb.Table) {
	known := map[float64]complex128{}
	value := func(u float64) complex128 {
		if _, ok := known[u]; !ok {
			known[u] = c.exact(math.Sinh(u))
		}
		return known[u]
	}
	from, to := math.Asinh(c.first), math.Asinh(c.last)
	count := math.Ceil((to - from) / 1.5)
	var breaks []float64
	for i := 0.0; i <= count; i++ {
		breaks = append(breaks, from+(to-from)*i/count)
	}
	tol := cheb.Tolerance{Abs: 1e-9, Rel: 1e-11}
	return cheb.Fit(func(u float64) float64 { return real(value(u)) }, breaks, tol),
		cheb.Fit(func(u float64) float64 { return imag(value(u)) }, breaks, tol)
}

// exact returns Re K + i log Im K at an anchor. Im K is summed apart, relative to
// the volume within the anchor, since it may underflow.
func (c *cut) exact(anchor float64) complex128 {
	t, _ := c.logRadius(anchor)
	if t >= c.innermost {
		k := c.onCut(anchor, 0).at(0)
		return complex(real(k), math.Log(imag(k)))
	}
	level := c.level(t)
	var im float64
	for u, inner := crowdStart, t; inner > t-c.coreDepth(); u += step {
		distance, slope := offset(u, 0)
		var speed float64
		inner, speed = c.logRadius(anchor - distance)
		if rise := level - c.level(inner); rise > 0 {
			k := c.factored(complex(c.near*math.Exp(rise), 0), complex(-math.Expm1(rise), 0))
			im += imag(k) * math.Exp(c.Dim*(inner-t)) * c.Dim * speed * slope * step
		}
	}
	return complex(real(c.offCut(level).at(0)), math.Log(im)+c.logIntensity+c.LogVolume(t))
}

// at returns Re K and log Im K at an anchor. It needs atEdge to have succeeded.
func (c *cut) at(anchor float64) (k, logIm float64) {
	re, im := c.tables()
	u := math.Asinh(anchor)
	return re.At(u), im.At(u)
}

// atEdge returns K at the edge, and whether the tables could be made accurate.
func (c *cut) atEdge() (k float64, ok bool) {
	re, im := c.tables()
	if re == nil || im == nil {
		return 0, false
	}
	return re.At(math.Inf(-1)), true
}
