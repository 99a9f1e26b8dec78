// Command variate generates the vector kernels of internal/variate. Each follows
// its Go twin there operation by operation, and the mathematics is told there.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func main() {
	build.ConstraintExpr("!purego")
	startPool()
	for _, t := range []target{{"AVX2", 4, 2}, {"AVX512", 8, 4}} {
		t.spread()
		t.uniforms()
		t.boxMuller()
		t.propose()
		t.boost()
		t.sieve()
		t.inverseGaussian()
		t.roots()
		t.mix()
	}
	build.Generate()
}

const (
	drawLanes  = 16
	maxHalving = 375
)

// spread works from the last row down, so that it overwrites no row still unread.
func (t target) spread() {
	t.depth = drawLanes / t.lanes
	l := t.begin("spread", "func(site []uint64, shape []float64)", "site", "shape")
	row := build.GP64()
	build.MOVQ(l.count, l.slot)
	build.Label("row")
	build.SUBQ(operand.U8(drawLanes), l.slot)
	build.MOVQ(l.slot, row)
	build.SHRQ(operand.U8(4), row)
	for _, slice := range []string{"site", "shape"} {
		l.store(slice, t.broadcast(operand.Mem{Base: l.columns[slice], Index: row, Scale: 8}))
	}
	build.JNZ(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}

func (t target) boxMuller() {
	l := t.begin("boxMuller", "func(x, z []float64)", "x", "z")
	l.run(func() {
		radius := t.sqrt(t.mul(t.log(l.load("x")), t.number(-2)))
		sin, cos := t.sincos(l.load("z"))
		l.store("x", t.mul(radius, cos))
		l.store("z", t.mul(radius, sin))
	})
}

func (t target) propose() {
	l := t.begin("propose", "func(rejected *[4]uint64, root, x, u, shape []float64)", "root", "x", "u", "shape")
	rejected := build.Load(build.Param("rejected"), build.GP64())
	l.run(func() {
		shape := l.load("shape")
		d := t.add(shape, t.choose(t.less(shape, t.number(1)), t.number(2.0/3), t.number(-1.0/3)))
		y := t.div(l.load("x"), t.sqrt(t.mul(d, t.number(9))))
		base, yy := t.add(y, t.number(1)), t.mul(y, y)
		l.store("root", t.sqrt(t.mul(t.mul(d, base), t.mul(base, base))))
		bound := t.mul(t.mul(d, t.number(0.75)), t.mul(yy, yy))
		accepted := t.flags(t.less(bound, t.mul(t.sub(t.number(1), l.load("u")), t.min(base, t.number(1)))))

		exact := t.flags(t.less(t.number(0), base))
		logBase := t.log(base)
		y = t.sub(base, t.number(1))
		h := t.mul(t.fma(t.polynomial(y, []float64{-1, 0.5, -1.0 / 3}), y, logBase), t.mul(d, t.number(3)))
		build.ANDL(t.flags(t.less(t.log(l.load("u")), h)), exact)
		build.ORL(exact, accepted)
		build.NOTL(accepted)
		l.storeFlags(accepted, rejected)
	})
}

func (t target) boost() {
	l := t.begin("boost", "func(root, b, shape []float64)", "root", "b", "shape")
	l.run(func() {
		logB, shape := t.log(l.load("b")), l.load("shape")
		power := t.div(logB, t.add(shape, shape))
		// The bound keeps exp off subnormal numbers, which are slow.
		factor := t.exp(t.binary(build.VMAXPD, power, t.number(-maxHalving)))
		root := l.load("root")
		boosted := t.choose(t.less(power, t.number(-maxHalving)), t.number(0), t.mul(root, factor))
		l.store("root", t.choose(t.less(l.load("shape"), t.number(1)), boosted, root))
	})
}

func (t target) sieve() {
	l := t.begin("sieve", "func(survivors *[4]uint64, b, shape []float64)", "b", "shape")
	survivors := build.Load(build.Param("survivors"), build.GP64())
	l.run(func() {
		gap := t.sub(t.number(1), l.load("b"))
		l.storeFlags(t.flags(t.less(gap, t.mul(l.load("shape"), t.number(2*maxHalving+1)))), survivors)
	})
}

func (t target) inverseGaussian() {
	l := t.begin("inverseGaussian", "func(root, x, u, shape []float64)", "root", "x", "u", "shape")
	l.run(func() {
		s, x := l.load("shape"), l.load("x")
		y := t.mul(t.mul(x, t.number(0.5)), x)
		sum := t.add(s, y)
		large := t.add(sum, t.sqrt(t.mul(y, t.add(sum, s))))
		root := t.sqrt(large)
		l.store("root", t.choose(t.less(t.mul(l.load("u"), t.add(s, large)), s), root, t.div(s, root)))
	})
}

func (t target) roots() {
	l := t.begin("sqrt", "func(root, shape []float64)", "root", "shape")
	l.run(func() { l.store("root", t.sqrt(l.load("shape"))) })
}

func (t target) mix() {
	l := t.begin("mix", "func(root, z, shape []float64, gamma, mu, sigma float64)", "root", "z", "shape")
	gamma, mu, sigma := l.argument("gamma"), l.argument("mu"), l.argument("sigma")
	l.run(func() {
		root := l.load("root")
		slope := t.fma(l.load("z"), sigma, t.mul(root, mu))
		l.store("root", t.fma(slope, root, t.mul(l.load("shape"), gamma)))
	})
}
