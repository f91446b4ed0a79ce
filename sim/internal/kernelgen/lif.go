package main

import "github.com/spikephase/spikephase/sim/internal/kernelgen/simd"

// lif writes the vector twin of step in sim/lif/neuron.go, for any processor.
func lif(file *simd.File) {
	const signature = "func(v, wait []float32, exc, inh []int32, fired []uint64, " +
		"wExc, wInh, decay, threshold, reset, refractory float32)"
	registers := max(1, 8/file.RegisterLanes()) // so that a mask fills whole bytes
	file.Function("step", signature, registers, func(f *simd.Function) {
		wExc, wInh := f.Argument("wExc"), f.Argument("wInh")
		decay, threshold := f.Argument("decay"), f.Argument("threshold")
		reset, refractory := f.Argument("reset"), f.Argument("refractory")
		zero, one, storeBits := f.Float(0), f.Float(1), f.BitStore()
		vs, waits, fired := f.Pointer("v"), f.Pointer("wait"), f.Pointer("fired")
		exc, inh := f.Pointer("exc"), f.Pointer("inh")

		f.Repeat(f.Length("v"), f.Lanes(), func() {
			v, wait := vs.Load(0), waits.Load(0)
			isFree := zero.AtLeast(wait)
			v = isFree.Select(decay.Mul(v).Add(weighted(exc, inh, wExc, wInh)), v)
			fires := v.AtLeast(threshold).And(isFree)
			storeBits(fired, fires)
			vs.Store(0, fires.Select(reset, v))
			waits.Store(0, fires.Select(refractory, isFree.Select(wait, wait.Sub(one))))

			fired.Advance(f.Lanes() / 8)
			for _, array := range []simd.Word{vs, waits, exc, inh} {
				array.Advance(f.Bytes())
			}
		})
	})
}

// weighted is impulse.Input.At.
func weighted(exc, inh simd.Word, wExc, wInh simd.Vector) simd.Vector {
	return wExc.Mul(exc.Load(0).Float()).Add(wInh.Mul(inh.Load(0).Float()))
}
