package spikeants

// trip holds the steps of a forager's first and last spike. Those between are
// evenly spaced, since each starts from the reset. There are none if last is
// before first.
type trip struct{ first, last int32 }

// silent is a trip without spikes.
var silent = trip{first: 0, last: -1}

// timetable tells when a forager spikes, from its potential as it sets out.
type timetable struct {
	length  int32 // of a trip, in steps
	period  int32 // from one spike to the next; 1 unless repeats
	repeats bool  // whether a trip is long enough for a second spike

	// From a scaled potential of at least surely[k] the neuron fires within k
	// steps. From one of at most surelyNot[k] it does not. Both descend.
	surely, surelyNot []float64
}

// stepsToSpike returns the number of foraging steps that take the active neuron
// from v to a spike, or one more than a trip has.
func (r *rules) stepsToSpike(v float64) int32 {
	for k := 1; k <= r.forage; k++ {
		if v = r.active(v, r.foragingClock); v >= r.threshold {
			return int32(k)
		}
	}
	return int32(r.forage + 1)
}

// fill follows the threshold backward in time, once erring high and once low.
func (t *timetable) fill(r *rules, g *stepMap) {
	t.length, t.period = int32(r.forage), r.stepsToSpike(r.activeReset)
	if t.repeats = t.period <= t.length; !t.repeats {
		t.period = 1
	}
	high, low := 1.0, 1.0
	t.surely, t.surelyNot = append(t.surely[:0], high), append(t.surelyNot[:0], low)
	for range r.forage {
		higher, lower := g.inverse(high+g.tolerance), g.inverse(low-g.tolerance)
		if higher >= high || lower >= low || lower <= -1 {
			break
		}
		high, low = higher, lower
		t.surely, t.surelyNot = append(t.surely, high), append(t.surelyNot, low)
	}
}

// delay is stepsToSpike for a scaled potential below the threshold and known to
// within a margin. It reports false if the margin leaves that open.
func (t *timetable) delay(x, margin float64) (steps int32, sure bool) {
	k := 0 // the most steps in which the neuron surely does not fire
	for size := len(t.surelyNot); size > 1; size -= size / 2 {
		step := size / 2
		if x+margin > t.surelyNot[k+step] {
			step = 0
		}
		k += step
	}
	return int32(k + 1), k == int(t.length) || k+1 < len(t.surely) && x-margin >= t.surely[k+1]
}

// trip returns the spikes of an ant that decides to forage in a step, and first
// fires so many steps later.
func (t *timetable) trip(step, delay int32) trip {
	if delay > t.length {
		return silent
	}
	first := step + delay
	if !t.repeats {
		return trip{first, first}
	}
	return trip{first, step + t.length - (t.length-delay)%t.period}
}
