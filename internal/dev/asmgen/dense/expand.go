package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// expand treats each half of a run's mask by a masked load and a permutation. It serves
// AVX-512 too, whose expanding load is slower on Zen 5.
func expand() {
	controls := expandControls()
	avx2.begin("expand", "func(dst []float64, stride, growth, firstStrip int, src []float64, "+
		"runs []struct{From, To, Strip uint16; Mask uint8}, columns []int32, first int)")
	const runBytes = 8
	run, runs, columns := pointer("runs"), length("runs"), pointer("columns")
	field := func(i int) reg.GPVirtual {
		r := build.GP64()
		build.MOVWQZX(operand.Mem{Base: run, Disp: 2 * i}, r)
		return r
	}
	nextRun, mask := here("run"), build.GP64()
	build.MOVBQZX(operand.Mem{Base: run, Disp: 6}, mask)
	second := loadControls(controls, mask)

	strip := field(2) // of dst, at strip·stride + strip·(strip − 1)/2·growth
	build.SUBQ(integer("firstStrip"), strip)
	dst := triangular(strip, -1)
	build.IMULQ(integer("growth"), dst)
	build.IMULQ(integer("stride"), strip)
	build.ADDQ(strip, dst)
	build.LEAQ(at(pointer("dst"), 0).Idx(dst, word), dst)

	from, j := field(0), integer("first")
	own := copyOf(from)
	build.SHRQ(operand.U8(3), own)
	src := triangular(own, 1) // in tiles, then in columns, then in numbers
	build.LEAQ(at(j, 0).Idx(src, height), src)
	build.ANDQ(operand.U8(height-1), from)
	build.LEAQ(at(from, 0).Idx(src, height), src)
	build.LEAQ(at(pointer("src"), 0).Idx(src, word), src)

	to, most := field(1), length("columns")
	build.CMPQ(to, most)
	build.CMOVQGT(most, to)
	nextColumn := here("column")
	offset := index(operand.Mem{Base: columns, Index: j, Scale: 4})
	build.SHLQ(operand.U8(6), offset)
	build.PREFETCHT0(at(src, lookAhead/4)) // large updates do not fit the cache
	build.PREFETCHT0(at(dst, lookAhead/4).Idx(offset, 1))
	for half, m := range []operand.Mem{at(src, 0), at(src, 0).Idx(second, word)} {
		x, sum := avx2.vector(half), at(dst, half*height/2).Idx(offset, 1)
		build.VMASKMOVPD(m, avx2.vector(2+half), x)
		build.VPERMPS(x, avx2.vector(4+half), x)
		build.VADDPD(sum, x, x)
		build.VMOVUPD(x, sum)
	}
	build.ADDQ(operand.U8(height*word), src)
	build.INCQ(j)
	build.CMPQ(j, to)
	build.JL(nextColumn)
	build.ADDQ(operand.U8(runBytes), run)
	build.DECQ(runs)
	build.JNZ(nextRun)
	end()
}

// triangular returns n·(n + shift)/2.
func triangular(n reg.Register, shift int) reg.GPVirtual {
	r := build.GP64()
	build.LEAQ(operand.Mem{Base: n, Disp: shift}, r)
	build.IMULQ(n, r)
	build.SHRQ(operand.U8(1), r)
	return r
}

// loadControls puts the load masks of the two halves in vectors 2 and 3, and their
// permutations in 4 and 5. It returns where the rows of the second half start.
func loadControls(controls operand.Mem, mask reg.GPVirtual) reg.Register {
	table, high, second := build.GP64(), copyOf(mask), build.GP64()
	build.LEAQ(controls, table)
	build.SHRQ(operand.U8(4), high)
	build.ANDQ(operand.U8(15), mask)
	build.POPCNTQ(mask, second)
	for half, bits := range []reg.Register{mask, high} {
		build.SHLQ(operand.U8(6), bits)
		build.VMOVUPD(at(table, 0).Idx(bits, 1), avx2.vector(2+half))
		build.VMOVUPD(at(table, 4).Idx(bits, 1), avx2.vector(4+half))
	}
	return second
}

// expandControls emits, for each four-bit mask, a mask that loads as many numbers
// as it has bits, and the permutation that moves them to those bits. The other
// lanes take the last lane, which the load has then set to zero.
func expandControls() operand.Mem {
	table := build.GLOBL("expandControls", build.RODATA|build.NOPTR)
	for mask := range 16 {
		var load, source [4]uint64
		count := uint64(0)
		for lane := range source {
			from := uint64(3)
			if mask>>lane&1 == 1 {
				from, load[count] = count, 1<<63
				count++
			}
			source[lane] = (2*from+1)<<32 | 2*from
		}
		for i, value := range append(load[:], source[:]...) {
			build.DATA((8*mask+i)*word, operand.U64(value))
		}
	}
	return table
}
