package engine

import (
	"math"
	"slices"

	"github.com/spikephase/spikephase/sim"
)

// The adaptive exponential integrate-and-fire neuron of Brette and Gerstner (2005),
//
//	tau dv/dt = v_rest - v + slope exp((v - v_threshold) / slope) - w + bias + synapses
//	tau_w dw/dt = a (v - v_rest) - w
//
// by Euler's method. It fires at v_peak, which adds b to w. The synapses are
// the currents of lif.go, or the conductances of conductance.go.
var (
	adexCurrent = &Neuron{
		Model: "adex", Synapse: "current",
		Constants: slices.Concat(adexConstants, decayingSynapses),
		Check:     resetBelow("v_reset", "v_peak"),
		prepare:   func(c sim.Values, dt float64) cell { return prepareAdex(c, dt, false) },
		vector:    "adex",
	}
	adexConductance = &Neuron{
		Model: "adex", Synapse: "conductance",
		Constants: slices.Concat(adexConstants, decayingSynapses, conductanceSynapses),
		Check:     resetBelow("v_reset", "v_peak"),
		prepare:   func(c sim.Values, dt float64) cell { return prepareAdex(c, dt, true) },
		vector:    "adex",
	}
)

// The defaults are the paper's, divided by its leak conductance of 30 nS.
var adexConstants = []sim.Parameter{
	timeConstant("tau_ms", 281.0/30, "Time constant of the membrane."),
	refractoryPeriod(0),
	potential("v_rest", -70.6, "Reversal potential of the leak."),
	following("v_rest", potential("v_reset", -70.6, "Potential after a spike.")),
	potential("v_threshold", -50.4, "Potential at which the exponential takes over."),
	{Name: "slope", Unit: "mV", Min: 1e-3, Max: 1e3, Default: 2, Meaning: "Slope factor of the exponential."},
	potential("v_peak", 20, "Potential at which the neuron fires."),
	following("v_rest", potential("v_init", -70.6, "Potential at time 0.")),
	bias,
	timeConstant("tau_w_ms", 144, "Time constant of the adaptation w."),
	number("a", "", 4.0/30, "Conductance of the adaptation, over the leak conductance."),
	potential("b", 80.5/30, "What a spike adds to w, as resistance times current."),
}

type adex struct {
	peak, reset, bias float32
	steps             float32 // tau / dt
	threshold, slope  float32
	perSlope          float32 // 1 / (slope ln 2)
	a, adapting       float32 // dt / tau_w
	// A synapse gives g (reversal - shunting v). For a current, shunting is 0.
	shunting              float32
	excReversal, excDecay float32
	inhReversal, inhDecay float32
}

func (k *adex) advance(s *state, refractory bool) bool {
	v, w := s.v, s.w
	if refractory {
		v = k.reset
	} else {
		upswing := float32(k.slope * powerOfTwo(float32((v-k.threshold)*k.perSlope)))
		shunted := float32(k.shunting * v)
		synaptic := float32(s.exc*(k.excReversal-shunted)) - float32(s.inh*(k.inhReversal-shunted))
		s.v += (k.bias - v + upswing - w + synaptic) / atLeast(k.steps, float32((s.exc-s.inh)*k.shunting)+1)
	}
	s.w += float32(k.adapting * (float32(k.a*v) - w))
	s.exc *= k.excDecay
	s.inh *= k.inhDecay
	return !refractory && s.v >= k.peak
}

// powerOfTwo returns 2^x to about float32's precision, for x held within ±60.
func powerOfTwo(x float32) float32 {
	const limit = 60
	const rounder = 0x1.8p23 // adding it leaves a whole number in the lowest bits
	x = min(atLeast(-limit, x), limit)
	rounded := x + rounder
	rest := x - (rounded - rounder)
	sum := float32(0)
	for _, term := range [...]float32{1.5403530e-4, 1.3333558e-3, 9.6181291e-3, 5.5504109e-2, 0.24022651, 0.69314718} {
		sum = float32((sum + term) * rest) // Taylor's series: the terms are (ln 2)^n / n!
	}
	return math.Float32frombits(math.Float32bits(sum+1) + math.Float32bits(rounded)<<23)
}

func (k *adex) list() []float32 {
	return []float32{
		k.peak, k.reset, k.bias, k.steps, k.threshold, k.slope, k.perSlope, k.a, k.adapting,
		k.shunting, k.excReversal, k.excDecay, k.inhReversal, k.inhDecay,
	}
}

func prepareAdex(c sim.Values, dt float64, conductances bool) cell {
	neuron := integrateAndFire(c, dt)
	neuron.reset.jump = float32(c["b"])
	k := &adex{
		peak:        aboveRest(c, "v_peak"),
		reset:       neuron.reset.v,
		bias:        float32(c["bias"]),
		steps:       float32(c["tau_ms"] / dt),
		threshold:   aboveRest(c, "v_threshold"),
		slope:       float32(c["slope"]),
		perSlope:    float32(1 / (c["slope"] * math.Ln2)),
		a:           float32(c["a"]),
		adapting:    float32(min(1, dt/c["tau_w_ms"])),
		excReversal: 1,
		excDecay:    eulerDecay(c["tau_exc_ms"], dt),
		inhReversal: -1,
		inhDecay:    eulerDecay(c["tau_inh_ms"], dt),
	}
	if conductances {
		k.shunting, k.excReversal, k.inhReversal = 1, aboveRest(c, "v_exc"), aboveRest(c, "v_inh")
		neuron.initial.exc, neuron.initial.inh = float32(c["g_exc_init"]), float32(-c["g_inh_init"])
	}
	neuron.equations = k
	return neuron
}
