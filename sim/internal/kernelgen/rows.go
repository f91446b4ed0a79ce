package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo is meant to read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck // likewise
)

// rows writes addRows, which sums rows of the bit matrix that
// sim/internal/impulse/matrix.go lays out. It takes 256 targets at a time, and
// counts in three stages, each widened before it can overflow: nibbles, signed
// bytes, and the int32 counts.
func rows() {
	const (
		tileBytes  = 32
		nibbleRows = 15
	)
	TEXT("addRows", 0, "func(counts []int32, matrix []byte, stride int, plus, minus []int32)")
	everyByte := func(b uint32) Op {
		bits, v := GP32(), YMM()
		MOVL(U32(b*0x01010101), bits)
		VMOVD(bits, v.AsX())
		VPBROADCASTD(v.AsX(), v)
		return v
	}
	lowBits, lowNibble := everyByte(0x11), everyByte(0x0f)
	counts := Load(Param("counts").Base(), GP64())
	tile := Load(Param("matrix").Base(), GP64())
	stride := Load(Param("stride"), GP64())
	end := GP64()
	LEAQ(Mem{Base: tile, Index: stride, Scale: 1}, end)

	var bytes [8]Op   // bytes[b] counts bit b of each byte
	var nibbles [4]Op // nibbles[b] counts bits b and b+4
	cleared := func(vectors []Op) {
		for i := range vectors {
			vectors[i] = YMM()
			VPXOR(vectors[i], vectors[i], vectors[i])
		}
	}
	row, t := YMM(), YMM()

	sum := func(list string, accumulate func(...Op)) {
		next, left := Load(Param(list).Base(), GP64()), Load(Param(list).Len(), GP64())
		TESTQ(left, left)
		JZ(LabelRef(list + "_done"))

		Label(list + "_batch")
		cleared(nibbles[:])
		batch := GP64()
		MOVQ(U32(nibbleRows), batch)
		CMPQ(left, batch)
		CMOVQLT(left, batch)
		SUBQ(batch, left)

		Label(list + "_row")
		at := GP64()
		MOVLQZX(Mem{Base: next}, at)
		IMULQ(stride, at)
		VMOVDQU(Mem{Base: tile, Index: at, Scale: 1}, row)
		for b, n := range nibbles {
			if b > 0 {
				VPSRLW(U8(1), row, row)
			}
			VPAND(lowBits, row, t)
			VPADDB(t, n, n)
		}
		ADDQ(U8(4), next)
		DECQ(batch)
		JNZ(LabelRef(list + "_row"))

		Comment("Widen the nibbles.")
		for b, n := range nibbles {
			VPAND(lowNibble, n, t)
			accumulate(t, bytes[b], bytes[b])
			VPSRLW(U8(4), n, n)
			VPAND(lowNibble, n, t)
			accumulate(t, bytes[b+4], bytes[b+4])
		}
		TESTQ(left, left)
		JNZ(LabelRef(list + "_batch"))
		Label(list + "_done")
	}

	Label("tile")
	cleared(bytes[:])
	sum("plus", VPADDB)
	sum("minus", VPSUBB)

	Comment("Widen the bytes.")
	spill := AllocLocal(len(bytes) * tileBytes)
	for b, v := range bytes {
		VMOVDQU(v, spill.Offset(b*tileBytes))
	}
	from, left := GP64(), GP64()
	LEAQ(spill, from)
	MOVQ(U32(uint32(len(bytes))), left)
	Label("widen")
	for i := 0; i < tileBytes; i += 8 {
		VPMOVSXBD(Mem{Base: from, Disp: i}, t)
		VPADDD(Mem{Base: counts, Disp: 4 * i}, t, t)
		VMOVDQU(t, Mem{Base: counts, Disp: 4 * i})
	}
	ADDQ(U8(tileBytes), from)
	ADDQ(U32(4*tileBytes), counts)
	DECQ(left)
	JNZ(LabelRef("widen"))

	ADDQ(U8(tileBytes), tile)
	CMPQ(tile, end)
	JCS(LabelRef("tile"))
	VZEROUPPER()
	RET()
}
