package izhikevich

import (
	"math"

	"github.com/spikephase/spikephase/sim/internal/impulse"
)

// stretch is a run of whole blocks that share a table of constants, and so one
// call of a vector kernel.
type stretch struct {
	first, end int
	cells      *[4][impulse.Block]float32 // a, b, c and d for each place in a block
}

// layOut cuts the neurons into the excitatory blocks, the block that holds both
// types, and the inhibitory blocks. Any of them may be empty.
func (n *population) layOut() {
	cuts := [...]int{0, n.excitatory / impulse.Block * impulse.Block, impulse.Blocks(n.excitatory) * impulse.Block, len(n.v)}
	for i := range n.stretches {
		s := &n.stretches[i]
		s.first, s.end = cuts[i], cuts[i+1]
		if s.cells == nil {
			s.cells = new([4][impulse.Block]float32)
		}
		for j := range impulse.Block {
			k := n.cell(s.first + j)
			s.cells[0][j], s.cells[1][j], s.cells[2][j], s.cells[3][j] = k.a, k.b, k.c, k.d
		}
	}
	// NaN never reaches the peak, so the padding cannot raise the flag.
	for i := n.neurons; i < len(n.v); i++ {
		n.v[i] = float32(math.NaN())
	}
}
