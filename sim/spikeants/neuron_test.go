package spikeants

import (
	"math"
	"slices"
	"testing"

	"github.com/spikephase/spikephase/sim"
)

var neuronSettings = []sim.Values{
	{},
	{"active_reset": 0.9},
	{"active_reset": -0.4, "relaxation": 0.3, "resting_potential": -0.2, "threshold": 1.3, "clock_current": 0.17},
}

func TestPassiveNeuronDecaysExponentially(t *testing.T) {
	for _, given := range neuronSettings {
		p := point(given)
		r, v := newRules(p), 0.9
		for step := 1; step <= 500; step++ {
			v = r.passive(v)
			want := p["resting_potential"] + (0.9-p["resting_potential"])*math.Exp(-p["relaxation"]*toMS(step))
			if math.Abs(v-want) > 1e-8 { // a third-order method would miss this
				t.Fatalf("%v: after %d steps v is %v, want %v", given, step, v, want)
			}
		}
	}
}

// riseTime solves the active neuron's equation for the time from one potential
// to another. About the middle m of V_rest and V_thres it is dV/dt = λ ((V-m)² + k²).
func riseTime(p sim.Values, from, to float64) (ms float64) {
	lambda, middle := p["relaxation"], (p["resting_potential"]+p["bifurcation_threshold"])/2
	half := middle - p["resting_potential"]
	k := math.Sqrt(p["clock_current"]/lambda - half*half)
	return (math.Atan((to-middle)/k) - math.Atan((from-middle)/k)) / (lambda * k)
}

func TestActiveNeuronFollowsItsClosedForm(t *testing.T) {
	for _, given := range neuronSettings {
		p := point(given)
		r := newRules(p)
		for step, v := 1, r.rest; v < r.threshold; step++ {
			v = r.active(v, r.observingClock)
			if got := riseTime(p, r.rest, v); math.Abs(got-toMS(step)) > 1e-6 {
				t.Fatalf("%v: step %d reaches %v, which takes %v ms", given, step, v, got)
			}
		}
	}
}

func TestALoneAntKeepsTheClosedFormsSchedule(t *testing.T) {
	for _, given := range neuronSettings {
		p := point(given)
		p["ants"], p["duration_ms"] = 1, 300
		stepsFrom := func(v float64) int { return int(math.Ceil(riseTime(p, v, p["threshold"]) * stepsPerMS)) }
		_, got := record(Model.Wire(randomNetwork(p, 0), sim.Auto), p)

		wakes := got[1].step
		setsOut := wakes + stepsFrom(p["resting_potential"])
		want := []event{
			{0, 0, int(sleeping)}, {wakes, 0, int(observing)}, {setsOut - 1, 0, -1}, {setsOut, 0, int(foraging)},
		}
		period := stepsFrom(p["active_reset"])
		for step := setsOut - 1 + period; step < setsOut+471; step += period {
			want = append(want, event{step, 0, -1})
		}
		want = append(want, event{setsOut + 471, 0, int(sleeping)}, event{setsOut + 471 + 457, 0, int(observing)})
		if !slices.Equal(got[:len(want)], want) {
			t.Errorf("%v:\n got %v\nwant %v", given, got[:len(want)], want)
		}
	}
}
