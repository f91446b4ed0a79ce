package impulse

import "github.com/spikephase/spikephase/sim"

//go:generate go run -C ../kernelgen . -kernel rows -neon ../impulse/rows_arm64.s

var rowAdders = map[sim.Kernel]rowAdder{NEON: addRowsNEON}

//go:noescape
func addRowsNEON(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)
