package impulse

import (
	"math/bits"
	"slices"
)

// Block is the number of neurons that a vector kernel takes at a time.
const Block = 64

// Blocks returns how many Blocks hold n neurons.
func Blocks(n int) int { return (n + Block - 1) / Block }

// PerNeuron returns a value for each of n neurons, padded to whole Blocks. It
// reuses the memory of s.
func PerNeuron(s []float32, n int, value float32) []float32 {
	s = zeroed(s, Blocks(n)*Block)
	for i := range s {
		s[i] = value
	}
	return s
}

func zeroed[S ~[]E, E any](s S, n int) S {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// Set is a set of neurons: a word for each Block, a bit for each neuron.
type Set []uint64

// Add puts a neuron in the set.
func (s Set) Add(neuron int) { s[neuron/Block] |= 1 << (neuron % Block) }

func (s Set) has(neuron int) bool { return s[neuron/Block]>>(neuron%Block)&1 != 0 }

// appendTo appends the members in ascending order.
func (s Set) appendTo(list []int32) []int32 {
	for i, word := range s {
		list = appendBits(slices.Grow(list, Block), i*Block, word)
	}
	return list
}

// lister writes first plus the place of each bit that is both in set and in among,
// and returns their number. The list has room for a Block more than among has bits.
type lister func(list []int32, set, among []uint64, first int32) int

// listMembers is the lister in plain Go.
func listMembers(list []int32, set, among []uint64, first int32) int {
	list = list[:0]
	for i, word := range among {
		list = appendBits(list, int(first)+i*Block, word&set[i])
	}
	return len(list)
}

// appendBits appends first plus the place of each set bit, to a list that has
// room for a Block. It writes four at a time, needed or not, since the processor
// cannot guess where an exact loop would end.
func appendBits(list []int32, first int, word uint64) []int32 {
	end := len(list) + bits.OnesCount64(word)
	for room := list[len(list):cap(list)]; ; room = room[4:] {
		four := (*[4]int32)(room)
		four[0], word = int32(first+bits.TrailingZeros64(word)), word&(word-1)
		four[1], word = int32(first+bits.TrailingZeros64(word)), word&(word-1)
		four[2], word = int32(first+bits.TrailingZeros64(word)), word&(word-1)
		four[3], word = int32(first+bits.TrailingZeros64(word)), word&(word-1)
		if word == 0 {
			return list[:end]
		}
	}
}
