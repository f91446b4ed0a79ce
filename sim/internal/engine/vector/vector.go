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
	// Upcoming is how many rows a Fused kernel fetches for the next step.
	Upcoming = 64
)

// Kernels is the hot loops in one instruction set.
type Kernels struct {
	Neurons map[string]Neuron

	// CountRows counts, for each target, the rows that have its bit. There are
	// whole Tiles of targets, and whole RowGroups of rows, each given as an offset.
	CountRows func(counts []uint8, matrix []uint8, rows []int)
	RowBytes  int // in a vector of a row

	// SumCounts adds each count to its sum, and TakeCounts subtracts it.
	SumCounts, TakeCounts func(sums []int32, counts []uint8)
	// WeighCounts adds effect times each count to its synapse.
	WeighCounts func(synapses []float32, counts []uint8, effect float32)
	// Weigh adds effect times each sum to its synapse, and zeroes the sum.
	Weigh func(synapses []float32, sums []int32, effect float32)
	// Fetch starts to bring any number of values into the cache.
	Fetch func(values []int32)
	// Flush zeroes the values that are nearer to 0 than negligible.
	Flush func(values []float32, negligible float32)

	// Choose lists the places of the nodes whose random bits are below limit, and
	// returns their number. chosen must be longer than nodes.
	Choose func(nodes, chosen []int32, slope, offset, limit uint32) (count int)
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
	Fused          Fused // may be nil
}

// Advance takes neurons through a step. It lists those that reach their
// threshold in fired, which must be longer than v, and returns their number.
type Advance func(v, exc, inh, w, constants []float32, fired []int32) (count int)

// Fused is WeighCounts of a and of b, then NarrowPoisson for every neuron, and
// then Shared, in one loop over whole Tiles. Meanwhile it has the processor
// fetch Upcoming rows, given by their addresses.
type Fused func(v, exc, constants []float32, fired []int32, a, b []uint8, nodes, columns []int32,
	upcoming []uintptr, slope, offset uint32, effectA, effectB, effect float32) (count int)

// Place returns the byte of a matrix's row that holds a target, and its bit. One
// bit from each byte of a vector gives consecutive targets.
func (k *Kernels) Place(target uint32) (index uint32, bit uint8) {
	width := uint32(k.RowBytes)
	run := target >> bits.TrailingZeros32(width)
	return run/8*width + target&(width-1), 1 << (run % 8)
}
