package impulse

import "slices"

// cycle notices when a trial comes back to exactly a state that it was in, from
// where it can only do the same again. As in Brent's method, it compares each
// step with one snapshot, which it renews at growing intervals.
type cycle struct {
	taken, due int // the steps of the snapshot, or -1, and of the next one
	state      []float32
	spikes     Set // of the latest steps, newest first

	live             [][]float32 // the population's own variables
	variable, neuron int         // the value that last differed, and so is tried first
}

func (c *cycle) start() { c.taken, c.due, c.variable, c.neuron = -1, 16, 0, 0 }

// period is called after every step. It returns the number of steps since the
// trial was last seen in this state, or 0.
func (c *cycle) period(t *trial, step int) int {
	if c.taken >= 0 && c.matches(t, step) {
		return step - c.taken
	}
	if step == c.due {
		c.taken, c.due = step, step+max(16, step/4)
		c.live, c.state, c.spikes = t.cells.State(c.live[:0]), c.state[:0], c.spikes[:0]
		for _, variable := range c.live {
			c.state = append(c.state, variable...)
		}
		for age := range t.depth - 1 {
			c.spikes = append(c.spikes, t.fired(step-age)...)
		}
	}
	return 0
}

func (c *cycle) matches(t *trial, step int) bool {
	if c.live[c.variable][c.neuron] != c.state[c.variable*len(c.live[0])+c.neuron] {
		return false
	}
	spikes := c.spikes
	for age := range t.depth - 1 {
		fired := t.fired(step - age)
		if !slices.Equal(fired, spikes[:len(fired)]) {
			return false
		}
		spikes = spikes[len(fired):]
	}
	for variable, values := range c.live {
		then := c.state[variable*len(values):]
		for neuron, value := range values {
			if value != then[neuron] {
				c.variable, c.neuron = variable, neuron
				return false
			}
		}
	}
	return true
}
