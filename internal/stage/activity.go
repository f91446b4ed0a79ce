package stage

import (
	"encoding/binary"

	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/table"
	"github.com/spikephase/spikephase/sim"
)

// encodeActivity appends the cached form of an activity, in varints: the
// numbers of channels, steps and tallies; the tallies; then each channel as
// differences from the step before, where a 0 is followed by how many more
// steps are unchanged.
func encodeActivity(out []byte, a *sim.Activity) []byte {
	for _, n := range [...]int{len(a.Counts), a.Steps(), len(a.Tallies)} {
		out = binary.AppendVarint(out, int64(n))
	}
	for _, tally := range a.Tallies {
		out = binary.AppendVarint(out, tally)
	}
	for _, counts := range a.Counts {
		before := int32(0)
		for step := 0; step < len(counts); {
			out = binary.AppendVarint(out, int64(counts[step]-before))
			if counts[step] != before {
				before = counts[step]
				step++
				continue
			}
			from := step
			for step < len(counts) && counts[step] == before {
				step++
			}
			out = binary.AppendVarint(out, int64(step-from-1))
		}
	}
	return out
}

// Varints reads the numbers of a record, which the cache has checked.
type Varints []byte

// Next returns the next number.
func (v *Varints) Next() int {
	if b := (*v)[0]; b < 0x80 {
		*v = (*v)[1:]
		return int(b>>1) ^ -int(b&1)
	}
	n, size := binary.Varint(*v)
	*v = (*v)[size:]
	return int(n)
}

func decodeActivity(in Varints, a *sim.Activity) {
	a.Reset(in.Next(), in.Next(), in.Next())
	for i := range a.Tallies {
		a.Tallies[i] = int64(in.Next())
	}
	for _, counts := range a.Counts {
		value := int32(0)
		for step := 0; step < len(counts); {
			run := 1
			if change := in.Next(); change != 0 {
				value += int32(change)
			} else {
				run += in.Next()
			}
			for i := 0; value != 0 && i < run; i++ {
				counts[step+i] = value
			}
			step += run
		}
	}
}

// ActivityRows writes activities as rows of an activity table.
type ActivityRows struct {
	Plan    *plan.Plan
	Out     *table.Writer
	columns [][]float64
}

// Write adds the steps that the table lists.
func (r *ActivityRows) Write(trial string, a *sim.Activity) {
	if r.columns == nil {
		r.columns = make([][]float64, 1+len(a.Counts))
	}
	for c := range r.columns {
		r.columns[c] = r.columns[c][:0]
	}
	held, last := r.Plan.Held, a.Steps()-1
	for step := 0; step <= last; step++ {
		listed := held && (step == 0 || step == last)
		for _, counts := range a.Counts {
			if held {
				listed = listed || counts[step] != counts[step-1]
			} else {
				listed = listed || counts[step] != 0
			}
		}
		if !listed {
			continue
		}
		r.columns[0] = append(r.columns[0], r.Plan.Milliseconds(step))
		for c, counts := range a.Counts {
			r.columns[c+1] = append(r.columns[c+1], float64(counts[step]))
		}
	}
	r.Out.Series(trial, r.columns...)
}
