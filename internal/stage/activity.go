package stage

import (
	"encoding/binary"
	"slices"

	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/table"
	"github.com/spikephase/spikephase/sim"
)

// encodeActivity appends the cached form of an activity, in varints: the
// numbers of channels, steps and tallies; the tallies; then each channel's
// changes, and a 0. A change is twice the difference from the step before, plus
// one if a number of unchanged steps before it follows. Last come any nodes, each
// as its distance from the one before and its spikes.
func encodeActivity(out []byte, a *sim.Activity) []byte {
	for _, n := range [...]int{len(a.Counts), a.Steps(), len(a.Tallies)} {
		out = binary.AppendVarint(out, int64(n))
	}
	for _, tally := range a.Tallies {
		out = binary.AppendVarint(out, tally)
	}
	for _, counts := range a.Counts {
		before, next := int32(0), 0
		for step, count := range counts {
			if count == before {
				continue
			}
			if change := 2 * int64(count-before); step == next {
				out = binary.AppendVarint(out, change)
			} else {
				out = binary.AppendVarint(binary.AppendVarint(out, change+1), int64(step-next))
			}
			before, next = count, step+1
		}
		out = append(out, 0)
	}
	before := int32(0)
	for _, fired := range a.Nodes {
		out = binary.AppendVarint(out, int64(fired.Node-before))
		out = binary.AppendVarint(out, int64(fired.Spikes))
		before = fired.Node
	}
	return out
}

// varint reads the number at a place in a record, which the cache has checked,
// and returns the place after it.
func varint(record []byte, at int) (n, after int) {
	var bits uint64
	for shift := 0; ; shift += 7 {
		b := record[at]
		if bits, at = bits|uint64(b&0x7f)<<(shift&63), at+1; b < 0x80 {
			return int(bits>>1) ^ -int(bits&1), at
		}
	}
}

func decodeActivity(record []byte, a *sim.Activity) {
	channels, at := varint(record, 0)
	steps, at := varint(record, at)
	tallies, at := varint(record, at)
	a.Reset(channels, steps, tallies)
	for i := range a.Tallies {
		var tally int
		tally, at = varint(record, at)
		a.Tallies[i] = int64(tally)
	}
	for _, counts := range a.Counts {
		for step := 0; ; step++ {
			var change, skip int
			if change, at = varint(record, at); change == 0 {
				break
			}
			if change&1 != 0 {
				skip, at = varint(record, at)
				step += skip
			}
			counts[step] = int32(change >> 1)
		}
		sum := int32(0)
		for step, change := range counts {
			sum += change
			counts[step] = sum
		}
	}
	for node := 0; at < len(record); {
		var distance, spikes int
		distance, at = varint(record, at)
		spikes, at = varint(record, at)
		node += distance
		a.Nodes = append(a.Nodes, sim.NodeSpikes{Node: int32(node), Spikes: int32(spikes)})
	}
}

// ActivityRows writes activities as rows of an activity table.
type ActivityRows struct {
	Plan    *plan.Plan
	Out     *table.Writer
	marks   []int32 // for each step: not 0 if it is listed
	columns [][]float64
}

// Write adds the steps that the table lists.
func (r *ActivityRows) Write(trial plan.Trial, a *sim.Activity) {
	steps, clock := r.listed(a), r.Plan.Clock(trial)
	if r.columns == nil {
		r.columns = make([][]float64, 1+len(a.Counts))
	}
	for c := range r.columns {
		column := slices.Grow(r.columns[c][:0], len(steps))[:len(steps)]
		for i, step := range steps {
			if c == 0 {
				column[i] = clock.Milliseconds(int(step))
			} else {
				column[i] = float64(a.Counts[c-1][step])
			}
		}
		r.columns[c] = column
	}
	r.Out.Series(trial.Name(), r.columns...)
}

// listed has no branch on a count, since those are too irregular to predict.
func (r *ActivityRows) listed(a *sim.Activity) []int32 {
	marks := slices.Grow(r.marks[:0], a.Steps())[:a.Steps()]
	r.marks = marks
	clear(marks)
	for _, counts := range a.Counts {
		held, before := int32(0), int32(0)
		if r.Plan.Held {
			held, marks[0], marks[len(marks)-1] = -1, 1, 1
		}
		for step, count := range counts[:len(marks)] {
			marks[step] |= count ^ before
			before = count & held
		}
	}
	n := 0
	for step, mark := range marks {
		marks[n] = int32(step)
		n += int(uint32(mark|-mark) >> 31)
	}
	return marks[:n]
}
