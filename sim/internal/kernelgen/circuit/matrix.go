package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/simd"

const (
	rowLanes = 8 // the least number of lanes in a vector of a row
	rowGroup = 8 // vector.RowGroup
	// ahead is how many bytes of each row are fetched before they are needed.
	// The rows are too many for the processor to foresee.
	ahead = 192
)

// countRows writes vector.Kernels.CountRows.
func countRows(s *set) string {
	const signature = "(counts []uint8, matrix []uint8, rows []int)"
	return s.function("countRows", signature, s.registers(rowLanes), sumRows)
}

// sumRows takes a vector of each row at a time. Each of its bits has a counter
// of eight bits, kept in eight vectors, one for each bit. Rows are added to it
// as in Harley and Seal's population count.
func sumRows(f *simd.Function) {
	zero := f.Bits(0)
	alternate := [...]simd.Vector{f.Bits(0x55555555), f.Bits(0x33333333), f.Bits(0x0f0f0f0f)}
	counts, tile := f.Pointer("counts"), f.Pointer("matrix")
	first := f.Pointer("rows")
	f.Repeat(f.Length("rows"), 1, func() {
		row := tile.Plus(first.LoadWord(0))
		for offset := 0; offset < ahead; offset += 64 {
			row.Prefetch(offset)
		}
		first.Advance(8)
	})
	f.Repeat(f.Length("counts"), 8*f.Bytes(), func() {
		var counter [8]simd.Vector
		for i := range counter {
			counter[i] = zero.Copy()
		}
		rows := f.Pointer("rows")
		f.Repeat(f.Length("rows"), rowGroup, func() {
			ripple := carry(&counter, tile, rows, 0, 3)
			for _, bit := range counter[3:] {
				next := ripple.And(bit)
				bit.Set(bit.Xor(ripple))
				ripple = next
			}
			rows.Advance(8 * rowGroup)
		})

		// Transpose each 8 by 8 bits, so that vector b holds the counters of bit b as bytes.
		for level, mask := range alternate {
			shift := 1 << level
			for i, low := range counter {
				if i&shift == 0 {
					high := counter[i+shift]
					counter[i] = mask.SelectBits(low, high.Left(shift))
					counter[i+shift] = mask.SelectBits(low.Right(shift), high)
				}
			}
		}
		for b, bytes := range counter {
			counts.Store(b*f.Bytes(), bytes)
		}
		counts.Advance(8 * f.Bytes())
		tile.Advance(f.Bytes())
	})
}

// carry adds 2^bit rows to the counter's lower bits, and returns what they carry.
func carry(counter *[8]simd.Vector, tile, rows simd.Word, first, bit int) simd.Vector {
	if bit == 0 {
		row := tile.Plus(rows.LoadWord(8 * first))
		row.Prefetch(ahead)
		return row.Load(0)
	}
	sum := counter[bit-1]
	a := carry(counter, tile, rows, first, bit-1)
	b := carry(counter, tile, rows, first+1<<(bit-1), bit-1)
	differ := a.Xor(b)
	next := differ.Xor(sum)
	carried := differ.SelectBits(sum, a)
	sum.Set(next)
	return carried
}
