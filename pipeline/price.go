package pipeline

import (
	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/stages/generate"
	"github.com/spikephase/spikephase/stages/hexbin"
	"github.com/spikephase/spikephase/stages/record"
	"github.com/spikephase/spikephase/stages/reduce"
	"github.com/spikephase/spikephase/stages/simulate"
)

// price is a guess, good to a small factor, at one core's time and at new disk.
type price struct{ seconds, bytes float64 }

func (p *price) add(other price) { p.seconds, p.bytes = p.seconds+other.seconds, p.bytes+other.bytes }

// price guesses what running a step takes. The rates come from the paper presets.
func (p *project) price(step *stage.Stage, newTrials int) price {
	trial, trials, fresh := p.MeanCost(), float64(p.Trials()), float64(newTrials)
	switch step {
	case generate.Stage:
		edges := 0.0
		for _, first := range p.Networks() {
			edges += p.ExpectedEdges(p.Point(first).Values)
		}
		return price{60e-9 * edges, edges}
	case simulate.Stage:
		return price{fresh*trial.Seconds + 50e-9*trials*trial.Rows, fresh * (40 + 2*trial.Rows)}
	case record.Stage:
		recorded := min(float64(p.Record.Count), trials)
		if p.Record.Count == experiment.All {
			recorded = trials
		}
		return price{recorded * 30 * trial.Seconds, recorded * 300e3}
	case reduce.Stage:
		return price{trials * (5e-6 + 30e-9*trial.Rows), fresh * 300}
	case hexbin.Stage:
		return price{0.1 + 5e-6*trials, 1e6}
	case keepStep:
		return price{}
	}
	return price{1 + 2e-6*trials, 3e6}
}
