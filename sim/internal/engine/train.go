package engine

import (
	"slices"

	"github.com/spikephase/spikephase/sim/internal/engine/vector"
)

// train is the part of a Poisson drive that reaches one pool.
type train struct {
	drive *drive
	pool  *pool
	slots []int32

	// nodes has the node of each slot from first on, or -1 if it is not driven.
	// It is nil if the slots are too scattered for a vector kernel.
	nodes []int32
	first int
}

// layTrains finds the slots of the neurons that Poisson drives reach.
func (f *fast) layTrains() {
	f.trains = f.trains[:0]
	for i := range f.drives {
		d := &f.drives[i]
		if d.kind != Poisson {
			continue
		}
		slots := make([][]int32, len(f.pools))
		for _, node := range d.nodes {
			_, slot := f.slot(node)
			pool := f.wiring.homes[node].pool
			slots[pool] = append(slots[pool], int32(slot))
		}
		for pool, driven := range slots {
			if len(driven) > 0 {
				f.trains = append(f.trains, newTrain(d, f.pools[pool], driven))
			}
		}
	}
	for _, p := range f.pools {
		p.fuse(f.trains, f.wiring.kernels)
	}
}

func newTrain(d *drive, p *pool, slots []int32) *train {
	t := &train{drive: d, pool: p, slots: slots, first: roundDown(int(slices.Min(slots)), vector.Block)}
	span := roundUp(int(slices.Max(slots))+1, vector.Block) - t.first
	if span > 8*len(slots) {
		return t
	}
	t.nodes = slices.Repeat([]int32{-1}, span)
	for _, slot := range slots {
		t.nodes[int(slot)-t.first] = p.nodeIn[slot]
	}
	return t
}

func (t *train) deliver(step int, kernels *vector.Kernels) {
	d := t.drive
	if !d.acts(step) {
		return
	}
	noise, synapses := d.noise(step), t.pool.synapses(d.weight)
	if kernels == nil || t.nodes == nil {
		for _, slot := range t.slots {
			count := d.counts.count(noise.at(t.pool.nodeIn[slot]))
			synapses[slot] += float32(d.weight * float32(count))
		}
		return
	}
	kernel := kernels.WidePoisson
	if d.counts.narrow() {
		kernel = kernels.NarrowPoisson
	}
	kernel(synapses[t.first:][:len(t.nodes)], t.nodes, d.counts.columns,
		noise.slope, noise.offset, int32(d.counts.bits), d.counts.lowest, d.weight)
}
