package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
)

const lifSignature = "func(v, wait []float32, exc, inh []int32, fired []uint64, " +
	"wExc, wInh, decay, threshold, reset, refractory float32)"

// lif writes the vector twin of step in sim/lif/neuron.go. Its chain of
// operations is short enough for the processor to overlap vectors unaided.
func lif(x isa) {
	TEXT("step"+x.name, 0, lifSignature)
	f := x.frame()
	wExc, wInh := f.parameter("wExc"), f.parameter("wInh")
	decay, threshold := f.parameter("decay"), f.parameter("threshold")
	reset, refractory := f.parameter("reset"), f.parameter("refractory")
	zero, one := f.constant(0), f.constant(1)

	neuron := GP64()
	XORQ(neuron, neuron)
	vs, waits := x.array("v", neuron), x.array("wait", neuron)
	exc, inh := x.array("exc", neuron), x.array("inh", neuron)
	fired := Load(Param("fired").Base(), GP64())
	end := Load(Param("v").Len(), GP64())
	v, wait, I, t, m := x.vector(), x.vector(), x.vector(), x.vector(), x.mask()

	Label("vector")
	VMOVUPS(vs(0), v)
	VMOVUPS(waits(0), wait)
	input(exc(0), inh(0), wExc, wInh, I, t)

	Comment("Where the wait is over, v = decay*v + I. Elsewhere count down.")
	x.compare(wait, atMost, zero, m)
	VMULPS(decay, v, t)
	VADDPS(I, t, t)
	x.setWhere(m, t, v)
	VSUBPS(one, wait, wait)
	VMAXPS(zero, wait, wait)

	Comment("Of the former, those at the threshold fire.")
	x.narrow(t, atLeast, threshold, m, t)
	x.storeBits(m, fired, 0)
	x.setWhere(m, reset, v)
	x.setWhere(m, refractory, wait)
	VMOVUPS(v, vs(0))
	VMOVUPS(wait, waits(0))

	ADDQ(U8(x.lanes/8), fired)
	ADDQ(U8(x.lanes), neuron)
	CMPQ(neuron, end)
	JLT(LabelRef("vector"))
	VZEROUPPER()
	RET()
}
