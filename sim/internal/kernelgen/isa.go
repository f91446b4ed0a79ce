package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// block is impulse.Block: the neurons whose spikes fill one word.
const block = 64

// Predicates of VCMPPS. Only notAtLeast holds for NaN, as in Go.
const (
	below      = 0x11
	atMost     = 0x12
	atLeast    = 0x1d
	notAtLeast = 0x19
)

// isa hides what differs between AVX2 and AVX-512, so that a neuron's kernel is
// written once. In Go's assembly the destination comes last, and
// VSUBPS(y, x, d) is d = x - y.
type isa struct {
	name  string
	lanes int
}

var (
	avx2   = isa{"AVX2", 8}
	avx512 = isa{"AVX512", 16}
)

func (x isa) vector() reg.VecVirtual {
	if x == avx2 {
		return YMM()
	}
	return ZMM()
}

// mask returns a register that holds a truth value for each lane.
func (x isa) mask() reg.Register {
	if x == avx2 {
		return YMM()
	}
	return K()
}

// compare sets the mask to whether a and b, in that order, meet the predicate.
func (x isa) compare(a Op, predicate U8, b, mask Op) { VCMPPS(predicate, b, a, mask) }

// narrow keeps in the mask the lanes where a and b meet the predicate. It
// overwrites spare, which may be a.
func (x isa) narrow(a Op, predicate U8, b, mask, spare Op) {
	if x == avx2 {
		VCMPPS(predicate, b, a, spare)
		VANDPS(spare, mask, mask)
	} else {
		VCMPPS(predicate, b, a, mask, mask)
	}
}

// both sets dst to the lanes that are in two masks.
func (x isa) both(a, b, dst Op) {
	if x == avx2 {
		VANDPS(a, b, dst)
	} else {
		KANDW(a, b, dst)
	}
}

// productWhere sets dst to a b in the lanes of the mask, and to 0 in the others.
func (x isa) productWhere(mask, a, b, dst Op) {
	if x == avx2 {
		VMULPS(a, b, dst)
		VANDPS(mask, dst, dst)
	} else {
		VMULPS_Z(a, b, mask, dst)
	}
}

// addWhere adds term to sum in the lanes of the mask. It overwrites term.
func (x isa) addWhere(mask, term, sum Op) {
	if x == avx2 {
		VANDPS(mask, term, term)
		VADDPS(term, sum, sum)
	} else {
		VADDPS(term, sum, mask, sum)
	}
}

// addFromMemory is addWhere for a term in memory. It may overwrite spare.
func (x isa) addFromMemory(mask Op, term Mem, sum, spare Op) {
	if x == avx2 {
		VANDPS(term, mask, spare)
		VADDPS(spare, sum, sum)
	} else {
		VADDPS(term, sum, mask, sum)
	}
}

// setWhere copies from src to dst in the lanes of the mask.
func (x isa) setWhere(mask, src, dst Op) {
	if x == avx2 {
		VBLENDVPS(mask, src, dst, dst)
	} else {
		VMOVUPS(src, mask, dst)
	}
}

// bits returns the mask as an integer.
func (x isa) bits(mask Op) reg.GPVirtual {
	r := GP32()
	if x == avx2 {
		VMOVMSKPS(mask, r)
	} else {
		KMOVW(mask, r)
	}
	return r
}

// storeBits writes the mask of vector i to its place in a bit set.
func (x isa) storeBits(mask Op, set reg.Register, i int) {
	if x == avx2 {
		MOVB(x.bits(mask).As8(), Mem{Base: set, Disp: i})
	} else {
		KMOVW(mask, Mem{Base: set, Disp: 2 * i})
	}
}

// frame gives a function places for vectors that it reads more than it writes.
// AVX-512 has registers to spare for them. AVX2 keeps them on the stack.
type frame struct {
	isa
	base reg.Register
	used int
}

const frameSlots = 20

func (x isa) frame() *frame {
	f := &frame{isa: x}
	if x == avx2 {
		f.base = GP64()
		LEAQ(AllocLocal(32*(frameSlots+1)).Offset(31), f.base)
		ANDQ(I8(-32), f.base)
	}
	return f
}

func (f *frame) place() Op {
	if f.isa != avx2 {
		return f.vector()
	}
	f.used++
	if f.used > frameSlots {
		panic("raise frameSlots")
	}
	return Mem{Base: f.base, Disp: 32 * (f.used - 1)}
}

// update has op compute a place's new value into a register: the place itself
// if it is one, and otherwise spare.
func update(place, spare Op, op func(dst Op)) {
	if IsMem(place) {
		op(spare)
		VMOVUPS(spare, place)
	} else {
		op(place)
	}
}

// fetch returns a register with a place's value, which is spare if need be.
func fetch(place, spare Op) Op {
	if IsMem(place) {
		VMOVUPS(place, spare)
		return spare
	}
	return place
}

func (f *frame) broadcast(scalar Op) Op {
	place := f.place()
	update(place, f.vector(), func(dst Op) { VBROADCASTSS(scalar, dst) })
	return place
}

// parameter returns a float32 argument in every lane.
func (f *frame) parameter(name string) Op { return f.broadcast(Load(Param(name), XMM())) }

// constant returns a number in every lane.
func (f *frame) constant(value float32) Op {
	Comment(fmt.Sprint(value))
	return f.pattern(math.Float32bits(value))
}

// pattern returns the same 32 bits in every lane.
func (f *frame) pattern(value uint32) Op {
	bits, scalar := GP32(), XMM()
	MOVL(U32(value), bits)
	VMOVD(bits, scalar)
	return f.broadcast(scalar)
}

// array returns a function that gives the ith vector of a slice argument,
// counting from the neuron in the index register.
func (x isa) array(name string, index reg.Register) func(i int) Mem {
	base := Load(Param(name).Base(), GP64())
	return func(i int) Mem { return Mem{Base: base, Index: index, Scale: 4, Disp: 4 * x.lanes * i} }
}

// input computes impulse.Input.At into dst. It overwrites spare.
func input(exc, inh Mem, wExc, wInh, dst, spare Op) {
	VCVTDQ2PS(exc, dst)
	VCVTDQ2PS(inh, spare)
	VMULPS(wExc, dst, dst)
	VMULPS(wInh, spare, spare)
	VADDPS(spare, dst, dst)
}
