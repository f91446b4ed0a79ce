package chevallier

import (
	"math"
	"slices"

	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/internal/table"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// The roles of the examples, beside the regimes.
const (
	ant       = "ant"
	switching = "switching"
)

// antMS is how long one ant is followed.
const antMS = 350

func pick(d *study.Data) (examples []study.Example) {
	if run := findSwitch(d); run.Found {
		examples = append(examples, study.Example{Role: switching, Trial: run.Item, Node: study.NoNode})
	}

	typical := map[string]*study.Best[int]{asynchronous: {}, aperiodic: {}, periodic: {}}
	var plain study.Best[int]
	parameters := d.ShownNames(sim.Wiring, sim.Dynamics)
	d.Each(schemas.Trials, append([]string{"sweep", "regime", "regime_switches", "entropy"}, parameters...), func(r *study.Row) {
		departures := 0.0
		for _, name := range parameters {
			departures += table.Flag(r.Number(name) != d.Parameter(name).Default)
		}
		plain.Offer(r.Index, -departures, -r.Number("ants"))
		// A sweep that is named after a regime offers its runs as the example.
		regime, entropy := r.Text("regime"), r.Number("entropy")
		clarity := map[string]float64{asynchronous: -entropy, aperiodic: entropy, periodic: -math.Abs(entropy - math.Ln2)}[regime]
		typical[regime].Offer(r.Index, table.Flag(r.Text("sweep") == regime), -r.Number("regime_switches"), math.Round(10*clarity))
	})
	for _, regime := range regimes {
		if run := typical[regime]; run.Found {
			examples = append(examples, study.Example{Role: regime, Trial: run.Item, Node: study.NoNode})
		}
	}
	if plain.Found {
		shown := min(antMS, d.TrialAt(plain.Item).Values["duration_ms"])
		examples = append(examples, study.Example{Role: ant, Trial: plain.Item, DetailMS: shown, Node: findAnt(d, plain.Item)})
	}
	return examples
}

// findAnt returns the ant that shows the most: it first forages, and it changes
// most often between foraging and grooming.
func findAnt(d *study.Data, trial int) int {
	t := d.TrialAt(trial)
	decisions := make([][]string, t.Values.Int("ants"))
	d.Replay(t, &sim.Observer{State: func(step int, node int32, state int) {
		if name := d.States[state]; d.Milliseconds(step) < antMS && (name == "foraging" || name == "grooming") {
			decisions[node] = append(decisions[node], name)
		}
	}})
	var best study.Best[int]
	for node, made := range decisions {
		best.Offer(node, table.Flag(len(made) > 0 && made[0] == "foraging"), float64(len(slices.Compact(made))))
	}
	return best.Item
}

// findSwitch searches for the run that dwells in the most regimes. Among those
// it prefers one that ends periodic, as the paper's does, and then the one whose
// shortest stay is the longest.
func findSwitch(d *study.Data) (best study.Best[int]) {
	var labels []string
	trial, id := -1, ""
	finish := func() {
		stays, seen := []float64{}, map[string]bool{}
		for i, label := range labels {
			if seen[label] = true; i == 0 || label != labels[i-1] {
				stays = append(stays, 0)
			}
			stays[len(stays)-1]++
		}
		if len(stays) > 1 {
			shortest := slices.Min(stays)
			best.Offer(trial, min(shortest, 3), float64(len(seen)), table.Flag(labels[len(labels)-1] == periodic), shortest)
		}
	}
	d.Each(schemas.Windows, []string{"trial_id", "regime"}, func(r *study.Row) {
		if r.Text("trial_id") != id { // every trial has a window, and they come in the plan's order
			finish()
			trial, id, labels = trial+1, r.Text("trial_id"), labels[:0]
		}
		labels = append(labels, r.Text("regime"))
	})
	finish()
	return best
}
