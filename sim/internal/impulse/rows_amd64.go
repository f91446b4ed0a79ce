package impulse

import "github.com/spikephase/spikephase/sim"

//go:generate go run -C ../kernelgen . -kernel rows -out ../impulse/rows_amd64.s

var rowAdders = map[sim.Kernel]rowAdder{AVX2: addRowsAVX2, AVX512: addRowsAVX512}

//go:noescape
func addRowsAVX2(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)

//go:noescape
func addRowsAVX512(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)
