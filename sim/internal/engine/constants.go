package engine

import "github.com/spikephase/spikephase/sim"

// These helpers describe the constants of neurons.

func potential(name string, value float64, meaning string) sim.Parameter {
	return number(name, "mV", value, meaning)
}

func number(name, unit string, value float64, meaning string) sim.Parameter {
	return sim.Parameter{Name: name, Unit: unit, Meaning: meaning, Min: -1e6, Max: 1e6, Default: value}
}

func timeConstant(name string, value float64, meaning string) sim.Parameter {
	return sim.Parameter{Name: name, Unit: "ms", Meaning: meaning, Min: 1e-6, Max: 1e12, Default: value}
}

func following(earlier string, p sim.Parameter) sim.Parameter {
	p.Follows = earlier
	return p
}

func refractoryPeriod(value float64) sim.Parameter {
	return sim.Parameter{
		Name: "refractory_ms", Unit: "ms", Max: 1e6, Default: value,
		Meaning: "How long the potential is held at the reset after a spike, rounded to whole steps.",
	}
}

var bias = potential("bias", 0, "A constant input, as resistance times current.")

// decayingSynapses are the constants of current and conductance synapses.
var decayingSynapses = []sim.Parameter{
	timeConstant("tau_exc_ms", 5, "Time constant of the excitatory synapses."),
	following("tau_exc_ms", timeConstant("tau_inh_ms", 5, "Time constant of the inhibitory synapses.")),
	{
		Name: "clear_on_spike", Kind: sim.Switch,
		Meaning: "A spike zeroes the synapses, and what arrives while refractory is lost (Shiu et al. 2024).",
	},
}

// resetBelow returns a check that one potential lies below another.
func resetBelow(reset, threshold string) func(sim.Values) error {
	return func(c sim.Values) error {
		if c[reset] < c[threshold] {
			return nil
		}
		return sim.Refuse(reset, "%s is %g, which is not below %s, %g; lower the one or raise the other",
			reset, c[reset], threshold, c[threshold])
	}
}
