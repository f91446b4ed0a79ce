package pipeline_test

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spikephase/spikephase/pipeline"
	"github.com/spikephase/spikephase/sim"
)

// sized is the cascade, with any footprint. It notes the most trials, and the most
// networks, that ever ran at once.
type sized struct {
	cascade
	footprint sim.Footprint

	mu                       sync.Mutex
	running                  map[*sim.Graph]int
	trials                   int
	mostTrials, mostNetworks int
}

func (s *sized) Footprint(sim.Values) sim.Footprint { return s.footprint }

func (s *sized) Wire(net *sim.Network, _ sim.Kernel) sim.Circuit { return watched{s, net.Graph} }

func (s *sized) count(graph *sim.Graph, change int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.trials += change
	s.running[graph] += change
	if s.running[graph] == 0 {
		delete(s.running, graph)
	}
	s.mostTrials, s.mostNetworks = max(s.mostTrials, s.trials), max(s.mostNetworks, len(s.running))
}

type watched struct {
	model *sized
	graph *sim.Graph
}

func (w watched) Run(p sim.Values, out *sim.Activity, watch *sim.Observer) {
	w.model.count(w.graph, 1)
	defer w.model.count(w.graph, -1)
	time.Sleep(2 * time.Millisecond) // lets the other workers in
	wiredCascade{w.graph}.Run(p, out, watch)
}

func TestARunDoesAtOnceWhatFits(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "1000") // MiB
	for name, c := range map[string]struct {
		footprint        sim.Footprint
		networks, trials int
		refusal          string
	}{
		"large networks":  {sim.Footprint{NetworkBytes: 500e6}, 1, 4, ""},
		"large trials":    {sim.Footprint{TrialBytes: 250e6}, 2, 2, ""},
		"a huge network":  {sim.Footprint{NetworkBytes: 2e9}, 0, 0, "the Slurm job allows 1.0 GB"},
		"a huge trial":    {sim.Footprint{TrialBytes: 2e9}, 0, 0, "a trial takes 2.0 GB"},
		"too many spikes": {sim.Footprint{Events: 1e16}, 0, 0, "no room left"},
	} {
		model := &sized{footprint: c.footprint, running: map[*sim.Graph]int{}}
		target := cascadeTarget(t, "nodes = [10, 11, 12, 13, 14, 15]\nseeds = [1, 2, 3]")
		options := pipeline.RunOptions{Options: pipeline.Options{Model: model, Workers: 4}, Until: "record"}
		_, err := pipeline.Run(t.Context(), target, options)
		if (err == nil) != (c.refusal == "") || !strings.Contains(fmt.Sprint(err), c.refusal) {
			t.Errorf("%s: %v", name, err)
		}
		if model.mostNetworks > c.networks || model.mostTrials > c.trials {
			t.Errorf("%s: %d trials ran at once, on %d networks", name, model.mostTrials, model.mostNetworks)
		}
		if err == nil {
			continue
		}
		if _, err := os.Stat(target.Out + "/manifest.json"); err == nil {
			t.Errorf("%s: the refused run published files", name)
		}
		options.IgnoreLimits = true
		if _, err := pipeline.Run(t.Context(), target, options); err != nil {
			t.Errorf("%s, ignoring the limits: %v", name, err)
		}
	}
}

func TestALongRunSaysWhatItNeeds(t *testing.T) {
	var log strings.Builder
	model := &sized{footprint: sim.Footprint{FollowSeconds: 600}, running: map[*sim.Graph]int{}}
	options := pipeline.RunOptions{Options: pipeline.Options{Model: model, Log: &log}, Until: "study"}
	_, err := pipeline.Run(t.Context(), cascadeTarget(t, "seeds = [1, 2]"), options)
	if err != nil || !strings.Contains(log.String(), "This needs about 10 min") {
		t.Errorf("got %v:\n%s", err, &log)
	}
}
