package izhikevich

import "github.com/spikephase/spikephase/sim/internal/impulse"

// vectorStep is a twin of population.step in assembly, for one stretch.
type vectorStep func(v, u []float32, exc, inh []int32, fired []uint64, cells *[4][64]float32,
	substeps int, wExc, wInh, h, peak, floor float32) (unstable bool)

func (n *population) Step(in *impulse.Input, fired impulse.Set) {
	if n.vector == nil {
		n.step(in, fired)
		return
	}
	for i := range n.stretches {
		s := &n.stretches[i]
		if s.first == s.end {
			continue
		}
		unstable := n.vector(n.v[s.first:s.end], n.u[s.first:], in.Exc[s.first:], in.Inh[s.first:],
			fired[s.first/impulse.Block:], s.cells, n.substeps, in.WExc, in.WInh, n.h, n.peak, n.floor)
		n.unstable = n.unstable || unstable
	}
}
