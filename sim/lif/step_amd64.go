package lif

import "github.com/spikephase/spikephase/sim/internal/impulse"

//go:generate go run -C ../internal/kernelgen . -kernel lif -out ../../lif/step_amd64.s

func (n *population) Step(in *impulse.Input, fired impulse.Set) {
	switch n.kernel {
	case impulse.AVX2:
		stepAVX2(n.v, n.wait, in.Exc, in.Inh, fired, in.WExc, in.WInh, n.decay, n.threshold, n.reset, n.refractory)
	case impulse.AVX512:
		stepAVX512(n.v, n.wait, in.Exc, in.Inh, fired, in.WExc, in.WInh, n.decay, n.threshold, n.reset, n.refractory)
	default:
		n.step(in, fired)
	}
}

//go:noescape
func stepAVX2(v, wait []float32, exc, inh []int32, fired []uint64, wExc, wInh, decay, threshold, reset, refractory float32)

//go:noescape
func stepAVX512(v, wait []float32, exc, inh []int32, fired []uint64, wExc, wInh, decay, threshold, reset, refractory float32)
