package izhikevich

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

//go:generate go run -C ../internal/kernelgen . -kernel izhikevich -folder ../../izhikevich -out ../../izhikevich/step_amd64.s

var vectorSteps = map[sim.Kernel]vectorStep{impulse.AVX2: stepAVX2, impulse.AVX512: stepAVX512}

//go:noescape
func stepAVX2(v, u []float32, exc, inh []int32, fired []uint64, cells []*table,
	substeps int, wExc, wInh, h, peak, floor float32, crowded, flagged bool) (unstable int)

//go:noescape
func stepAVX512(v, u []float32, exc, inh []int32, fired []uint64, cells []*table,
	substeps int, wExc, wInh, h, peak, floor float32, crowded, flagged bool) (unstable int)
