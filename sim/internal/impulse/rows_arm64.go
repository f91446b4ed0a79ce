package impulse

import (
	"sync"

	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/engine/vector"
)

var (
	rowAdders  = map[sim.Kernel]rowAdder{NEON: addRowsNEON}
	wideLister lister
)

// rowScratch is the working memory of addRowsNEON.
type rowScratch struct {
	offsets []int
	sums    []uint8
}

var rowScratches = sync.Pool{New: func() any { return new(rowScratch) }}

// addRowsNEON is a rowAdder made of the circuits' kernels, which lay a matrix out as we do.
func addRowsNEON(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool) {
	neon := vector.NEON()
	s := rowScratches.Get().(*rowScratch)
	defer rowScratches.Put(s)
	if len(s.sums) != len(counts) {
		s.sums = make([]uint8, len(counts))
	}
	apply := func(sources []int32, change func([]int32, []uint8)) {
		if len(sources) == 0 {
			return
		}
		s.offsets = s.offsets[:0]
		for _, source := range sources {
			s.offsets = append(s.offsets, int(source)*stride)
		}
		neon.CountRows(s.sums, matrix, s.offsets)
		change(counts, s.sums)
	}
	if anew {
		clear(counts)
	}
	apply(plus, neon.SumCounts)
	apply(minus, neon.TakeCounts)
}
