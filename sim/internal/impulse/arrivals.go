package impulse

import (
	"math/bits"
	"slices"
)

// arrivals keeps up, for the spikes of one type of neuron, the count that
// arrives at each target. When a network saturates, nearly the same neurons fire
// in every step, and the difference is far less work than the whole.
type arrivals struct {
	firstWord int // the Sets below begin at this word of a whole network's
	sources   Set // the neurons of this type
	counted   Set // those of them whose spikes are in the counts

	plus, minus []int32 // room for every source, and some to spare
}

// start takes neurons first to end-1 as the sources, with no spike counted.
func (a *arrivals) start(first, end int) {
	a.firstWord = first / Block
	words := Blocks(end) - a.firstWord
	a.sources, a.counted = zeroed(a.sources, words), zeroed(a.counted, words)
	room := words*Block + rowGroup
	a.plus, a.minus = slices.Grow(a.plus[:0], room), slices.Grow(a.minus[:0], room)
	for i := range a.sources {
		at := (a.firstWord + i) * Block
		a.sources[i] = 1<<min(end-at, Block) - 1<<max(first-at, 0)
	}
}

// among returns how many of the sources are in a set.
func (a *arrivals) among(set Set) int32 {
	n := 0
	for i, word := range set[a.firstWord:][:len(a.sources)] {
		n += bits.OnesCount64(word & a.sources[i])
	}
	return int32(n)
}

// update makes counts hold the spikes of those sources that are in fired.
func (a *arrivals) update(counts []int32, fired Set, s *synapses) {
	fired = fired[a.firstWord:][:len(a.sources)]
	spikes, changes := 0, 0
	for i, word := range fired {
		word &= a.sources[i]
		spikes += bits.OnesCount64(word)
		changes += bits.OnesCount64(word ^ a.counted[i])
	}
	if changes == 0 {
		return
	}
	whole, _ := s.cost(spikes, true)
	difference, _ := s.cost(changes, false)
	anew := whole < difference

	plus, minus := a.plus, a.minus
	for i, word := range fired {
		word &= a.sources[i]
		if first := (a.firstWord + i) * Block; anew {
			plus = appendBits(plus, first, word)
		} else {
			plus = appendBits(plus, first, word&^a.counted[i])
			minus = appendBits(minus, first, a.counted[i]&^word)
		}
		a.counted[i] = word
	}
	s.deliver(counts, plus, minus, anew)
}
