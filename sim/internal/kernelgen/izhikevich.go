package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
)

// ways is the number of vectors in flight. A sub-step is one long chain of
// dependent operations, which on its own would leave the processor idle.
const ways = 4

const izhikevichSignature = "func(v, u []float32, exc, inh []int32, fired []uint64, cells []*[5][64]float32, " +
	"substeps int, wExc, wInh, h, peak, floor float32, crowded, flagged bool) (unstable int)"

// The rows of a block's table.
const (
	rowA = iota
	rowB
	rowC
	rowD
	rowInput
)

// izhikevich writes the vector twin of step in sim/izhikevich/neuron.go, with
// the same operations in the same order.
func izhikevich(x isa) {
	TEXT("step"+x.name, 0, izhikevichSignature)
	f := x.frame()
	wExc, wInh := f.parameter("wExc"), f.parameter("wInh")
	h, peak, floor := f.parameter("h"), f.parameter("peak"), f.parameter("floor")
	zero, square, linear, offset := f.constant(0), f.constant(0.04), f.constant(5), f.constant(140)

	neuron, unstable := GP64(), GP32()
	XORQ(neuron, neuron)
	XORL(unstable, unstable)
	vs, us := x.array("v", neuron), x.array("u", neuron)
	exc, inh := x.array("exc", neuron), x.array("inh", neuron)
	fired, tables := Load(Param("fired").Base(), GP64()), Load(Param("cells").Base(), GP64())
	end := Load(Param("v").Len(), GP64())

	type way struct {
		i          int
		v, u, t, m Op // t is scratch, m a mask
		I, lowest  Op
		a, b, c, d Mem
	}
	var group [ways]way
	cells := GP64() // the group's place in its block's table
	for i := range group {
		row := func(r int) Mem { return Mem{Base: cells, Disp: 4 * (r*block + i*x.lanes)} }
		group[i] = way{
			i: i, v: x.vector(), u: x.vector(), t: x.vector(), m: x.mask(),
			I: f.place(), lowest: f.place(),
			a: row(rowA), b: row(rowB), c: row(rowC), d: row(rowD),
		}
	}
	// interleave emits each instruction for every way before the next one.
	interleave := func(instructions ...func(way)) {
		for _, emit := range instructions {
			for _, w := range group {
				emit(w)
			}
		}
	}
	substep := func(add func(w way, sum Op)) {
		Comment("v += h * ((0.04*v + 5)*v + 140 - u + I)")
		interleave(
			func(w way) { VMULPS(square, w.v, w.t) },
			func(w way) { VADDPS(linear, w.t, w.t) },
			func(w way) { VMULPS(w.v, w.t, w.t) },
			func(w way) { VADDPS(offset, w.t, w.t) },
			func(w way) { VSUBPS(w.u, w.t, w.t) },
			func(w way) { VADDPS(w.I, w.t, w.t) },
			func(w way) { VMULPS(h, w.t, w.t) },
			func(w way) { add(w, w.v) },
		)
		Comment("u += h * (a * (b*v - u))")
		interleave(
			func(w way) { VMULPS(w.b, w.v, w.t) },
			func(w way) { VSUBPS(w.u, w.t, w.t) },
			func(w way) { VMULPS(w.a, w.t, w.t) },
			func(w way) { VMULPS(h, w.t, w.t) },
			func(w way) { add(w, w.u) },
		)
	}

	Label("group")
	lane := GP64()
	MOVQ(neuron, cells)
	SHRQ(U8(6), cells) // the block
	MOVQ(Mem{Base: tables, Index: cells, Scale: 8}, cells)
	MOVQ(neuron, lane)
	ANDQ(U8(block-1), lane)
	LEAQ(Mem{Base: cells, Index: lane, Scale: 4}, cells)
	Comment("I = wExc*exc + wInh*inh")
	interleave(func(w way) {
		update(w.I, w.t, func(dst Op) { input(exc(w.i), inh(w.i), wExc, wInh, dst, w.v) })
		VMOVUPS(vs(w.i), w.v)
		VMOVUPS(us(w.i), w.u)
		VMOVUPS(w.v, w.lowest)
	})
	substep(func(w way, sum Op) { VADDPS(w.t, sum, sum) })
	left := Load(Param("substeps"), GP64())
	DECQ(left)
	JZ(LabelRef("reset"))

	Label("substep")
	testSwitch("flagged")
	JNZ(LabelRef("mask"))
	Comment("The lowest negative v has the highest bits.")
	interleave(func(w way) { update(w.lowest, w.t, func(dst Op) { VPMAXUD(w.lowest, w.v, dst) }) })
	Label("mask")
	Comment("Only lanes below the peak continue.")
	interleave(func(w way) { x.compare(w.v, notAtLeast, peak, w.m) })
	testSwitch("crowded")
	JZ(LabelRef("continue"))
	Comment("Near saturation, often no lane does.")
	rising := x.bits(group[0].m)
	for _, w := range group[1:] {
		ORL(x.bits(w.m), rising)
	}
	JZ(LabelRef("reset"))
	Label("continue")
	substep(func(w way, sum Op) { x.addWhere(w.m, w.t, sum) })
	DECQ(left)
	JNZ(LabelRef("substep"))

	Label("reset")
	Comment("Where v >= peak: v = c, u += d.")
	interleave(func(w way) {
		x.compare(w.v, atLeast, peak, w.m)
		x.storeBits(w.m, fired, w.i)
		x.setWhere(w.m, w.c, w.v)
		x.addFromMemory(w.m, w.d, w.u, w.t)
		VMOVUPS(w.v, vs(w.i))
		VMOVUPS(w.u, us(w.i))
	})

	testSwitch("flagged")
	JNZ(LabelRef("next"))
	Comment("Such a spike is unstable if lowest < floor and I <= 0. Most groups have no such lowest.")
	all, sank := group[0].t, x.mask()
	VPMAXUD(group[1].lowest, fetch(group[0].lowest, all), all)
	for _, w := range group[2:] {
		VPMAXUD(w.lowest, all, all)
	}
	x.compare(all, notAtLeast, floor, sank)
	some := x.bits(sank)
	TESTL(some, some)
	JZ(LabelRef("next"))
	interleave(func(w way) {
		x.narrow(fetch(w.lowest, w.t), below, floor, w.m, w.t)
		x.narrow(fetch(w.I, w.t), atMost, zero, w.m, w.t)
		ORL(x.bits(w.m), unstable)
	})

	Label("next")
	ADDQ(U8(ways*x.lanes/8), fired)
	ADDQ(U8(ways*x.lanes), neuron)
	CMPQ(neuron, end)
	JLT(LabelRef("group"))

	Store(unstable.As64(), Return("unstable"))
	VZEROUPPER()
	RET()
}

// testSwitch sets the zero flag if a bool argument is false. It stays in memory,
// as the general registers are all in use.
func testSwitch(name string) {
	argument, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	CMPB(argument.Addr, U8(0))
}
