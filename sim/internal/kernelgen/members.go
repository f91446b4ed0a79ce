package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
)

// members writes listMembersVBMI2, the twin of listMembers in
// sim/internal/impulse/set.go. It packs the places of a word's bits as bytes,
// and widens 16 of them at a time.
func members() {
	places := GLOBL("places", RODATA|NOPTR)
	for i := 0; i < block; i += 8 {
		DATA(i, U64(0x0706050403020100+0x0101010101010101*uint64(i)))
	}

	TEXT("listMembersVBMI2", NOSPLIT, "func(list []int32, set, among []uint64, first int32) int")
	list, words := Load(Param("list").Base(), GP64()), Load(Param("among").Len(), GP64())
	set, among := Load(Param("set").Base(), GP64()), Load(Param("among").Base(), GP64())
	allPlaces, first, blockSize, scalar := ZMM(), ZMM(), ZMM(), GP32()
	VMOVDQU64(places, allPlaces)
	VPBROADCASTD(Load(Param("first"), GP32()), first)
	MOVL(U32(block), scalar)
	VPBROADCASTD(scalar, blockSize)
	count, i := GP64(), GP64()
	XORL(count.As32(), count.As32())
	XORL(i.As32(), i.As32())
	JMP(LabelRef("test"))

	Label("word")
	word, at, mask, packed, wide := GP64(), GP64(), K(), ZMM(), ZMM()
	MOVQ(Mem{Base: set, Index: i, Scale: 8}, word)
	ANDQ(Mem{Base: among, Index: i, Scale: 8}, word)
	KMOVQ(word, mask)
	VMOVDQA64(allPlaces, packed)
	VPCOMPRESSB(allPlaces, mask, packed) // zeroing the rest would wait for the last word on some processors
	POPCNTQ(word, word)
	MOVQ(count, at)
	ADDQ(word, count)

	Label("sixteen")
	VPMOVZXBD(packed.AsX(), wide)
	VPADDD(first, wide, wide)
	VMOVDQU32(wide, Mem{Base: list, Index: at, Scale: 4})
	VALIGND(U8(4), packed, packed, packed)
	ADDQ(U8(16), at)
	CMPQ(at, count)
	JLT(LabelRef("sixteen"))

	VPADDD(blockSize, first, first)
	INCQ(i)
	Label("test")
	CMPQ(i, words)
	JLT(LabelRef("word"))
	Store(count, ReturnIndex(0))
	VZEROUPPER()
	RET()
}
