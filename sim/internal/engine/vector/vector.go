// Package vector holds the engine's hot loops in assembly, which
// sim/internal/kernelgen/circuit writes.
//
// The kernels check no bounds. The length of the first argument, a multiple of
// Block unless it says otherwise, says how many neurons they work on.
package vector

import "math/bits"

//go:generate go run -C ../../kernelgen ./circuit ../engine/vector

const (
	// Block is a multiple of the lanes of every kernel.
	Block = 64
	// Tile is a multiple of the targets in a vector of a row, for every kernel.
	Tile = 512
	// RowGroup is how many rows are added at a time.
	RowGroup = 8
	// MaxRows is the most rows in one call, since they are counted in bytes.
	MaxRows = 248
	// Scratch is the length of the scratch space that adding rows needs.
	Scratch = Tile / 4
)

// Kernels is the hot loops in one instruction set.
type Kernels struct {
	Neurons map[string]Neuron

	// AddRows adds to each target effect times the number of rows that have its
	// bit. CountRows adds that number itself. There are whole Tiles of targets,
	// and whole RowGroups of rows, each given as an offset in bytes.
	AddRows   func(out []float32, matrix []uint32, rows []int, scratch []uint32, effect float32)
	CountRows func(out []int32, matrix []uint32, rows []int, scratch []uint32)
	RowLanes  int

	// Weigh adds effect times each sum to its synapse, and zeroes the sum.
	Weigh func(synapses []float32, sums []int32, effect float32)
	// Flush zeroes the values that are nearer to 0 than negligible.
	Flush func(values []float32, negligible float32)

	// NarrowPoisson takes only a table of 32 columns whose lowest count is 0.
	NarrowPoisson, WidePoisson Poisson
}

// Poisson adds effect times a node's count to its synapse, unless the node is
// negative.
type Poisson func(synapses []float32, nodes, columns []int32, slope, offset uint32, bits, lowest int32, effect float32)

// Neuron is the equations of one kind of neuron.
type Neuron struct {
	// Shared takes one list of constants for all neurons. Varied takes, for each
	// Lanes neurons in turn, Lanes values of each constant in turn.
	Shared, Varied Advance
	Lanes          int
}

// Advance takes neurons through a step. It lists those that reach their
// threshold in fired, which must be longer than v, and returns their number.
type Advance func(v, exc, inh, w, constants []float32, fired []int32) (count int)

// Place returns the word of a matrix's row that holds a target, and its bit.
func (k *Kernels) Place(target uint32) (word, bit uint32) {
	lanes := uint32(k.RowLanes)
	lane, vector := target&(lanes-1), target>>bits.TrailingZeros32(lanes)
	return vector/32*lanes + lane, 1 << (vector%4*8 + vector%32/4)
}
