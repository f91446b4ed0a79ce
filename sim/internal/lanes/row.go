package lanes

import "math/bits"

// Row holds a count of spikes for every ant. Its length is RowLength.
type Row []uint16

// RowLength returns the length of a colony's rows: 64 counts for each word of a
// bit set that has a bit for every ant.
func RowLength(ants int) int { return (ants + 63) / 64 * 64 }

// AddList adds 1 or -1 to the count of each listed ant.
func (r Row) AddList(ants []int32, change int16) {
	for _, ant := range ants {
		r[ant] += uint16(change)
	}
}

// AddSet adds 1 or -1 to the count of each ant in a bit set as long as the row.
func (r Row) AddSet(ants []uint64, change int16) {
	r = r[:64*len(ants)]
	switch Use {
	case AVX512:
		addSetAVX512(&r[0], &ants[0], len(ants), change)
	case AVX2:
		addSetAVX2(&r[0], &ants[0], len(ants), change)
	default:
		for k, word := range ants {
			for ; word != 0; word &= word - 1 {
				r[64*k+bits.TrailingZeros64(word)] += uint16(change)
			}
		}
	}
}
