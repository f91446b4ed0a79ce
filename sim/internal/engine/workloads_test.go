package engine

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spikephase/spikephase/sim"
)

// randomGraph connects each source from first up to end to any node, with a probability.
func randomGraph(nodes, first, end int, probability, delayMS float64) *sim.Graph {
	r := rand.New(rand.NewPCG(uint64(first), 2))
	g := &sim.Graph{Offsets: make([]int, nodes+1)}
	g.Strength.Same, g.DelayMS.Same = 1, delayMS
	gap := func() int { return int(r.ExpFloat64() / -math.Log(1-probability)) }
	for source := range nodes {
		for target := gap(); first <= source && source < end && target < nodes; target += 1 + gap() {
			g.Targets = append(g.Targets, int32(target))
		}
		g.Offsets[source+1] = len(g.Targets)
	}
	return g
}

// brunel returns model A of Brunel (2000), whose in-degrees here are random.
func brunel(nodes int, g, eta float64) (*sim.Network, *Trial) {
	exc := nodes * 4 / 5
	net := networkOf(nodes, randomGraph(nodes, 0, exc, 0.1, 1.5), randomGraph(nodes, exc, nodes, 0.1, 1.5))
	return net, brunelTrial(nodes, g, eta)
}

func brunelTrial(nodes int, g, eta float64) *Trial {
	const j = 0.1
	all := span(0, nodes)
	return &Trial{
		StepMS: 0.1, Steps: 12_000, Weights: []float64{j, -g * j},
		Groups: []Group{groupOf(lifDelta, all, sim.Values{"v_rest": 0, "v_reset": 10, "v_threshold": 20})},
		Drives: []Drive{{Kind: Poisson, Nodes: all, RateHz: eta * 1000 / j, Weight: j, StopMS: math.Inf(1)}},
	}
}

// vogelsAbbott returns the conductance benchmark of Brette et al. (2007).
func vogelsAbbott() (*sim.Network, *Trial) {
	const nodes, exc = 4000, 3200
	net := networkOf(nodes, randomGraph(nodes, 0, exc, 0.02, 0.1), randomGraph(nodes, exc, nodes, 0.02, 0.1))
	constants := sim.Values{"v_rest": -60, "v_threshold": -50, "refractory_ms": 5, "tau_inh_ms": 10}
	group := groupOf(lifConductance, span(0, nodes), constants)
	r := rand.New(rand.NewPCG(1, 3))
	normal := func(mean, sd float64) (a sim.Attribute) {
		for range nodes {
			a.Each = append(a.Each, mean+sd*r.NormFloat64())
		}
		return a
	}
	group.Constants["v_init"] = normal(-65, 5)
	group.Constants["g_exc_init"] = normal(4, 1.5)
	group.Constants["g_inh_init"] = normal(20, 12)
	return net, &Trial{StepMS: 0.1, Steps: 10_000, Groups: []Group{group}, Weights: []float64{0.6, -6.7}}
}

// brain returns a made-up network of a fly brain's size, in which few neurons
// fire. They lie on a ring in a hidden order, and mostly reach near ones.
// Degrees and strengths have heavy tails.
func brain() (*sim.Network, *Trial) {
	const nodes, driven = 138_639, 21
	r := rand.New(rand.NewPCG(1, 4))
	pareto := func(shape float64) float64 { return math.Exp(r.ExpFloat64()/shape) - 1 }
	position, nodeAt := r.Perm(nodes), make([]int32, nodes)
	for node, at := range position {
		nodeAt[at] = int32(node)
	}
	g := &sim.Graph{Offsets: make([]int, nodes+1), DelayMS: sim.Attribute{Same: 1.8}}
	for source, at := range position {
		var targets []int32
		for range min(int(math.Exp(4.355+0.85*r.NormFloat64()))+1, 8000) {
			distance := int(math.Mod(600*pareto(1)+1, nodes)) * (2*r.IntN(2) - 1)
			targets = append(targets, nodeAt[(at+distance+nodes)%nodes])
		}
		slices.Sort(targets)
		sign := 1.0
		if at >= driven && r.Float64() < 0.35 {
			sign = -1
		}
		for _, target := range slices.Compact(targets) {
			g.Targets = append(g.Targets, target)
			g.Strength.Each = append(g.Strength.Each, sign*min(math.Floor(1+3.2*pareto(2)), 2400))
		}
		g.Offsets[source+1] = len(g.Targets)
	}
	constants := sim.Values{"v_rest": -52, "v_threshold": -45, "refractory_ms": 2.1, "clear_on_spike": 1}
	return networkOf(nodes, g), &Trial{
		StepMS: 0.1, Steps: 10_000, Weights: []float64{0.7},
		Groups: []Group{groupOf(lifCurrent, span(0, nodes), constants)},
		Drives: []Drive{{Kind: Fire, Nodes: nodeAt[:driven], RateHz: 150, StopMS: math.Inf(1)}},
	}
}
