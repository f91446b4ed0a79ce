package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/simd"

// izhikevichNEON is izhikevich for arm64. That one stays apart because it relies
// on x86's masked additions and operands in memory, without which four vectors
// in flight are slower on AVX-512 and do not fit AVX2's registers.
func izhikevichNEON(file *simd.File) {
	file.Function("step", izhikevichSignature, ways, func(f *simd.Function) {
		h, peak := f.Argument("h"), f.Argument("peak")
		square, linear, offset, storeBits := f.Float(0.04), f.Float(5), f.Float(140), f.BitStore()
		vs, us, fired := f.Pointer("v"), f.Pointer("u"), f.Pointer("fired")
		exc, inh, tables := f.Pointer("exc"), f.Pointer("inh"), f.Pointer("cells")
		unstable := f.Number(0)

		group := func(cells simd.Word) {
			row := func(r int) simd.Vector { return cells.Load(4 * block * r) }
			rise := func(v, u simd.Vector) simd.Vector {
				return square.Mul(v).Add(linear).Mul(v).Add(offset).Sub(u).Add(row(rowInput)).Mul(h)
			}
			recovery := func(v, u simd.Vector) simd.Vector { return row(rowB).Mul(v).Sub(u).Mul(row(rowA)).Mul(h) }

			// The input waits in the table, and rare constants are made where they are
			// used, since there are no registers to spare.
			cells.Store(4*block*rowInput, weighted(exc, inh, f.Argument("wExc"), f.Argument("wInh")))
			lowest, u := vs.Load(0), us.Load(0)
			v := lowest.Add(rise(lowest, u))
			u = u.Add(recovery(v, u))
			later := f.Integer("substeps")
			later.Advance(-1)
			f.Repeat(later, 1, func() {
				waits := v.AtLeast(peak)
				lowest.Set(lowest.Min(v))
				v.Set(v.Add(waits.Zero(rise(v, u))))
				u.Set(u.Add(waits.Zero(recovery(v, u))))
			})

			fires := v.AtLeast(peak)
			vs.Store(0, fires.Select(row(rowC), v))
			us.Store(0, fires.Select(u.Add(row(rowD)), u))
			storeBits(fired, fires)
			suspect := f.Argument("floor").Above(lowest).And(fires)
			f.If(suspect, func() {
				f.If(f.Float(0).AtLeast(row(rowInput)).And(suspect), func() { unstable.Advance(1) })
			})

			fired.Advance(f.Lanes() / 8)
			for _, array := range []simd.Word{vs, us, exc, inh, cells} {
				array.Advance(f.Bytes())
			}
		}
		f.Repeat(f.Length("cells"), 1, func() {
			cells := tables.LoadWord(0)
			f.Repeat(f.Number(block), f.Lanes(), func() { group(cells) })
			tables.Advance(8)
		})
		f.Return(unstable)
	})
}
