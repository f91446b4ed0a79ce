package sim

// Clock tells the time of a trial: so many Steps last so many MS. Whole numbers
// make step 3 of 0.1 ms come out as 0.3, and not as 0.30000000000000004.
type Clock struct {
	Steps, MS int64
	// TicksPerMS, unless it is 0, says that spikes fall between steps. Observer.Spikes
	// then gets their time in ticks, of which a step has a whole number.
	TicksPerMS int64
}

// SpikeMS returns the time of the spikes that Observer.Spikes is called with.
func (c Clock) SpikeMS(at int) float64 {
	if c.TicksPerMS == 0 {
		return c.Milliseconds(at)
	}
	return float64(at) / float64(c.TicksPerMS)
}

// SpikeStep returns the step in which those spikes fall.
func (c Clock) SpikeStep(at int) int {
	if c.TicksPerMS == 0 {
		return at
	}
	return int(int64(at) / (c.TicksPerMS / c.Steps * c.MS))
}

// Milliseconds returns the time of a step.
func (c Clock) Milliseconds(step int) float64 { return float64(int64(step)*c.MS) / float64(c.Steps) }

// Step returns the step nearest to a time that is not negative.
func (c Clock) Step(ms float64) int { return int(ms*float64(c.Steps)/float64(c.MS) + 0.5) }

// Timed is a Model whose time step is a parameter. Its Description leaves
// StepsPerMS at 0.
type Timed interface {
	Clock(p Values) Clock
}

// ClockOf returns the clock of a model's trial.
func ClockOf(m Model, p Values) Clock {
	if timed, ok := m.(Timed); ok {
		return timed.Clock(p)
	}
	return Clock{Steps: int64(m.Describe().StepsPerMS), MS: 1}
}
