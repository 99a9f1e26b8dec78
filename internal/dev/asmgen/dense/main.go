// Command dense generates the assembly kernels of package dense, whose Go twins
// there tell what each computes.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// As in package dense.
const (
	height = 8
	lanes  = 16
	word   = 8 // bytes in a float64
)

// A target is a set of registers.
type target struct {
	name      string
	doubles   int // in a register
	registers int
	spec      reg.Spec
}

var (
	scalar = target{"Scalar", 1, 16, reg.S128}
	avx2   = target{"AVX2", 4, 16, reg.S256}
	avx512 = target{"AVX512", 8, 32, reg.S512}
)

func main() {
	build.ConstraintExpr("!purego")
	for _, t := range []target{avx2, avx512} {
		t.product()
		t.divide()
		t.outer()
		t.pull()
		t.forward(lanes)
		t.backward(lanes)
	}
	scalar.forward(1)
	scalar.backward(1)
	expand()
	factor()
	load()
	gather()
	transposeTiles()
	build.Generate()
}

func (t target) begin(name, signature string) {
	build.TEXT(name+t.name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

func (t target) vector(i int) reg.Register {
	return reg.LookupPhysical(reg.KindVector, reg.Index(i), t.spec)
}

func (t target) move(from, to operand.Op) {
	if t == scalar {
		build.VMOVSD(from, to)
	} else {
		build.VMOVUPD(from, to)
	}
}

// weight returns an operand that has the number at m in every lane.
func (t target) weight(m operand.Mem) operand.Op {
	if t == scalar {
		return m
	}
	spare := t.vector(t.registers - 1)
	build.VBROADCASTSD(m, spare)
	return spare
}

// subtract emits y −= weight·x.
func (t target) subtract(y, weight, x operand.Op) {
	if t == scalar {
		build.VFNMADD231SD(weight, x, y)
	} else {
		build.VFNMADD231PD(weight, x, y)
	}
}

// scale emits y *= weight.
func (t target) scale(y, weight operand.Op) {
	if t == scalar {
		build.VMULSD(weight, y, y)
	} else {
		build.VMULPD(weight, y, y)
	}
}

func integer(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
func pointer(name string) reg.Register { return build.Load(build.Param(name).Base(), build.GP64()) }
func length(name string) reg.Register  { return build.Load(build.Param(name).Len(), build.GP64()) }

// bytes loads a count of float64 values as a count of bytes.
func bytes(name string) reg.Register {
	r := integer(name)
	build.SHLQ(operand.U8(3), r)
	return r
}

func copyOf(r reg.Register) reg.GPVirtual {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// at addresses float64 number i from base.
func at(base reg.Register, i int) operand.Mem { return operand.Mem{Base: base, Disp: i * word} }

func triangle(n int) int { return n * (n + 1) / 2 }

var labels int

func newLabel(name string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprint(name, labels))
}

// here places a new label.
func here(name string) operand.LabelRef {
	l := newLabel(name)
	place(l)
	return l
}

func place(l operand.LabelRef) { build.Label(string(l)) }

// byWidth emits body for each width from low to high, behind a binary search on
// the given register. No body may fall through.
func byWidth(width reg.Register, low, high int, body func(width int)) {
	if low == high {
		body(low)
		return
	}
	middle, wider := (low+high)/2, newLabel("wider")
	build.CMPQ(width, operand.U8(middle))
	build.JA(wider)
	byWidth(width, low, middle, body)
	place(wider)
	byWidth(width, middle+1, high, body)
}
