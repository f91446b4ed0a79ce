package izhikevich

import "github.com/spikephase/spikephase/sim/internal/impulse"

//go:generate go run -C ../internal/kernelgen . -kernel izhikevich -out ../../izhikevich/step_amd64.s

func (n *population) Step(in *impulse.Input, fired impulse.Set) {
	if n.kernel < impulse.AVX2 {
		n.step(in, fired)
		return
	}
	kernel := stepAVX2
	if n.kernel == impulse.AVX512 {
		kernel = stepAVX512
	}
	for i := range n.stretches {
		s := &n.stretches[i]
		if s.first == s.end {
			continue
		}
		unstable := kernel(n.v[s.first:s.end], n.u[s.first:], in.Exc[s.first:], in.Inh[s.first:], fired[s.first/impulse.Block:],
			s.cells, n.substeps, in.WExc, in.WInh, n.h, n.peak, n.floor)
		n.unstable = n.unstable || unstable
	}
}

//go:noescape
func stepAVX2(v, u []float32, exc, inh []int32, fired []uint64, cells *[4][64]float32, substeps int, wExc, wInh, h, peak, floor float32) (unstable bool)

//go:noescape
func stepAVX512(v, u []float32, exc, inh []int32, fired []uint64, cells *[4][64]float32, substeps int, wExc, wInh, h, peak, floor float32) (unstable bool)
