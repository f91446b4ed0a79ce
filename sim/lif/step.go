package lif

import "github.com/spikephase/spikephase/sim/internal/impulse"

//go:generate go run -C ../internal/kernelgen . -kernel lif -folder ../../lif

// vectorStep is a twin of population.step in assembly.
type vectorStep func(v, wait []float32, exc, inh []int32, fired []uint64,
	wExc, wInh, decay, threshold, reset, refractory float32)

func (n *population) Step(in *impulse.Input, fired impulse.Set) {
	if n.vector == nil {
		n.step(in, fired)
		return
	}
	n.vector(n.v, n.wait, in.Exc, in.Inh, fired, in.WExc, in.WInh, n.decay, n.threshold, n.reset, n.refractory)
}
