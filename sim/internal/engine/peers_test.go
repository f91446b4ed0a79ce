package engine

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/spikephase/spikephase/sim"
)

func TestCircuitsGiveThePeersSpikes(t *testing.T) {
	files := must(filepath.Glob("../../../testdata/circuits/*/circuit.toml"))
	if len(files) < 3 {
		t.Fatalf("found only %v", files)
	}
	for _, file := range files {
		folder := filepath.Dir(file)
		t.Run(filepath.Base(folder), func(t *testing.T) {
			net, trial, want := readCircuit(folder)
			for _, kernel := range Kernels() {
				sameSpikes(t, fmt.Sprint("kernel ", kernel), spikesOf(t, New(net, kernel), trial), want)
			}
		})
	}
}

// readCircuit knows the one layout that the reference circuits share.
func readCircuit(folder string) (*sim.Network, *Trial, []spike) {
	var file struct {
		Parameters sim.Values
		Neuron     map[string]any
	}
	if err := toml.Unmarshal(must(os.ReadFile(folder+"/circuit.toml")), &file); err != nil {
		panic(err)
	}
	rows := func(name string) [][]string {
		return must(csv.NewReader(bytes.NewReader(must(os.ReadFile(folder + "/" + name)))).ReadAll())[1:]
	}
	number := func(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

	cells := rows("cells.csv")
	nodes := map[string]int32{}
	var biases []float64
	for i, row := range cells {
		nodes[row[0]] = int32(i)
		biases = append(biases, number(row[2]))
	}
	edges := map[string][]edge{}
	for _, row := range rows("edges.csv") {
		transmitter := cells[nodes[row[0]]][1]
		edges[transmitter] = append(edges[transmitter], edge{nodes[row[0]], nodes[row[1]], number(row[2]), number(row[3])})
	}
	net := networkOf(len(cells), graphOf(len(cells), edges["ACh"]), graphOf(len(cells), edges["GABA"]))

	constants := sim.Values{}
	for name, value := range file.Neuron {
		switch value.(type) {
		case int64, float64:
			constants[name] = number(fmt.Sprint(value))
		case bool:
			constants[name] = 1
		}
	}
	kind := slices.IndexFunc(Neurons(), func(n *Neuron) bool {
		return n.Model == file.Neuron["model"] && n.Synapse == file.Neuron["synapse"]
	})
	group := groupOf(Neurons()[kind], span(0, len(cells)), constants)
	group.Constants["bias"] = sim.Attribute{Each: biases}
	trial := &Trial{
		StepMS: 0.1, Steps: int(10 * file.Parameters["duration_ms"]),
		Groups: []Group{group}, Weights: []float64{file.Parameters["w_exc"], file.Parameters["w_inh"]},
	}

	var want []spike
	for _, row := range rows("spikes.csv") {
		want = append(want, spike{int(math.Round(10 * number(row[1]))), nodes[row[0]]})
	}
	slices.SortFunc(want, func(a, b spike) int { return cmp.Or(a.step-b.step, int(a.node-b.node)) })
	return net, trial, want
}
