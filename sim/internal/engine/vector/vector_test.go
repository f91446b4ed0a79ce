package vector

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spikephase/spikephase/sim/internal/guard"
)

// The engine's tests hold these kernels to the portable one. Here they run on
// unaligned slices between guard values.

func TestRowsAreCounted(t *testing.T) {
	const targets, sources = 3 * Tile, 20
	r := rand.New(rand.NewPCG(1, 1))
	for _, k := range Available() {
		matrix := make([]uint8, sources*targets/8)
		lists := make([][]uint32, sources)
		for source := range lists {
			for target := range uint32(targets) {
				if target == 0 || r.IntN(3) == 0 {
					lists[source] = append(lists[source], target)
					index, bit := k.Place(target)
					matrix[source*targets/8+int(index)] |= bit
				}
			}
		}
		for _, size := range []int{0, RowGroup, 5 * RowGroup, MaxRows} {
			rows, want := make([]int, size), make([]int32, targets)
			for i := range rows {
				source := r.IntN(sources)
				rows[i] = source * targets / 8
				for _, target := range lists[source] {
					want[target]++
				}
			}
			counts := guard.Around(t, make([]uint8, targets), 7)
			sums, synapses := guard.Around(t, make([]int32, targets), 7), guard.Around(t, make([]float32, targets), 7)
			k.CountRows(counts, matrix, rows)
			k.SumCounts(sums, counts)
			if !slices.Equal(sums, want) {
				t.Fatalf("vectors of %d bytes miscount %d rows", k.RowBytes, size)
			}
			k.Weigh(synapses, sums, 3)
			k.WeighCounts(synapses, counts, -0.5)
			for target, count := range want {
				if synapses[target] != 2.5*float32(count) || sums[target] != 0 {
					t.Fatalf("%d arrivals give %g, and leave a sum of %d", count, synapses[target], sums[target])
				}
			}
		}
	}
}

func TestKernelsStayWithinTheirSlices(t *testing.T) {
	const slots = 3 * Block
	ones := func(n int) []float32 { return guard.Around(t, slices.Repeat([]float32{1}, n), 0.25) }
	for _, k := range Available() {
		for name, n := range k.Neurons {
			for _, advance := range []Advance{n.Shared, n.Varied} {
				// With every constant 1, every neuron reaches its threshold.
				fired := guard.Around(t, make([]int32, slots+1), -7)
				inh := guard.Around(t, make([]float32, slots), 0.25)
				count := advance(ones(slots), ones(slots), inh, ones(slots), ones(20*slots), fired)
				if count != slots || fired[slots-1] != slots-1 || !slices.IsSorted(fired[:count]) {
					t.Errorf("%s fires %v", name, fired[:count])
				}
			}
		}
		alwaysThree := slices.Repeat([]int32{0x7fffffe0 | 3}, 32)
		v, counts := ones(Tile), slices.Repeat([]uint8{200}, Tile)
		count := k.Neurons["delta"].Fused(v, ones(Tile), ones(3), guard.Around(t, make([]int32, Tile+1), -7),
			counts, counts, make([]int32, Tile), alwaysThree, make([]uintptr, Upcoming), 1, 2, 1, 10, 10000)
		if count != Tile || v[Tile-1] != 1+1+200+2000+30000 {
			t.Errorf("the fused kernel fires %d, and leaves v at %g", count, v[Tile-1])
		}
		for _, poisson := range []Poisson{k.NarrowPoisson, k.WidePoisson} {
			synapses, nodes := ones(slots), make([]int32, slots)
			nodes[5] = -1
			poisson(synapses, nodes, alwaysThree, 1, 2, 5, 0, 2)
			if synapses[5] != 1 || synapses[slots-1] != 7 {
				t.Errorf("counts of 3 give %v", synapses)
			}
		}
		chosen := guard.Around(t, make([]int32, slots+1), -7)
		nodes := make([]int32, slots)
		if k.Choose(nodes, chosen, 1, 0, 1) != slots || k.Choose(nodes, chosen, 1, 0, 0) != 0 {
			t.Error("the random number 0 is below a limit of 1, and not below one of 0")
		}
		values := ones(slots)
		values[1] = -2
		k.Flush(values, 2)
		if slices.Max(values) != 0 || values[1] != -2 {
			t.Errorf("flushing leaves %v", values)
		}
	}
}
