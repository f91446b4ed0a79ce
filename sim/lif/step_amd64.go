package lif

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

var vectorSteps = map[sim.Kernel]vectorStep{impulse.AVX2: stepAVX2, impulse.AVX512: stepAVX512}

//go:noescape
func stepAVX2(v, wait []float32, exc, inh []int32, fired []uint64,
	wExc, wInh, decay, threshold, reset, refractory float32)

//go:noescape
func stepAVX512(v, wait []float32, exc, inh []int32, fired []uint64,
	wExc, wInh, decay, threshold, reset, refractory float32)
