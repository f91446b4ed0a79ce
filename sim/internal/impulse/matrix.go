package impulse

import (
	"math"

	"github.com/spikephase/spikephase/sim"
)

// A row of the matrix is cut into tiles, each the size of an AVX2 register.
const (
	tileBytes = 32
	tile      = 8 * tileBytes // targets
)

func tiles(neurons int) int { return (neurons + tile - 1) / tile }

// matrix has a row for each source and a bit for each target. Within a tile,
// target t is bit t/32 of byte t%32, so one bit taken from every byte gives 32
// consecutive targets.
type matrix struct {
	bits   []byte
	stride int // bytes in a row
}

func newMatrix(g *sim.Graph) *matrix {
	m := &matrix{stride: tiles(g.Nodes()) * tileBytes}
	m.bits = make([]byte, g.Nodes()*m.stride)
	for source := range g.Nodes() {
		row := m.bits[source*m.stride:]
		for _, target := range g.From(source) {
			row[target/tile*tileBytes+target%tileBytes] |= 1 << (target % tile / tileBytes)
		}
	}
	return m
}

// deliver adds the rows in plus to counts, and subtracts those in minus.
func (m *matrix) deliver(counts, plus, minus []int32) {
	for len(plus)+len(minus) > 0 {
		// addRows counts in signed bytes.
		p, q := min(len(plus), math.MaxInt8), min(len(minus), math.MaxInt8)
		addRows(counts[:8*m.stride], m.bits, m.stride, plus[:p], minus[:q])
		plus, minus = plus[p:], minus[q:]
	}
}
