package spikeants

import "github.com/spikephase/spikephase/sim"

// ant is one member of the colony.
type ant struct {
	active, passive float64 // membrane potentials
	state           state
	left            int   // steps until the state's time is over
	heard           int64 // spikes received in this observation
}

// newObserver returns an ant that starts to observe.
func (r *rules) newObserver() ant {
	return ant{active: r.rest, passive: r.rest, state: observing, left: r.observe}
}

// step takes an ant through one step, in which it receives a number of spikes,
// and reports whether its active neuron fires. This is the whole model.
func (r *rules) step(a *ant, arriving int32) (fired bool) {
	a.left--
	switch a.state {
	case sleeping, grooming:
		if a.left == 0 {
			*a = r.newObserver()
		}

	case observing:
		a.heard += int64(arriving)
		input := float64(float64(arriving) * r.weight)
		a.passive += input
		a.active -= input
		if a.passive >= r.threshold {
			a.passive = r.passiveReset
			a.state, a.left = grooming, r.groom
			break
		}
		a.passive = r.passive(a.passive)
		a.active = r.active(a.active, r.observingClock)
		switch {
		case a.active >= r.threshold:
			fired, a.active = true, r.activeReset
			a.state, a.left = foraging, r.forage
		case a.left == 0 && r.foragesAtTimeout(a.active):
			a.state, a.left = foraging, r.forage
		case a.left == 0:
			a.state, a.left = grooming, r.groom
		}

	case foraging:
		a.active = r.active(a.active, r.foragingClock)
		if a.active >= r.threshold {
			fired, a.active = true, r.activeReset
		}
		if a.left == 0 {
			a.state, a.left = sleeping, r.sleep
		}
	}
	return fired
}

// stepwise is the Portable kernel: it takes every ant through every step.
type stepwise struct {
	graph *sim.Graph
	wake  []float64 // for each ant, a share of twice the sleeping time
}

// Run implements sim.Circuit.
func (c *stepwise) Run(p sim.Values, out *sim.Activity, watch *sim.Observer) {
	r := newRules(p)
	out.Reset(1, r.steps, tallies)
	if watch == nil {
		watch = &sim.Observer{}
	}
	ants := make([]ant, len(c.wake))
	for i, share := range c.wake {
		ants[i] = ant{active: r.rest, passive: r.rest, state: sleeping, left: r.wakeStep(share)}
	}
	arriving := make([]int32, len(ants))
	changed := everyAnt(len(ants))
	var fired []int32
	var potentials [2]float64

	for t := range r.steps {
		if watch.State != nil {
			for _, i := range changed {
				watch.State(t, i, int(ants[i].state))
			}
		}
		changed, fired = changed[:0], fired[:0]
		var foragers int32
		for i := range ants {
			a := &ants[i]
			was := a.state
			if was == foraging {
				foragers++
			}
			if r.step(a, arriving[i]) {
				fired = append(fired, int32(i))
			}
			if a.state != was {
				changed = append(changed, int32(i))
				if was == observing {
					out.Tallies[decisions]++
					out.Tallies[heard] += a.heard
				}
			}
		}
		out.Counts[0][t] = foragers

		clear(arriving)
		for _, i := range fired {
			for _, neighbour := range c.graph.From(int(i)) {
				arriving[neighbour]++
			}
		}
		if watch.Spikes != nil && len(fired) > 0 {
			watch.Spikes(t, fired)
		}
		if watch.Potentials != nil {
			potentials = [2]float64{ants[watch.Node].active, ants[watch.Node].passive}
			watch.Potentials(t, potentials[:])
		}
	}
}

// everyAnt lists the ants of a colony.
func everyAnt(size int) []int32 {
	all := make([]int32, size)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}
