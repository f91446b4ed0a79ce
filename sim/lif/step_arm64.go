package lif

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

var vectorSteps = map[sim.Kernel]vectorStep{impulse.NEON: stepNEON}

//go:noescape
func stepNEON(v, wait []float32, exc, inh []int32, fired []uint64,
	wExc, wInh, decay, threshold, reset, refractory float32)
