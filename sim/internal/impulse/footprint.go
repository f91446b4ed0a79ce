package impulse

import "github.com/spikephase/spikephase/sim"

// Footprint implements sim.Sizer.
func (m *model) Footprint(p sim.Values) sim.Footprint {
	const (
		perNeuron = 56   // bytes: its variables, their snapshot, its inputs and the lists of spikes
		perStep   = 64   // bytes: the counts and their spectrum
		firing    = 0.07 // the share of neurons that fire in a step, over the paper's mix of trials
	)
	neurons, steps := p["neurons"], p["duration_ms"]
	edges := neurons * neurons * p["connection_probability"]
	network := sim.GraphBytes(neurons, edges, false)
	if matrix := neurons * neurons / 8; matrix <= max(smallMatrix, 4*edges) {
		network += matrix
	}
	// A bit for each neuron and step of the delay, and the same again in the snapshot,
	// which grows by copying.
	delay := min(max(p["delay_exc_ms"], p["delay_inh_ms"]), steps)
	history := 4 * delay * neurons / 8
	return sim.Footprint{
		NetworkBytes: network,
		TrialBytes:   perNeuron*neurons + perStep*steps + history,
		Events:       firing * neurons * steps,
	}
}
