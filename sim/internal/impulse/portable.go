package impulse

import "github.com/spikephase/spikephase/sim"

// portable runs every step of a trial, and follows every edge of every spike.
type portable struct {
	model *model
	graph *sim.Graph
}

func (c *portable) Run(p sim.Values, out *sim.Activity, watch *sim.Observer) {
	t := c.model.start(c.graph, p, sim.Portable, out)
	for step := range t.steps {
		c.count(t.in.Exc, t.fired(step-t.delayExc), 0, t.excitatory)
		c.count(t.in.Inh, t.fired(step-t.delayInh), t.excitatory, t.neurons)

		t.list = t.advance(step, watch).appendTo(t.list[:0])
		for _, neuron := range t.list {
			if int(neuron) < t.excitatory {
				out.Counts[excChannel][step]++
			} else {
				out.Counts[inhChannel][step]++
			}
		}
	}
	c.model.finish(t, out)
}

// count sets arriving to the spikes that each neuron gets from sources first to end-1.
func (c *portable) count(arriving []int32, fired Set, first, end int) {
	clear(arriving)
	for source := first; source < end; source++ {
		if fired.has(source) {
			for _, target := range c.graph.From(source) {
				arriving[target]++
			}
		}
	}
}
