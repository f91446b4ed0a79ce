package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// The layout of lanes.Block, in bytes.
const (
	activeAt   = 0
	passiveAt  = 64
	antAt      = 128
	heardAt    = 160
	deadlineAt = 192
	blockSize  = 256
)

// degree is lanes.Degree.
const degree = 5

// advance is the twin of lanes.Set.advance.
func advance() {
	TEXT("advanceAVX2", NOSPLIT, "func(blocks *byte, count uint, d *byte, arriving *uint16, step int32, flags *byte) int")
	arriving := Load(Param("arriving"), GP64())
	flags := Load(Param("flags"), GP64())

	Comment("The fields of Dynamics, in order.")
	field := Mem{Base: Load(Param("d"), GP64())}
	next := func() reg.VecVirtual {
		y := YMM()
		VBROADCASTSD(field, y)
		field = field.Offset(8)
		return y
	}
	var polynomial [degree + 1]reg.VecVirtual
	for i := range polynomial {
		polynomial[i] = next()
	}
	decay, weight, activeLimit, passiveLimit := next(), next(), next(), next()
	step := YMM()
	VMOVD(Load(Param("step"), GP32()), step.AsX())
	VPBROADCASTD(step.AsX(), step)

	Comment("Start at the last block, of which only some lanes are used.")
	index, used, found, offset := GP64(), GP32(), GP64(), GP64()
	Load(Param("count"), index)
	DECQ(index)
	MOVQ(index, reg.RCX)
	ANDL(U8(7), reg.ECX)
	MOVL(U32(2), used)
	SHLL(reg.CL, used)
	DECL(used)
	SHRQ(U8(3), index)
	block := Mem{Base: Load(Param("blocks"), GP64())}
	IMUL3Q(U32(blockSize), index, offset)
	ADDQ(offset, block.Base)
	XORQ(found, found)

	Label("block")
	Comment("Fetch the spikes that arrive. Single loads are no slower than a gather, which some processors crawl through.")
	halves := [2]reg.VecVirtual{XMM(), XMM()}
	for h, counts := range halves {
		VPXOR(counts, counts, counts)
		for l := range 4 {
			ant := GP64()
			MOVL(block.Offset(antAt+16*h+4*l), ant.As32())
			VPINSRW(U8(2*l), Mem{Base: arriving, Index: ant, Scale: 2}, counts, counts)
		}
	}

	lanes, sum := GP32(), YMM()
	VPCMPEQD(block.Offset(deadlineAt), step, sum)
	VMOVMSKPS(sum, lanes)
	for h, counts := range halves {
		Commentf("Lanes %d to %d.", 4*h, 4*h+3)
		heard, n, x, active := XMM(), YMM(), YMM(), YMM()
		VPADDD(block.Offset(heardAt+16*h), counts, heard)
		VMOVDQU(heard, block.Offset(heardAt+16*h))
		VCVTDQ2PD(counts, n)

		VMOVUPD(block.Offset(activeAt+32*h), x)
		VMOVAPD(polynomial[degree], active)
		for i := degree - 1; i >= 0; i-- {
			VFMADD213PD(polynomial[i], x, active)
		}
		VFNMADD231PD(weight, n, active)
		VMOVUPD(active, block.Offset(activeAt+32*h))

		passive := n
		VFMADD231PD(block.Offset(passiveAt+32*h), decay, passive)
		VMOVUPD(passive, block.Offset(passiveAt+32*h))

		atLimit := GP32()
		VCMPPD(U8(atLeast), activeLimit, active, active)
		VCMPPD(U8(atLeast), passiveLimit, passive, passive)
		VORPD(active, passive, active)
		VMOVMSKPD(active, atLimit)
		if h > 0 {
			SHLL(U8(4), atLimit)
		}
		ORL(atLimit, lanes)
	}

	Comment("Write the flags, and keep them only if any is set.")
	ANDL(used, lanes)
	MOVL(index.As32(), Mem{Base: flags, Index: found, Scale: 8})
	MOVL(lanes, Mem{Base: flags, Index: found, Scale: 8, Disp: 4})
	NEGL(lanes)
	ADCQ(U8(0), found)

	MOVL(U32(0xff), used)
	SUBQ(U32(blockSize), block.Base)
	DECQ(index)
	JGE(LabelRef("block"))

	Store(found, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// addSet is the twin of lanes.Row.AddSet.
func addSet() {
	bits := GLOBL("bitOfLane", RODATA|NOPTR)
	for l := range 16 {
		DATA(2*l, U16(1<<l))
	}

	TEXT("addSetAVX2", NOSPLIT, "func(row *uint16, set *uint64, words int, change int16)")
	row := Mem{Base: Load(Param("row"), GP64())}
	set := Mem{Base: Load(Param("set"), GP64())}
	words := Load(Param("words"), GP64())
	change, bit := YMM(), YMM()
	VMOVD(Load(Param("change"), GP32()), change.AsX())
	VPBROADCASTW(change.AsX(), change)
	VMOVDQU(bits, bit)

	Label("word")
	for quarter := range 4 {
		y := YMM()
		VPBROADCASTW(set.Offset(2*quarter), y)
		VPAND(bit, y, y)
		VPCMPEQW(bit, y, y)
		VPAND(change, y, y)
		VPADDW(row.Offset(32*quarter), y, y)
		VMOVDQU(y, row.Offset(32*quarter))
	}
	ADDQ(U8(8), set.Base)
	ADDQ(U32(128), row.Base)
	DECQ(words)
	JNZ(LabelRef("word"))
	VZEROUPPER()
	RET()
}
