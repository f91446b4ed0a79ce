package izhikevich

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

var vectorSteps = map[sim.Kernel]vectorStep{impulse.NEON: stepNEON}

//go:noescape
func stepNEON(v, u []float32, exc, inh []int32, fired []uint64, cells []*table,
	substeps int, wExc, wInh, h, peak, floor float32, crowded, flagged bool) (unstable int)
