package engine

import (
	"slices"

	"github.com/spikephase/spikephase/sim/internal/engine/vector"
)

// maxBitsPerEdge keeps a matrix within twice the memory of the list of targets.
// In a sparser projection it would seldom be quicker.
const maxBitsPerEdge = 64

// matrix holds a projection whose strengths and delays are all equal. It has a
// row for each source, and a bit for each target from first up to end.
type matrix struct {
	bits       []uint8
	stride     int // bytes in a row
	first, end int // whole tiles
}

// newMatrix returns nil for a projection that a matrix does not suit.
func newMatrix(p *projection, kernels *vector.Kernels) *matrix {
	m := &matrix{first: roundDown(p.firstTarget, vector.Tile), end: roundUp(p.endTarget, vector.Tile)}
	m.stride = (m.end - m.first) / 8
	sparse := p.sources()*(m.end-m.first) > maxBitsPerEdge*len(p.targets)
	if kernels == nil || p.units != nil || p.bundles != nil || sparse {
		return nil
	}
	m.bits = makeLarge[uint8]((p.sources() + 1) * m.stride) // the last row is empty
	for source := range p.sources() {
		row := m.bits[source*m.stride:][:m.stride]
		for _, target := range p.targets[p.offsets[source]:p.offsets[source+1]] {
			index, bit := kernels.Place(uint32(int(target) - m.first))
			if row[index]&bit != 0 {
				return nil // a repeated edge
			}
			row[index] |= bit
		}
	}
	return m
}

// pays guesses whether adding so many rows is quicker than following their edges.
// Expanding the sum costs about as much as 24 rows, and a row about as much as
// an edge for each 512 targets.
func (m *matrix) pays(rows, edges int) bool { return (rows+24)*(m.end-m.first) < 512*edges }

// row returns the offset of a source's row.
func (p *projection) row(source int32) int { return p.matrix.stride * (int(source) - p.firstSource) }

// countRows sets counts to the spikes that each target gets from at most
// vector.MaxRows sources.
func (f *fast) countRows(counts []uint8, p *projection, sources []int32) {
	rows := f.rows[:0]
	for _, source := range sources {
		rows = append(rows, p.row(source))
	}
	for len(rows)%vector.RowGroup != 0 {
		rows = append(rows, p.matrix.stride*p.sources())
	}
	f.wiring.kernels.CountRows(counts[p.matrix.first:p.matrix.end], p.matrix.bits, rows)
}

// addRows delivers the spikes of some sources to a pool whose slots are its places.
func (f *fast) addRows(p *projection, sources []int32, synapses []float32, effect float32) {
	first, end, kernels := p.matrix.first, p.matrix.end, f.wiring.kernels
	if len(sources) <= vector.MaxRows {
		f.countRows(f.counts, p, sources)
		kernels.WeighCounts(synapses[first:end], f.counts[first:end], effect)
		return
	}
	for some := range slices.Chunk(sources, vector.MaxRows) {
		f.countRows(f.counts, p, some)
		kernels.SumCounts(f.sums[first:end], f.counts[first:end])
	}
	kernels.Weigh(synapses[first:end], f.sums[first:end], effect)
}
