package spikeants

import (
	"fmt"

	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// point completes some values with the defaults.
func point(given sim.Values) sim.Values { return Model.Describe().Defaults(given) }

// setting is a point that differs from Table 1 in the three usual ways.
func setting(ants, rho, weight float64) sim.Values {
	return point(sim.Values{"ants": ants, "connection_probability": rho, "weight": weight})
}

// randomNetwork returns one realization of a point's colony.
func randomNetwork(p sim.Values, realization int) *sim.Network {
	net := &sim.Network{Seed: fmt.Sprint("test/", realization)}
	net.Graph = sim.RandomGraph(p.Int("ants"), p["connection_probability"], true, net.Stream("edges"))
	return net
}

// simulate runs one realization of a point on the fast kernel.
func simulate(p sim.Values, realization int) *sim.Activity {
	var a sim.Activity
	Model.Wire(randomNetwork(p, realization), sim.Auto).Run(p, &a, nil)
	return &a
}

// metric picks a metric by name.
func metric(m sim.Measures, name string) float64 {
	return m.Metrics[schemas.Index(Model.Describe().Metrics, name)]
}

// label returns a run's regime.
func label(m sim.Measures) string { return regimeLabels[int(metric(m, "regime"))] }
