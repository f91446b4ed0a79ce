package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/neon"

// pair is two vectors side by side. rowsNEON takes 32 bytes of a row at a time,
// as the AVX2 kernel does, so both read the same matrix.
type pair = []neon.Vector

// rowAdder holds the registers of rowsNEON.
type rowAdder struct {
	f            *neon.Function
	counter      [8]pair // a pair for each bit
	tile, stride neon.Register
	next, left   neon.Register // in the list of rows
}

// rowsNEON is the NEON twin of rows, which explains the method.
func rowsNEON(file *neon.File) {
	f := file.Function("addRowsNEON", rowsSignature)
	a := &rowAdder{f: f, tile: f.Base("matrix"), stride: f.Argument("stride"), next: f.Register(), left: f.Register()}
	for bit := range a.counter {
		a.counter[bit] = f.Vectors(2)
	}
	const everyByte = 0x0101010101010101
	alternate := []neon.Vector{f.Pattern(0x55 * everyByte), f.Pattern(0x33 * everyByte), f.Pattern(0x0f * everyByte)}
	counts, anew, end := f.Base("counts"), f.Argument("anew"), f.Register()
	f.Op("ADD %v, %v, %v", a.stride, a.tile, end)

	f.Label("tile")
	f.Comment("Inverting a counter before and after an addition makes it a subtraction.")
	a.eachVector(func(v neon.Vector) { f.Op("VMOVI $255, %v.B16", v) })
	a.add("minus")
	a.eachVector(func(v neon.Vector) { f.Not(v, v) })
	a.add("plus")
	a.transpose(alternate)

	f.Op("CBNZ %v, overwrite", anew)
	a.widen(counts, true)
	f.Op("B next")
	f.Label("overwrite")
	a.widen(counts, false)

	f.Label("next")
	f.Op("ADD $%d, %v", 2*neon.Bytes, a.tile)
	f.Op("CMP %v, %v", end, a.tile)
	f.Op("BLO tile")
	f.Op("RET")
}

func (a *rowAdder) eachVector(emit func(neon.Vector)) {
	for _, bit := range a.counter {
		emit(bit[0])
		emit(bit[1])
	}
}

// add adds the rows of a list to the counters.
func (a *rowAdder) add(list string) {
	f := a.f
	f.Fetch(a.next, f.Param(list).Base())
	f.Fetch(a.left, f.Param(list).Len())
	f.Op("CBZ %v, %s_done", a.left, list)

	f.Label(list)
	ripple := a.carry(3)
	for _, bit := range a.counter[3:] {
		for half := range bit {
			f.Xor(bit[half], bit[half], ripple[half])
			f.AndNot(ripple[half], ripple[half], bit[half])
		}
	}
	f.Free(ripple...)
	f.Op("SUBS $%d, %v", rowGroup, a.left)
	f.Op("BGT %s", list)
	f.Label(list + "_done")
}

// carry adds the next 2^bit rows to the counters' lower bits, and returns a new
// pair with what they carry.
func (a *rowAdder) carry(bit int) pair {
	f := a.f
	if bit == 0 {
		row := f.Vectors(2)
		f.Op("MOVWU.P 4(%v), %v", a.next, neon.Scratch)
		f.Op("MADD %v, %v, %v, %[3]v", a.stride, a.tile, neon.Scratch)
		f.Load(neon.Scratch, 0, row...)
		return row
	}
	x, y, sum := a.carry(bit-1), a.carry(bit-1), a.counter[bit-1]
	for half := range sum {
		f.Xor(y[half], x[half], y[half])
		f.SetWhere(x[half], sum[half], y[half]) // where two bits differ, the third decides the carry
		f.Xor(sum[half], sum[half], y[half])
	}
	f.Free(y...)
	return x
}

func (a *rowAdder) transpose(alternate []neon.Vector) {
	f := a.f
	f.Comment("Transpose each 8 by 8 bits, so that pair b holds the counters of bit b as bytes.")
	down, up := f.Vector(), f.Vector()
	for level, mask := range alternate {
		shift := 1 << level
		for bit, low := range a.counter {
			if bit&shift != 0 {
				continue
			}
			for half, high := range a.counter[bit+shift] {
				f.Op("VUSHR $%d, %v.B16, %v.B16", shift, low[half], down)
				f.Op("VSHL $%d, %v.B16, %v.B16", shift, high, up)
				f.SetWhere(high, down, mask)
				f.SetUnless(low[half], up, mask)
			}
		}
	}
	f.Free(down, up)
}

// widen writes the counters as int32 counts. If keep, it adds them to what is there.
func (a *rowAdder) widen(counts neon.Register, keep bool) {
	f := a.f
	words, halves := f.Vectors(4), f.Vectors(2)
	a.eachVector(func(bytes neon.Vector) {
		f.WidenBytes(halves[0], halves[1], bytes)
		put := f.WidenHalves
		if keep {
			f.LoadAll(counts, words)
			put = f.AddHalves
		}
		put(words[0], words[1], halves[0])
		put(words[2], words[3], halves[1])
		f.StoreNext(counts, words)
	})
	f.Free(words...)
	f.Free(halves...)
}
