package izhikevich

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

//go:generate go run -C ../internal/kernelgen . -kernel izhikevich -neon ../../izhikevich/step_arm64.s

var vectorSteps = map[sim.Kernel]vectorStep{impulse.NEON: stepNEON}

//go:noescape
func stepNEON(v, u []float32, exc, inh []int32, fired []uint64, cells *[4][64]float32,
	substeps int, wExc, wInh, h, peak, floor float32) (unstable bool)
