package engine

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"github.com/spikephase/spikephase/sim"
)

// Stored trials stay valid only while every processor and every release gives
// the same bits. These digests are our own output on amd64, and say nothing of
// whether it is right. If one must change, raise simulateVersion in sim/circuit.
func TestPortablePotentialsKeepTheirBits(t *testing.T) {
	digests := map[string]string{
		"lif delta":        "9ae594f56f39",
		"lif current":      "9689a7991a0e",
		"lif conductance":  "f1cd8a08b449",
		"izhikevich delta": "123a129d8bc1",
		"adex current":     "db46709b2edd",
		"adex conductance": "3218e4e5fe5f",
	}
	const nodes = 30
	var edges []edge
	for i := range int32(200) {
		edges = append(edges, edge{i % nodes, i * i % 29, float64(i%17-5) / 7, float64(i%11) / 3})
	}
	e := New(networkOf(nodes, graphOf(nodes, edges)), sim.Portable)
	for _, kind := range Neurons() {
		name, weight := kind.Model+" "+kind.Synapse, 0.13
		if kind.Synapse == "conductance" {
			weight = 0.004
		}
		trial := &Trial{
			StepMS: 0.1, Steps: 1000, Seed: 7, Weights: []float64{7 * weight},
			Groups: []Group{groupOf(kind, span(0, nodes), sim.Values{"tau_inh_ms": 7.7, "bias": 3.3})},
			Drives: []Drive{
				{Kind: Poisson, Nodes: span(0, nodes), RateHz: 3e4, Weight: weight, StopMS: math.Inf(1)},
				{Kind: Poisson, Nodes: span(0, 9), RateHz: 1e6, Weight: -weight / 300, StopMS: math.Inf(1)},
				{Kind: Fire, Nodes: span(5, 20), RateHz: 40, StopMS: math.Inf(1)},
			},
		}
		spikes, potentials := watched(t, e, trial, 4)
		got := fmt.Sprintf("%.6x", sha256.Sum256(fmt.Append(nil, spikes, potentials)))
		if got != digests[name] {
			t.Errorf("%q: %q, // was %q", name, got, digests[name])
		}
	}
}
