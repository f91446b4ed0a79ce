package pipeline_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/spikephase/spikephase/pipeline"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// cascade is a model in which a few nodes fire in step 0, and any other fires once,
// in the step after enough of its inputs have.
type cascade struct{}

var cascadeDescription = &sim.Description{
	Name: "cascade", Title: "A cascade of threshold units",
	SimulateVersion: 1, MeasureVersion: 1, Realizations: 1,
	Parameters: []sim.Parameter{
		{Name: "nodes", Kind: sim.Integer, Role: sim.Wiring, Min: 2, Max: 1000, Default: 20, Meaning: "Their number."},
		{Name: "density", Role: sim.Wiring, Max: 1, Default: 1, Meaning: "The probability of an edge."},
		{Name: "seeds", Kind: sim.Integer, Min: 1, Max: 1000, Default: 1, Meaning: "The nodes that fire first."},
		{Name: "threshold", Kind: sim.Integer, Min: 1, Max: 1000, Default: 1, Meaning: "The inputs that fire a node."},
	},
	Size: "nodes", Density: "density", StepsPerMS: 1,
	Channels: []schemas.Column{{Name: "fired", Type: schemas.Int32, Unit: "spikes", Meaning: "Nodes that fire."}},
	Metrics:  []schemas.Column{{Name: "reached", Meaning: "The share of the nodes that fired."}},
	Diagram:  sim.Diagram{X: "seeds", Y: "threshold", Maps: []sim.Map{{Metric: "reached", Title: "Nodes reached"}}},
}

func (cascade) Describe() *sim.Description                     { return cascadeDescription }
func (cascade) Derive(sim.Values) []float64                    { return nil }
func (cascade) Cost(sim.Values) sim.Cost                       { return sim.Cost{Seconds: 1e-5, Rows: 5} }
func (cascade) MeasurePoint(sim.Values, [][]float64) []float64 { return nil }

func (cascade) Check(p sim.Values) error {
	if p["seeds"] > p["nodes"] {
		return sim.Refuse("seeds", "there are more seeds than nodes; give fewer")
	}
	return cascadeDescription.CheckValues(p)
}

func (cascade) Wire(net *sim.Network, _ sim.Kernel) sim.Circuit { return wiredCascade{net.Graph} }

func (cascade) Measure(p sim.Values, a *sim.Activity) sim.Measures {
	fired := 0.0
	for _, count := range a.Counts[0] {
		fired += float64(count)
	}
	return sim.Measures{Metrics: []float64{fired / p["nodes"]}}
}

type wiredCascade struct{ graph *sim.Graph }

func (c wiredCascade) Run(p sim.Values, out *sim.Activity, watch *sim.Observer) {
	nodes := c.graph.Nodes()
	out.Reset(1, nodes, 0)
	inputs, spent := make([]int, nodes), make([]bool, nodes)
	for step := range nodes {
		var firing []int32
		for node := range nodes {
			if !spent[node] && (node < p.Int("seeds") || inputs[node] >= p.Int("threshold")) {
				firing = append(firing, int32(node))
			}
		}
		for _, node := range firing {
			spent[node] = true
			for _, target := range c.graph.From(int(node)) {
				inputs[target]++
			}
		}
		out.Counts[0][step] = int32(len(firing))
		if watch != nil && watch.Spikes != nil && len(firing) > 0 {
			watch.Spikes(step, firing)
		}
	}
}

// A program's own model goes through every stage, to the report. On a complete
// graph, the cascade reaches all nodes if there are as many seeds as the threshold.
func Example_model() {
	dir, err := os.MkdirTemp("", "cascade")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	file, out := filepath.Join(dir, "cascade.toml"), filepath.Join(dir, "out")
	text := "model = 'cascade'\nparameters = { seeds = [1, 4], threshold = [2, 5] }"
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		log.Fatal(err)
	}

	options := pipeline.RunOptions{Options: pipeline.Options{Model: cascade{}}}
	_, err = pipeline.Run(context.Background(), pipeline.Target{Experiment: file, Out: out}, options)
	if err != nil {
		log.Fatal(err)
	}

	var table bytes.Buffer
	if err := pipeline.Export(context.Background(), &table, out, "trials", "csv"); err != nil {
		log.Fatal(err)
	}
	rows, err := csv.NewReader(&table).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		column := func(name string) string { return row[slices.Index(rows[0], name)] }
		fmt.Println(column("seeds"), column("threshold"), column("reached"))
	}
	// Output:
	// seeds threshold reached
	// 1 2 0.05
	// 1 5 0.05
	// 4 2 1
	// 4 5 0.2
}
