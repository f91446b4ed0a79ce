package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// The layout of lanes.Block, in bytes.
const (
	activeAt = 4 * width * iota
	passiveAt
	heardAt
	firstAt
	lastAt
	antAt
	blockSize
)

// The constants of package lanes.
const (
	width  = 16
	degree = 5
)

// advance writes the twin of advance in sim/internal/lanes. A block stays in
// registers for all the steps.
func advance(x isa) {
	TEXT("advance"+x.name, 0, "func(blocks []byte, d *byte, rows *uint16, length int, first, last int32, flags *byte) "+
		"(found int, highest float32)")
	f := x.frame()
	Comment("The fields of Dynamics, in order.")
	field := Mem{Base: Load(Param("d"), GP64()), Disp: -4}
	next := func() Op {
		field = field.Offset(4)
		return f.broadcast(field)
	}
	var c [degree + 1]Op
	for i := range c {
		c[i] = next()
	}
	decay, weight, activeLimit, passiveLimit := next(), next(), next(), next()
	stepOf := func(name string) Op {
		scalar := XMM()
		VMOVD(Load(Param(name), GP32()), scalar)
		VCVTDQ2PS(scalar, scalar)
		return f.broadcast(scalar)
	}
	first, last, one, highest := stepOf("first"), stepOf("last"), f.constant(1), f.constant(-1)

	steps := Load(Param("last"), GP32())
	SUBL(Load(Param("first"), GP32()), steps)
	stride, flags := Load(Param("length"), GP64()), Load(Param("flags"), GP64())
	ADDQ(stride, stride)
	index, found, offset := Load(Param("blocks").Len(), GP64()), GP64(), GP64()
	block := Mem{Base: Load(Param("blocks").Base(), GP64())}
	DECQ(index)
	IMUL3Q(U32(blockSize), index, offset)
	ADDQ(offset, block.Base)
	XORQ(found, found)

	// A block is one vector of AVX-512, or two of AVX2. Were a lane's mask to
	// feed back into the test that stops it, each step would wait for the last.
	// So free goes on as if no lane stopped, and passive is copied from it.
	type part struct {
		at                     Mem
		active, passive, heard Op
		free                   Op
		going                  Op // a mask: free has stayed below the limit
		reached                Op // the latest step in which the lane advanced
	}
	parts := make([]part, width/x.lanes)
	for i := range parts {
		parts[i] = part{
			block.Offset(4 * x.lanes * i), x.vector(), f.place(), f.place(), x.vector(), x.mask(), f.place(),
		}
	}

	Label("block")
	step, left, row := x.vector(), GP32(), Load(Param("rows"), GP64())
	VMOVUPS(first, step)
	MOVL(steps, left)
	for _, p := range parts {
		VMOVUPS(p.at.Offset(activeAt), p.active)
		VMOVUPS(p.at.Offset(passiveAt), p.free)
		VMOVUPS(p.free, p.passive)
		update(p.heard, x.vector(), func(dst Op) { VMOVUPS(p.at.Offset(heardAt), dst) })
		VMOVUPS(step, p.reached)
		x.compare(step, atLeast, step, p.going)
	}
	// keep copies from src to a place in the lanes of the mask.
	keep := func(mask, src, place Op) {
		update(place, x.vector(), func(dst Op) { x.setWhere(mask, src, fetch(place, dst)) })
	}

	Label("step")
	unfinished := GP32()
	XORL(unfinished, unfinished)
	for _, p := range parts {
		n, window, m, t := gather(x, row, p.at.Offset(antAt)), x.mask(), x.mask(), x.vector()
		Comment("Lanes advance while First <= step <= Last, unless they have stopped.")
		x.compare(step, atMost, p.at.Offset(lastAt), window)
		x.both(window, p.going, m)
		ORL(x.bits(m), unfinished)
		x.narrow(step, atLeast, p.at.Offset(firstAt), window, t)
		x.both(window, m, m)
		keep(m, step, p.reached)

		Comment("Passive = Decay*Passive + input.")
		input := x.vector()
		x.productWhere(window, weight, n, input)
		VFMADD132PS(decay, input, p.free)
		keep(m, p.free, p.passive)
		x.narrow(p.free, below, passiveLimit, p.going, t)
		update(p.heard, t, func(dst Op) { x.addWhere(m, n, fetch(p.heard, dst)) })

		Comment("Active += Rise(Active) - input, by Estrin's scheme.")
		pair := func(i int) Op {
			sum := x.vector()
			VMOVUPS(c[i], sum)
			if i == 0 {
				VSUBPS(input, sum, sum)
			}
			VFMADD231PS(c[i+1], p.active, sum)
			return sum
		}
		VMULPS(p.active, p.active, t)
		rise := pair(degree - 1)
		for i := degree - 3; i >= 0; i -= 2 {
			VFMADD213PS(pair(i), t, rise)
		}
		x.addWhere(m, rise, p.active)
	}
	VADDPS(one, step, step)
	ADDQ(stride, row)
	TESTL(unfinished, unfinished)
	JZ(LabelRef("flag"))
	DECL(left)
	JGE(LabelRef("step"))

	Label("flag")
	lanes := GP32()
	XORL(lanes, lanes)
	for i, p := range parts {
		m, t, end := x.mask(), x.vector(), x.vector()
		VMOVUPS(p.active, p.at.Offset(activeAt))
		VMOVUPS(fetch(p.passive, t), p.at.Offset(passiveAt))
		VMOVUPS(fetch(p.heard, t), p.at.Offset(heardAt))
		VMOVUPS(p.reached, end)
		x.setWhere(p.going, p.at.Offset(lastAt), end)
		VMOVUPS(end, p.at.Offset(lastAt))

		x.compare(fetch(last, t), atLeast, p.at.Offset(firstAt), m)
		flagged := x.bits(m)
		x.narrow(fetch(last, t), below, end, m, t)
		x.narrow(p.active, below, activeLimit, m, t)
		XORL(x.bits(m), flagged)
		if i > 0 {
			SHLL(U8(i*x.lanes), flagged)
		}
		ORL(flagged, lanes)
		VMAXPS(highest, p.active, p.active)
		keep(m, p.active, highest)
	}
	Comment("Write the flags, and keep them only if any is set.")
	MOVL(index.(reg.GPVirtual).As32(), Mem{Base: flags, Index: found, Scale: 8})
	MOVL(lanes, Mem{Base: flags, Index: found, Scale: 8, Disp: 4})
	NEGL(lanes)
	ADCQ(U8(0), found)
	SUBQ(U32(blockSize), block.Base)
	DECQ(index)
	JGE(LabelRef("block"))

	Store(found, Return("found"))
	result, err := Return("highest").Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSS(maximum(x, highest), result.Addr)
	VZEROUPPER()
	RET()
}

// gather returns the counts of a vector's ants in a row, as floats. Single loads
// are no slower than a gather instruction, which some processors crawl through.
func gather(x isa, row reg.Register, ants Mem) Op {
	Comment("Fetch the spikes that arrive.")
	eight := func(from int) reg.VecVirtual {
		counts := XMM()
		VXORPS(counts, counts, counts)
		for l := range 8 {
			ant := GP64()
			MOVL(ants.Offset(4*(from+l)), ant.As32())
			VPINSRW(U8(l), Mem{Base: row, Index: ant, Scale: 2}, counts, counts)
		}
		return counts
	}
	low, all := eight(0), x.vector()
	if x == avx2 {
		VPMOVZXWD(low, all)
	} else {
		VINSERTI32X4(U8(1), eight(8), low.AsY(), low.AsY())
		VPMOVZXWD(low.AsY(), all)
	}
	VCVTDQ2PS(all, all)
	return all
}

// maximum returns a register whose first lane is the highest of a vector's.
func maximum(x isa, vector Op) Op {
	v, t := x.vector(), YMM()
	VMOVUPS(vector, v)
	if x == avx512 {
		VEXTRACTF64X4(U8(1), v, t)
		VMAXPS(t, v.AsY(), v.AsY())
		VEXTRACTF32X4(U8(1), v.AsY(), t.AsX())
	} else {
		VEXTRACTF128(U8(1), v, t.AsX())
	}
	VMAXPS(t.AsX(), v.AsX(), v.AsX())
	for _, swap := range []U8{0b01_00_11_10, 0b10_11_00_01} {
		VPERMILPS(swap, v.AsX(), t.AsX())
		VMAXPS(t.AsX(), v.AsX(), v.AsX())
	}
	return v.AsX()
}

// addSet writes the twin of lanes.Row.AddSet.
func addSet(x isa) {
	var bitOfLane Mem
	if x == avx2 {
		bitOfLane = GLOBL("bitOfLane", RODATA|NOPTR)
		for l := range 16 {
			DATA(2*l, U16(1<<l))
		}
	}

	TEXT("addSet"+x.name, NOSPLIT, "func(row *uint16, set *uint64, words int, change int16)")
	row := Mem{Base: Load(Param("row"), GP64())}
	set := Mem{Base: Load(Param("set"), GP64())}
	words := Load(Param("words"), GP64())
	change, bit := x.vector(), YMM()
	VMOVD(Load(Param("change"), GP32()), change.AsX())
	VPBROADCASTW(change.AsX(), change)
	if x == avx2 {
		VMOVDQU(bitOfLane, bit)
	}

	Label("word")
	for ant := 0; ant < 64; ant += 2 * x.lanes {
		counts, sum := row.Offset(2*ant), x.vector()
		if x == avx2 {
			VPBROADCASTW(set.Offset(ant/8), sum)
			VPAND(bit, sum, sum)
			VPCMPEQW(bit, sum, sum)
			VPAND(change, sum, sum)
			VPADDW(counts, sum, sum)
		} else {
			m := K()
			KMOVD(set.Offset(ant/8), m)
			VMOVUPS(counts, sum)
			VPADDW(change, sum, m, sum)
		}
		VMOVUPS(sum, counts)
	}
	ADDQ(U8(8), set.Base)
	ADDQ(U32(128), row.Base)
	DECQ(words)
	JNZ(LabelRef("word"))
	VZEROUPPER()
	RET()
}
