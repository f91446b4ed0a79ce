package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
)

// rowGroup is impulse's: the rows that are added at a time.
const rowGroup = 8

const rowsSignature = "func(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)"

// rows writes addRows, which sums rows of the bit matrix that
// sim/internal/impulse/matrix.go lays out. It takes a vector of bits at a time.
// Each target has a signed counter of eight bits, kept in eight vectors, one for
// each bit. Rows are added to it as in Harley and Seal's population count.
func rows(x isa) {
	TEXT("addRows"+x.name, 0, rowsSignature)
	tileBytes := 4 * x.lanes
	f := x.frame()
	pattern := func(b uint32) Op { return f.pattern(b * 0x01010101) }
	everyBit, alternate := pattern(0xff), [...]Op{pattern(0x55), pattern(0x33), pattern(0x0f)}
	counts := Load(Param("counts").Base(), GP64())
	tile := Load(Param("matrix").Base(), GP64())
	stride := Load(Param("stride"), GP64())
	end := GP64()
	LEAQ(Mem{Base: tile, Index: stride, Scale: 1}, end)

	var counter [8]Op
	add := func(list string) {
		next, left := Load(Param(list).Base(), GP64()), Load(Param(list).Len(), GP64())
		TESTQ(left, left)
		JZ(LabelRef(list + "_done"))

		Label(list)
		// carry adds the next 2^bit rows to the counter's lower bits, and returns what they carry.
		var carry func(first, bit int) Op
		carry = func(first, bit int) Op {
			if bit > 0 {
				return x.fullAdd(counter[bit-1], carry(first, bit-1), carry(first+1<<(bit-1), bit-1))
			}
			at, row := GP64(), x.vector()
			MOVLQZX(Mem{Base: next, Disp: 4 * first}, at)
			IMULQ(stride, at)
			VMOVUPS(Mem{Base: tile, Index: at, Scale: 1}, row)
			return row
		}
		ripple := carry(0, 3)
		for _, bit := range counter[3:] {
			out := x.vector()
			VANDPS(ripple, bit, out)
			VXORPS(ripple, bit, bit)
			ripple = out
		}
		ADDQ(U8(4*rowGroup), next)
		SUBQ(U8(rowGroup), left)
		JG(LabelRef(list))
		Label(list + "_done")
	}

	Label("tile")
	Comment("Inverting a counter before and after an addition makes it a subtraction.")
	for i := range counter {
		counter[i] = x.vector()
		VMOVUPS(everyBit, counter[i])
	}
	add("minus")
	for _, bit := range counter {
		VXORPS(everyBit, bit, bit)
	}
	add("plus")

	Comment("Transpose each 8 by 8 bits, so that vector b holds the counters of bit b as bytes.")
	for level, mask := range alternate {
		shift := 1 << level
		for i, low := range counter {
			if i&shift == 0 {
				x.swapBits(low, counter[i+shift], mask, shift)
			}
		}
	}
	from, left := GP64(), GP64()
	LEAQ(AllocLocal((len(counter)+1)*tileBytes).Offset(tileBytes-1), from)
	ANDQ(I8(-tileBytes), from)
	for b, bytes := range counter {
		VMOVUPS(bytes, Mem{Base: from, Disp: b * tileBytes})
	}
	MOVQ(U32(uint32(len(counter))), left)

	widen := func(label string, keep bool) {
		Label(label)
		for i := 0; i < tileBytes; i += x.lanes {
			t := x.vector()
			VPMOVSXBD(Mem{Base: from, Disp: i}, t)
			if keep {
				VPADDD(Mem{Base: counts, Disp: 4 * i}, t, t)
			}
			VMOVUPS(t, Mem{Base: counts, Disp: 4 * i})
		}
		ADDQ(U8(tileBytes), from)
		ADDQ(U32(4*tileBytes), counts)
		DECQ(left)
		JNZ(LabelRef(label))
	}
	anew := Load(Param("anew"), GP8())
	TESTB(anew, anew)
	JNZ(LabelRef("overwrite"))
	widen("accumulate", true)
	JMP(LabelRef("next"))
	widen("overwrite", false)

	Label("next")
	ADDQ(U8(tileBytes), tile)
	CMPQ(tile, end)
	JCS(LabelRef("tile"))
	VZEROUPPER()
	RET()
}

// fullAdd adds the bits of a and b to those of sum, and returns the carries. It
// overwrites a and b.
func (x isa) fullAdd(sum, a, b Op) Op {
	if x == avx2 {
		VXORPS(a, b, b)
		VXORPS(sum, a, a)
		VXORPS(b, sum, sum)
		VORPS(b, a, a) // the three differ
		VXORPS(sum, a, a)
	} else {
		const parity, carryGivenSum = 0x96, 0xd4
		VPTERNLOGD(U8(parity), b, a, sum)
		VPTERNLOGD(U8(carryGivenSum), sum, b, a)
	}
	return a
}

// swapBits exchanges the bits of high that are in the mask with those of low that
// lie so many places further up.
func (x isa) swapBits(low, high, mask Op, shift int) {
	down := x.vector()
	VPSRLD(U8(shift), low, down)
	if x == avx2 {
		VXORPS(high, down, down)
		VANDPS(mask, down, down)
		VXORPS(down, high, high)
		VPSLLD(U8(shift), down, down)
		VXORPS(down, low, low)
		return
	}
	const takeInMask, takeOutsideMask = 0xd8, 0xe4
	up := x.vector()
	VPSLLD(U8(shift), high, up)
	VPTERNLOGD(U8(takeInMask), mask, down, high)
	VPTERNLOGD(U8(takeOutsideMask), mask, up, low)
}
