package engine

import "github.com/spikephase/spikephase/sim/internal/engine/vector"

// maxBitsPerEdge keeps a matrix within twice the memory of the list of targets.
// In a sparser projection it would seldom be quicker.
const maxBitsPerEdge = 64

// matrix holds a projection whose strengths and delays are all equal. It has a
// row for each source, and a bit for each target from first up to end.
type matrix struct {
	words      []uint32
	stride     int // words in a row
	first, end int // whole tiles
}

// newMatrix returns nil for a projection that a matrix does not suit.
func newMatrix(p *projection, kernels *vector.Kernels) *matrix {
	m := &matrix{first: roundDown(p.firstTarget, vector.Tile), end: roundUp(p.endTarget, vector.Tile)}
	m.stride = (m.end - m.first) / 32
	sparse := p.sources()*(m.end-m.first) > maxBitsPerEdge*len(p.targets)
	if kernels == nil || p.units != nil || p.delays != nil || sparse {
		return nil
	}
	m.words = make([]uint32, (p.sources()+1)*m.stride) // the last row is empty
	preferHugePages(m.words)
	for source := range p.sources() {
		row := m.words[source*m.stride:][:m.stride]
		for _, target := range p.targets[p.offsets[source]:p.offsets[source+1]] {
			word, bit := kernels.Place(uint32(int(target) - m.first))
			if row[word]&bit != 0 {
				return nil // a repeated edge
			}
			row[word] |= bit
		}
	}
	return m
}

// pays guesses whether adding so many rows is quicker than following their edges.
// Expanding the sum costs about as much as 24 rows, and a row about as much as
// an edge for each 256 targets.
func (m *matrix) pays(rows, edges int) bool { return (rows+24)*(m.end-m.first) < 256*edges }

// addRows delivers the spikes of some sources to a pool whose slots are its places.
func (f *fast) addRows(p *projection, sources []int32, synapses []float32, effect float32) {
	m, kernels := p.matrix, f.wiring.kernels
	rows := f.rows[:0]
	for _, source := range sources {
		rows = append(rows, 4*m.stride*(int(source)-p.firstSource))
	}
	for len(rows)%vector.RowGroup != 0 {
		rows = append(rows, 4*m.stride*p.sources())
	}
	f.rows = rows

	synapses = synapses[m.first:m.end]
	if len(rows) <= vector.MaxRows {
		kernels.AddRows(synapses, m.words, rows, f.scratch, effect)
		return
	}
	sums := f.sums[m.first:m.end]
	for ; len(rows) > 0; rows = rows[min(len(rows), vector.MaxRows):] {
		kernels.CountRows(sums, m.words, rows[:min(len(rows), vector.MaxRows)], f.scratch)
	}
	kernels.Weigh(synapses, sums, effect)
}
