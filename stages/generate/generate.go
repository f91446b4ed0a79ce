// Package generate is the first stage. It writes the networks and their edges.
package generate

import (
	"context"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// Stage is the stage, for package pipeline.
var Stage = &stage.Stage{Name: "generate", Unit: "networks", Facts: facts, Run: run}

const edgesPerFile = 1 << 20

func facts(p *plan.Plan) stage.Facts {
	return stage.FactsOf(p, experiment.Networks).WithArrow(p, schemas.Edges).With("columns", p.ShownNames(sim.Wiring))
}

func run(ctx context.Context, j *stage.Job) (stage.Result, error) {
	firsts := j.Networks()
	edges := 1.0
	for _, first := range firsts {
		edges += j.ExpectedEdges(j.Point(first).Values)
	}
	spans := plan.Split(len(firsts), float64(len(firsts))*edgesPerFile/edges)

	content := func(span plan.Span) ident.ID {
		chain := ident.Chain{Recipe: ident.New("networks").Int(plan.GraphVersion)}
		for _, first := range firsts[span.From:span.To] {
			network := j.Point(first).Network
			chain.Recipe = chain.Ref(network.ID).Text(network.Sweep)
			chain.Fold()
		}
		return chain.ID()
	}
	wiring := j.ShownNames(sim.Wiring)
	return j.Parts(ctx, spans, []string{schemas.Networks, schemas.Edges}, content, func(w *stage.Worker, span plan.Span, out stage.Tables) error {
		for _, first := range firsts[span.From:span.To] {
			network := j.Point(first).Network
			count := writeEdges(out, network.Name(), j.Build(network).Graph, j.Undirected)
			out[schemas.Networks].Text(network.Name(), network.Sweep).Int(network.Realization).Values(network.Values, wiring).Int(count)
			if err := w.Stopped(out); err != nil {
				return err
			}
		}
		return nil
	})
}

func writeEdges(out stage.Tables, id string, graph *sim.Graph, undirected bool) (count int) {
	var sources, targets []float64
	for source := range graph.Nodes() {
		sources, targets = sources[:0], targets[:0]
		for _, target := range graph.From(source) {
			if !undirected || source <= int(target) {
				sources, targets = append(sources, float64(source)), append(targets, float64(target))
			}
		}
		out[schemas.Edges].Series(id, sources, targets)
		count += len(targets)
	}
	return count
}
