package spikeants

// cells is the number of parts into which a countdown's index cuts [-1, 1].
const cells = 2048

// countdown tells for how many steps an active neuron surely does not fire.
// Input only lowers its potential, so the answer holds whatever it hears.
type countdown struct {
	safe  []float64        // from a scaled potential up to safe[k], it does not within k steps
	index [cells + 1]int32 // the answer at the top of each cell
}

// fill follows the threshold backward for up to so many steps, erring low. The
// neuron may follow any of the maps in each step.
func (c *countdown) fill(steps int, maps ...*stepMap) {
	c.safe = append(c.safe[:0], 1)
	for k := range steps {
		lower := 1.0
		for _, g := range maps {
			lower = min(lower, g.inverse(c.safe[k]-g.tolerance))
		}
		if lower >= c.safe[k] || lower <= -1 {
			break
		}
		c.safe = append(c.safe, lower)
	}
	k := int32(0)
	for cell := cells; cell >= 0; cell-- {
		k = c.extend(k, float64(cell+1)/(cells/2)-1)
		c.index[cell] = k
	}
}

// steps returns the answer for a scaled potential of at most x.
func (c *countdown) steps(x float64) int32 {
	return c.extend(c.index[min(max(int((x+1)*(cells/2)), 0), cells)], x)
}

// extend raises k, a number of steps that is safe from x, as far as it goes.
func (c *countdown) extend(k int32, x float64) int32 {
	for int(k+1) < len(c.safe) && x <= c.safe[k+1] {
		k++
	}
	return k
}
