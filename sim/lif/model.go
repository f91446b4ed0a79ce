// Package lif puts leaky integrate-and-fire neurons with delta synapses through
// the protocol of Seyed-allaei (2015). Conventions and defaults are those of
// NEST's iaf_psc_delta at a resolution of 1 ms.
//
// The equations are in neuron.go.
package lif

import (
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

// Model is the model named "lif".
var Model sim.Model = impulse.New(impulse.Neuron{
	Name:    "lif",
	Title:   "Impulse response of leaky integrate-and-fire neurons",
	Version: 1,

	WeightUnit: "mV",
	ExcSweep:   `{ uniform = [0, 20], scale_with = "connection_probability", reference = 0.02, power = -0.5 }`,
	InhSweep:   `{ uniform = [-30, 0], scale_with = "connection_probability", reference = 0.02, power = -0.5 }`,
	Parameters: []sim.Parameter{
		{Name: "tau_ms", Unit: "ms", Min: 0.01, Max: 1e6, Default: 10,
			Meaning: "Time constant of the membrane; the default is that of NEST's iaf_psc_delta."},
		{
			Name:    "refractory_ms",
			Unit:    "ms",
			Kind:    sim.Integer,
			Max:     1e6,
			Default: 2,
			Meaning: "Steps after a spike in which a neuron stays at v_reset and loses its input; the " +
				"default is NEST's.",
		},
		{Name: "v_rest", Unit: "mV", Min: -1000, Max: 1000, Default: -70,
			Meaning: "Potential at which every neuron starts, and to which it decays; the default is NEST's."},
		{Name: "v_reset", Unit: "mV", Min: -1000, Max: 1000, Default: -70,
			Meaning: "Potential after a spike; the default is NEST's."},
		{Name: "v_threshold", Unit: "mV", Min: -1000, Max: 1000, Default: -55,
			Meaning: "Potential at which a neuron fires; the default is NEST's."},
	},
	Potentials: []schemas.Column{
		{Name: "v", Unit: "mV", Meaning: "Membrane potential at the end of the step, after any reset."},
	},

	New:        func() impulse.Population { return new(population) },
	Refractory: "refractory_ms",
	Check: func(p sim.Values) error {
		if p["v_reset"] >= p["v_threshold"] {
			return sim.Refuse("v_reset",
				"v_reset (%g) is not below v_threshold (%g): lower v_reset, or raise v_threshold", p["v_reset"],
				p["v_threshold"])
		}
		return nil
	},
})
