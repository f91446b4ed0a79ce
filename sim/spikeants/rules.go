package spikeants

import (
	"math"

	"github.com/spikephase/spikephase/sim"
)

// state is what an ant is doing, as an index into Description.States.
type state uint8

const (
	sleeping state = iota
	observing
	foraging
	grooming
)

// timeout says what ends an undecided observation, as an index into the
// choices of the parameter of that name.
type timeout int

const (
	byPotential timeout = iota
	alwaysGroom
	alwaysForage
)

// The tallies of a trial.
const (
	decisions = iota // observations that ended within the run
	heard            // spikes that reached an ant during those observations
	tallies
)

// rules holds a point's parameters, with durations in steps.
type rules struct {
	neurons
	observingClock, foragingClock float64 // I_clock in either state
	timeout                       timeout

	steps                         int
	forage, observe, sleep, groom int
}

func newRules(p sim.Values) rules {
	r := rules{
		neurons: neurons{
			relaxation:   p["relaxation"],
			rest:         p["resting_potential"],
			threshold:    p["threshold"],
			bifurcation:  p["bifurcation_threshold"],
			activeReset:  p["active_reset"],
			passiveReset: p["passive_reset"],
			weight:       p["weight"],
		},
		observingClock: p["clock_current"],
		timeout:        timeout(p.Int("timeout")),
		steps:          toSteps(p["duration_ms"]),
		forage:         toSteps(p["foraging_ms"]),
		observe:        toSteps(p["observing_ms"]),
		sleep:          toSteps(p["sleeping_ms"]),
		groom:          toSteps(p["grooming_ms"]),
	}
	if p.On("clock_while_foraging") {
		r.foragingClock = r.observingClock
	}
	return r
}

// toSteps rounds a duration to whole steps.
func toSteps(ms float64) int { return int(math.Round(ms * stepsPerMS)) }

// toMS converts a number of steps.
func toMS(steps int) float64 { return float64(steps) / stepsPerMS }

// wakeStep returns the first observing step of an ant that wakes after a
// share, in ]0, 1], of twice the sleeping time.
func (r *rules) wakeStep(share float64) int { return int(math.Ceil(share * float64(2*r.sleep))) }

// foragesAtTimeout decides an observation in which neither neuron has fired.
func (r *rules) foragesAtTimeout(active float64) bool {
	return r.timeout == alwaysForage || r.timeout == byPotential && active > r.bifurcation
}
