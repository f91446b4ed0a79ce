package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/simd"

// weigh writes vector.Kernels.Weigh.
func weigh(s *set) string {
	const signature = "(synapses []float32, sums []int32, effect float32)"
	return s.function("weigh", signature, s.registers(16), func(f *simd.Function) {
		effect, zero := f.Argument("effect"), f.Bits(0)
		synapses, sums := f.Pointer("synapses"), f.Pointer("sums")
		f.Repeat(f.Length("synapses"), f.Lanes(), func() {
			synapses.Store(0, synapses.Load(0).Add(sums.Load(0).Float().Mul(effect)))
			sums.Store(0, zero)
			synapses.Advance(f.Bytes())
			sums.Advance(f.Bytes())
		})
	})
}

// weighCounts writes vector.Kernels.WeighCounts.
func weighCounts(s *set) string {
	const signature = "(synapses []float32, counts []uint8, effect float32)"
	return s.function("weighCounts", signature, s.registers(16), func(f *simd.Function) {
		effect, synapses, counts := f.Argument("effect"), f.Pointer("synapses"), f.Pointer("counts")
		f.Repeat(f.Length("synapses"), f.Lanes(), func() {
			synapses.Store(0, synapses.Load(0).Add(counts.LoadBytes(0).Float().Mul(effect)))
			synapses.Advance(f.Bytes())
			counts.Advance(f.Lanes())
		})
	})
}

// changeSums writes vector.Kernels.SumCounts or TakeCounts.
func changeSums(s *set, name string, change func(sum, count simd.Vector) simd.Vector) string {
	return s.function(name, "(sums []int32, counts []uint8)", s.registers(16), func(f *simd.Function) {
		sums, counts := f.Pointer("sums"), f.Pointer("counts")
		f.Repeat(f.Length("sums"), f.Lanes(), func() {
			sums.Store(0, change(sums.Load(0), counts.LoadBytes(0)))
			sums.Advance(f.Bytes())
			counts.Advance(f.Lanes())
		})
	})
}

// fetch writes vector.Kernels.Fetch.
func fetch(s *set) string {
	return s.function("fetch", "(values []int32)", 1, func(f *simd.Function) {
		const line = 64
		values := f.Pointer("values")
		f.Repeat(f.Length("values"), line/4, func() {
			values.Prefetch(0)
			values.Advance(line)
		})
		values.Prefetch(0) // the values need not start on a line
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
