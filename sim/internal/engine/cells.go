package engine

import (
	"maps"
	"slices"

	"github.com/spikephase/spikephase/sim"
)

// cells returns a cell for each of a group's nodes, or a single one if they
// are all alike.
func (g *Group) cells(stepMS float64) []cell {
	values, count := make(sim.Values, len(g.Constants)), 1
	var varied []string
	for name, constant := range g.Constants {
		values[name] = constant.Same
		if constant.Each != nil {
			varied, count = append(varied, name), len(g.Nodes)
		}
	}
	cells := make([]cell, count)
	for i := range cells {
		for _, name := range varied {
			values[name] = g.Constants[name].Each[i]
		}
		cells[i] = g.Neuron.prepare(values, stepMS)
		cells[i].constants = cells[i].equations.list()
	}
	return cells
}

// prepared keeps a group's cells from one trial to the next, at one step. Where
// each neuron has its own, they can take longer to make than a trial.
type prepared struct {
	constants map[string]sim.Attribute // a copy of those that gave the cells
	cells     []cell
}

func (p *prepared) update(g *Group, stepMS float64) {
	same := func(a, b sim.Attribute) bool { return a.Same == b.Same && slices.Equal(a.Each, b.Each) }
	if maps.EqualFunc(p.constants, g.Constants, same) {
		return
	}
	p.cells = g.cells(stepMS)
	p.constants = make(map[string]sim.Attribute, len(g.Constants))
	for name, constant := range g.Constants {
		p.constants[name] = sim.Attribute{Same: constant.Same, Each: slices.Clone(constant.Each)}
	}
}
