package spikeants

import (
	"math"
	"math/bits"
	"sync"

	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/lanes"
)

// maxCounts bounds the rows of arrivals. It admits the paper's trip in the
// largest colony.
const maxCounts = 1 << 26

// eventful is the Auto kernel. It works only on observers, estimates their
// potentials, and falls back on rules.step wherever an estimate is too close to
// call. So its results are exactly those of stepwise.
type eventful struct {
	stepwise
	neighbours neighbourhoods
	degree     int // the most neighbours that an ant has
}

func newEventful(s stepwise) *eventful {
	c := &eventful{stepwise: s, neighbours: newNeighbourhoods(s.graph)}
	for ant := range s.wake {
		c.degree = max(c.degree, len(s.graph.From(ant)))
	}
	return c
}

// colony is the working memory of one run.
type colony struct {
	rules
	shortcut  shortcut
	timetable timetable

	observers lanes.Set
	waking    calendar // the other ants, by their next observing step
	arrivals  arrivals
	history   []int32 // the input of an observation that is replayed
	witness   witness

	foragers []int32 // the change of nF in each step, until the run ends
}

var colonies = sync.Pool{New: func() any { return new(colony) }}

// Run implements sim.Circuit.
func (e *eventful) Run(p sim.Values, out *sim.Activity, watch *sim.Observer) {
	c := colonies.Get().(*colony)
	defer colonies.Put(c)
	if watch != nil && watch.Potentials != nil || !c.prepare(p, len(e.wake), e.degree) {
		e.stepwise.Run(p, out, watch)
		return
	}
	c.run(e, out, watch)
}

// prepare takes in a point, and reports whether run can simulate it for a
// colony of this size and largest degree.
func (c *colony) prepare(p sim.Values, ants, degree int) (ok bool) {
	c.rules = newRules(p)
	if c.shortcut, ok = newShortcut(&c.rules); !ok {
		return false
	}
	c.timetable.fill(&c.rules, &c.shortcut.flight)
	return c.observe <= c.forage+c.sleep && // arrivals remembers two trips
		degree <= math.MaxUint16 && degree*c.observe <= math.MaxInt32 &&
		int(c.timetable.period)*lanes.RowLength(ants) <= maxCounts
}

func (c *colony) run(e *eventful, out *sim.Activity, watch *sim.Observer) {
	out.Reset(1, c.steps, tallies)
	c.foragers = out.Counts[0]
	c.observers.Reset(len(e.wake))
	c.arrivals.reset(&e.neighbours, &c.timetable)
	horizon := max(c.forage+c.sleep, 2*c.sleep, c.groom) + 1
	c.waking.reset(len(e.wake), horizon)
	for ant, share := range e.wake {
		c.waking.add(int32(c.wakeStep(share)), int32(ant))
	}
	watched := watch != nil && (watch.Spikes != nil || watch.State != nil)
	if watched {
		c.witness.begin(watch, &c.rules, e.wake, horizon)
	}

	var decided, spikes int64
	for step := range int32(c.steps) {
		if watched {
			c.witness.states(step)
		}
		for ant := c.waking.take(step); ant != none; ant = c.waking.next[ant] {
			c.observers.Add(ant, step+int32(c.observe)-1, c.shortcut.start)
		}
		arriving := c.arrivals.row(step)
		for _, flags := range c.observers.Advance(&c.shortcut.Dynamics, arriving, step) {
			b := c.observers.Block(flags)
			for rest := flags.Lanes; rest != 0; {
				l := (bits.Len32(rest) - 1) & (lanes.Width - 1)
				rest &^= 1 << l
				next, delay := c.decide(b, l, arriving, step)
				if next == observing {
					continue
				}
				decided++
				spikes += int64(b.Heard[l])
				ant, t := b.Ant[l], silent
				c.observers.Remove(b, l)
				if next == grooming {
					c.waking.add(step+int32(c.groom)+1, ant)
				} else {
					t = c.setOut(ant, step, delay)
				}
				if watched {
					c.witness.decided(ant, step, next, t)
				}
			}
		}
		if watched {
			c.witness.spikes(step, c.timetable.period)
		}
	}

	out.Tallies[decisions], out.Tallies[heard] = decided, spikes
	var foragers int32
	for step, change := range out.Counts[0] {
		foragers += change
		out.Counts[0][step] = foragers
	}
}

// setOut books all that follows from a decision to forage.
func (c *colony) setOut(ant, step, delay int32) trip {
	t := c.timetable.trip(step, delay)
	c.arrivals.book(ant, t)
	c.waking.add(step+int32(c.forage+c.sleep)+1, ant)
	if first := int(step) + 1; first < len(c.foragers) {
		c.foragers[first]++
		if end := first + c.forage; end < len(c.foragers) {
			c.foragers[end]--
		}
	}
	return t
}

// decide returns the next state of a flagged observer and, for a forager, the
// steps until its first spike. It follows the observing case of rules.step.
func (c *colony) decide(b *lanes.Block, l int, arriving lanes.Row, step int32) (next state, delay int32) {
	s := &c.shortcut
	if b.Passive[l] >= s.deterred {
		return grooming, 0
	}
	if b.Passive[l] >= s.PassiveLimit {
		// Ties are common when one volley, such as 5 × 0.2, meets a neuron at rest.
		n := arriving[b.Ant[l]]
		if int32(n) != b.Heard[l] {
			return c.replay(b, l, step)
		}
		if c.rest+float64(float64(n)*c.weight) >= c.threshold {
			return grooming, 0
		}
	}
	x := s.Polynomial.At(b.Active[l])
	switch {
	case x >= 1+s.margin:
		return foraging, 0
	case x >= 1-s.margin:
		return c.replay(b, l, step)
	case step != b.Deadline[l]:
		return observing, 0
	case c.timeout == alwaysGroom, c.timeout == byPotential && x < s.bifurcation-s.margin:
		return grooming, 0
	case c.timeout == alwaysForage, x > s.bifurcation+s.margin:
		if delay, sure := c.timetable.delay(x, s.margin); sure {
			return foraging, delay
		}
	}
	return c.replay(b, l, step)
}

// replay answers for decide by taking the observer through its whole
// observation with rules.step.
func (c *colony) replay(b *lanes.Block, l int, step int32) (next state, delay int32) {
	from := b.Deadline[l] + 1 - int32(c.observe)
	c.history = resize(c.history, int(step-from)+1)
	c.arrivals.recall(b.Ant[l], from, c.timetable.period, c.history)
	a, fired := c.newObserver(), false
	for _, arriving := range c.history {
		fired = c.step(&a, arriving)
	}
	if a.state == foraging && !fired {
		delay = c.stepsToSpike(a.active)
	}
	return a.state, delay
}
