//go:build !amd64

package lanes

// Vector says whether the assembly is used. There is none for this processor.
var Vector = false

func advanceAVX2(*Block, uint, *Dynamics, *uint16, int32, *Flags) int { panic("lanes: no AVX2") }

func addSetAVX2(*uint16, *uint64, int, int16) { panic("lanes: no AVX2") }
