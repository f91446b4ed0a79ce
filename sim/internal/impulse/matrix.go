package impulse

import "github.com/spikephase/spikephase/sim"

const (
	tile     = 512 // targets in the widest vector; rows are padded to whole tiles
	rowGroup = 8   // rows that the assembly adds at a time
	maxRows  = 120 // in one call of it, since it counts in signed bytes
)

func tiles(neurons int) int { return (neurons + tile - 1) / tile }

// matrix has a row for each source and a bit for each target. A row is cut into
// vectors. In one of w bytes, target t is bit t/w of byte t%w, so one bit taken
// from every byte gives w consecutive targets.
type matrix struct {
	bits    []byte
	stride  int             // bytes in a row
	padding [rowGroup]int32 // the number of an extra, empty row, which fills up a group
	addRows rowAdder
}

// rowAdder is synapses.deliver in assembly, for whole groups of up to maxRows rows.
type rowAdder func(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)

func newMatrix(g *sim.Graph, kernel sim.Kernel) *matrix {
	m := &matrix{stride: tiles(g.Nodes()) * tile / 8, addRows: rowAdders[kernel]}
	for i := range m.padding {
		m.padding[i] = int32(g.Nodes())
	}
	widthBits := 5
	if kernel == AVX512 {
		widthBits = 6
	}
	m.bits = make([]byte, (g.Nodes()+1)*m.stride)
	for source := range g.Nodes() {
		row := m.bits[source*m.stride:]
		for _, target := range g.From(source) {
			place, slice := target&(1<<widthBits-1), target>>widthBits
			row[slice>>3<<widthBits+place] |= 1 << (slice & 7)
		}
	}
	return m
}

// deliver is synapses.deliver.
func (m *matrix) deliver(counts, plus, minus []int32, anew bool) {
	plus, minus = m.pad(plus), m.pad(minus)
	for anew || len(plus)+len(minus) > 0 {
		p, q := min(len(plus), maxRows), min(len(minus), maxRows)
		m.addRows(counts[:8*m.stride], m.bits, m.stride, plus[:p], minus[:q], anew)
		plus, minus, anew = plus[p:], minus[q:], false
	}
}

// pad fills a list up to whole groups, in its spare capacity.
func (m *matrix) pad(list []int32) []int32 {
	*(*[rowGroup]int32)(list[len(list):cap(list)]) = m.padding
	return list[:(len(list)+rowGroup-1)/rowGroup*rowGroup]
}
