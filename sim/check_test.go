package sim_test

import (
	"errors"
	"math"
	"testing"

	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/izhikevich"
	"github.com/spikephase/spikephase/sim/lif"
	"github.com/spikephase/spikephase/sim/spikeants"
)

var papersModels = []sim.Model{izhikevich.Model, lif.Model, spikeants.Model}

// blamed returns the parameter that an error names, or "".
func blamed(err error) string {
	var fault *sim.ParameterError
	if errors.As(err, &fault) {
		return fault.Name
	}
	return ""
}

func TestCheckRefusesUnknownMissingAndImpossibleValues(t *testing.T) {
	for _, model := range papersModels {
		d := model.Describe()
		incomplete := d.Defaults(nil)
		delete(incomplete, "duration_ms")
		for _, c := range []struct {
			values sim.Values
			blames string
		}{
			{d.Defaults(nil), ""},
			{d.Defaults(sim.Values{"wieght": 5}), "wieght"},
			{incomplete, "duration_ms"},
			{d.Defaults(sim.Values{d.Density: 1.5}), d.Density},
			{d.Defaults(sim.Values{d.Density: math.NaN()}), d.Density},
			{d.Defaults(sim.Values{d.Size: 999.5}), d.Size},
		} {
			if err := model.Check(c.values); blamed(err) != c.blames {
				t.Errorf("%s: got %v, want %q blamed", d.Name, err, c.blames)
			}
		}
	}
}

func TestRunRefusesValuesThatDoNotFitTheModelOrTheGraph(t *testing.T) {
	const nodes = 300
	net := &sim.Network{Graph: sim.NewGraph(nodes, nil, false)}
	beyond := &sim.Observer{Node: nodes, Potentials: func(int, []float64) {}}
	for _, model := range papersModels {
		d := model.Describe()
		for _, kernel := range []sim.Kernel{sim.Auto, sim.Portable} {
			circuit := model.Wire(net, kernel)
			var out sim.Activity
			for _, c := range []struct {
				given  sim.Values
				watch  *sim.Observer
				blames string
			}{
				{sim.Values{d.Size: nodes - 90}, nil, d.Size},
				{sim.Values{d.Size: 10 * nodes}, nil, d.Size},
				{sim.Values{d.Size: nodes, "wieght": 5}, nil, "wieght"},
				{sim.Values{d.Size: nodes}, beyond, d.Size},
				{sim.Values{d.Size: nodes, "duration_ms": 120}, nil, ""},
			} {
				p := d.Defaults(c.given)
				circuit.Run(p, &out, c.watch)
				refused := c.blames != ""
				unmeasured := math.IsNaN(model.Measure(p, &out).Metrics[0])
				if blamed(out.Err) != c.blames || (out.Steps() == 0) != refused || unmeasured != refused {
					t.Errorf("%s with %v: %d steps, and the error %v", d.Name, c.given, out.Steps(), out.Err)
				}
			}
		}
	}
}
