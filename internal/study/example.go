package study

import (
	"cmp"
	"math"

	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// Example is a trial that a figure shows.
type Example struct {
	Role     string
	Trial    int     // its index in the plan
	DetailMS float64 // single spikes, states and potentials are kept before this time
	Node     int     // whose potentials are kept, or NoNode
}

// NoNode is the Node of an example that follows none.
const NoNode = -1

// mostNodes bounds the rows of an example's raster.
const mostNodes = 2000

// writeExamples lists every example, and replays each trial once, with the most
// detail that any of its roles asks for.
func writeExamples(d *Data, examples []Example, out stage.Tables) {
	for i, e := range examples {
		first := true
		for k, other := range examples {
			if other.Trial == e.Trial {
				first, e.DetailMS, e.Node = first && k >= i, max(e.DetailMS, other.DetailMS), max(e.Node, other.Node)
			}
		}
		trial := d.TrialAt(e.Trial)
		stride := (int32(d.NodeCount(trial.Values)) + mostNodes - 1) / mostNodes
		node := math.NaN()
		if e.Node != NoNode {
			node = float64(e.Node)
		}
		if out[schemas.Examples].Text(e.Role, trial.Name()).Number(e.DetailMS, float64(stride), node); first {
			e.replay(d, trial, stride, out)
		}
	}
}

func (e Example) replay(d *Data, trial plan.Trial, stride int32, out stage.Tables) {
	clock := d.Clock(trial)
	early := func(step int) bool { return clock.Milliseconds(step) < e.DetailMS }

	rows := d.DetailRows(trial, out[schemas.ExampleSpikes], out[schemas.ExampleStates])
	var kept []int32
	watch := &sim.Observer{Spikes: func(step int, nodes []int32) {
		kept = kept[:0]
		for _, node := range nodes {
			if early(step) && node%stride == 0 {
				kept = append(kept, node)
			}
		}
		rows.Spikes(step, kept)
	}}
	if rows.State != nil {
		watch.State = func(step int, node int32, state int) {
			if early(step) && (node%stride == 0 || int(node) == e.Node) {
				rows.State(step, node, state)
			}
		}
	}
	if e.Node != NoNode {
		potentials := d.PotentialRows(trial, e.Node, out[schemas.ExamplePotentials])
		watch.Node = int32(e.Node)
		watch.Potentials = func(step int, values []float64) {
			if early(step) {
				potentials(step, values)
			}
		}
	}
	if e.DetailMS == 0 {
		watch = nil
	}
	if activity := d.Replay(trial, watch); activity != nil {
		steps := stage.ActivityRows{Plan: d.Plan, Out: out[schemas.ExampleActivity]}
		steps.Write(trial, activity)
	}
}

// Replay is an example as the tables hold it.
type Replay struct {
	plan.Trial
	DetailMS   float64
	Node       int
	Counts     [][]float64 // for each channel, a value for each step up to the last that is listed
	Spikes     []Event
	States     []Event
	Potentials [][]float64 // for each of the model's potentials, a value for each step
}

// Event is a spike, or a change of state.
type Event struct {
	Step, Node, State int
}

// Replays are the examples, by role.
type Replays map[string][]*Replay

func readReplays(d *Data) Replays {
	replays, byID := Replays{}, map[string]*Replay{}
	d.Each(schemas.Examples, nil, func(r *Row) {
		replay := cmp.Or(byID[r.Text("trial_id")], &Replay{
			DetailMS: r.Number("detail_ms"), Node: NoNode,
			Counts: make([][]float64, len(d.Channels)), Potentials: make([][]float64, len(d.Potentials)),
		})
		if node := r.Number("node_id"); !math.IsNaN(node) {
			replay.Node = int(node)
		}
		byID[r.Text("trial_id")], replays[r.Text("role")] = replay, append(replays[r.Text("role")], replay)
	})
	d.Each(schemas.Trials, []string{"trial_id"}, func(r *Row) {
		if replay := byID[r.Text("trial_id")]; replay != nil {
			replay.Trial = d.TrialAt(r.Index)
		}
	})
	each := func(name string, visit func(replay *Replay, step int, r *Row)) {
		d.Each(name, nil, func(r *Row) {
			replay := byID[r.Text("trial_id")]
			visit(replay, d.Clock(replay.Trial).Step(r.Number("time_ms")), r)
		})
	}
	each(schemas.ExampleActivity, func(replay *Replay, step int, r *Row) {
		for c, counts := range replay.Counts {
			between := 0.0
			if d.Held && len(counts) > 0 {
				between = counts[len(counts)-1]
			}
			for len(counts) < step {
				counts = append(counts, between)
			}
			replay.Counts[c] = append(counts, r.Number(d.Channels[c].Name))
		}
	})
	each(schemas.ExampleSpikes, func(replay *Replay, step int, r *Row) {
		replay.Spikes = append(replay.Spikes, Event{Step: step, Node: int(r.Number("node_id"))})
	})
	each(schemas.ExampleStates, func(replay *Replay, step int, r *Row) {
		replay.States = append(replay.States, Event{step, int(r.Number("node_id")), int(r.Number("state"))})
	})
	each(schemas.ExamplePotentials, func(replay *Replay, _ int, r *Row) {
		for i, c := range d.Potentials {
			replay.Potentials[i] = append(replay.Potentials[i], r.Number(c.Name))
		}
	})
	if d.err != nil {
		return nil
	}
	return replays
}
