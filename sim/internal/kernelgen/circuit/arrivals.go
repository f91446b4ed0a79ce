package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/simd"

// receive adds effect times count to the synapses at an offset.
func receive(synapses simd.Word, offset int, effect, count simd.Vector) {
	synapses.Store(offset, synapses.Load(offset).Add(count.Float().Mul(effect)))
}

// weigh writes vector.Kernels.Weigh.
func weigh(s *set) string {
	const signature = "(synapses []float32, sums []int32, effect float32)"
	return s.function("weigh", signature, s.registers(16), func(f *simd.Function) {
		effect, zero := f.Argument("effect"), f.Bits(0)
		synapses, sums := f.Pointer("synapses"), f.Pointer("sums")
		f.Repeat(f.Length("synapses"), f.Lanes(), func() {
			receive(synapses, 0, effect, sums.Load(0))
			sums.Store(0, zero)
			synapses.Advance(f.Bytes())
			sums.Advance(f.Bytes())
		})
	})
}

// flush writes vector.Kernels.Flush.
func flush(s *set) string {
	return s.function("flush", "(values []float32, negligible float32)", 1, func(f *simd.Function) {
		negligible, magnitude, zero := f.Argument("negligible"), f.Bits(1<<31-1), f.Bits(0)
		values := f.Pointer("values")
		f.Repeat(f.Length("values"), f.Lanes(), func() {
			x := values.Load(0)
			values.Store(0, negligible.Above(x.And(magnitude)).Select(zero, x))
			values.Advance(f.Bytes())
		})
	})
}

// poisson writes vector.Kernels.NarrowPoisson or WidePoisson, the twins of the
// engine's noise.at and poissonTable.count.
func poisson(s *set, narrow bool) string {
	const signature = "(synapses []float32, nodes, columns []int32, slope, offset uint32, bits, lowest int32, effect float32)"
	name, registers := "widePoisson", 1
	if narrow {
		name, registers = "narrowPoisson", 2
	}
	return s.function(name, signature, registers, func(f *simd.Function) {
		slope, offset, effect := f.Argument("slope"), f.Argument("offset"), f.Argument("effect")
		first, second, nobody := f.Bits(0x21f0aaad), f.Bits(0x735a2d97), f.Bits(1<<32-1)
		count := wideCount
		if narrow {
			count = narrowCount
		}
		countOf := count(f)
		synapses, nodes := f.Pointer("synapses"), f.Pointer("nodes")
		f.Repeat(f.Length("synapses"), f.Lanes(), func() {
			node := nodes.Load(0)
			x := node.MulInt(slope).AddInt(offset)
			x = x.Xor(x.Right(16)).MulInt(first)
			x = x.Xor(x.Right(15)).MulInt(second)
			old := synapses.Load(0)
			sum := old.Add(countOf(x).Float().Mul(effect))
			synapses.Store(0, node.AboveInt(nobody).Select(sum, old))
			synapses.Advance(f.Bytes())
			nodes.Advance(f.Bytes())
		})
	})
}

func narrowCount(f *simd.Function) func(random simd.Vector) simd.Vector {
	const bits = 5
	alias, lookUp := f.Bits(1<<bits-1), f.Pointer("columns").Table()
	return func(random simd.Vector) simd.Vector {
		column := random.Right(32 - bits)
		entry := lookUp(column)
		return random.Left(bits).AboveInt(entry).Select(column, entry.And(alias))
	}
}

func wideCount(f *simd.Function) func(random simd.Vector) simd.Vector {
	bits, lowest, columns := f.Argument("bits"), f.Argument("lowest"), f.Pointer("columns")
	others := f.Bits(32).SubInt(bits)
	alias := f.Bits(1<<32 - 1).RightBy(others)
	return func(random simd.Vector) simd.Vector {
		column := random.RightBy(others)
		entry := columns.Gather(column)
		return random.LeftBy(bits).AboveInt(entry).Select(column, entry.And(alias)).AddInt(lowest)
	}
}
