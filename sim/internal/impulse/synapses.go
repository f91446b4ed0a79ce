package impulse

import "github.com/spikephase/spikephase/sim"

// synapses delivers spikes, along the graph's lists of targets or by rows of a
// bit matrix, whichever is less work. Costs are rough processor cycles; they
// affect speed alone.
type synapses struct {
	graph  *sim.Graph
	matrix *matrix // nil if it would be too large, or never the faster

	listCost, rowCost     int // of one spike
	clearCost, matrixCost int // of one step
}

// smallMatrix is the size in bytes up to which a matrix may exceed the graph.
const smallMatrix = 2 << 20

func newSynapses(g *sim.Graph, kernel sim.Kernel) *synapses {
	n, edges := g.Nodes(), len(g.Targets)
	s := &synapses{
		graph:      g,
		listCost:   20 + 3*edges/(2*n),
		rowCost:    5 * tiles(n),
		clearCost:  n / 8,
		matrixCost: 70 * tiles(n),
	}
	fits := int64(n)*int64(tiles(n))*tileBytes <= max(smallMatrix, 4*int64(edges))
	if kernel >= AVX2 && fits && s.rowCost < s.listCost {
		s.matrix = newMatrix(g)
	}
	return s
}

// cost is the price of delivering some spikes by the cheaper means.
func (s *synapses) cost(spikes int) int {
	if s.matrix == nil {
		return spikes * s.listCost
	}
	return min(spikes*s.listCost, spikes*s.rowCost+s.matrixCost)
}

// deliver counts a spike of each neuron in plus, and takes back one of each in minus.
func (s *synapses) deliver(counts, plus, minus []int32) {
	if spikes := len(plus) + len(minus); s.cost(spikes) < spikes*s.listCost {
		s.matrix.deliver(counts, plus, minus)
		return
	}
	for _, source := range plus {
		for _, target := range s.graph.From(int(source)) {
			counts[target]++
		}
	}
	for _, source := range minus {
		for _, target := range s.graph.From(int(source)) {
			counts[target]--
		}
	}
}
