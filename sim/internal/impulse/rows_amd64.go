package impulse

import (
	"golang.org/x/sys/cpu"

	"github.com/spikephase/spikephase/sim"
)

//go:generate go run -C ../kernelgen . -kernel rows -out ../impulse/rows_amd64.s

var rowAdders = map[sim.Kernel]rowAdder{AVX2: addRowsAVX2, AVX512: addRowsAVX512}

//go:noescape
func addRowsAVX2(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)

//go:noescape
func addRowsAVX512(counts []int32, matrix []byte, stride int, plus, minus []int32, anew bool)

// wideLister serves the AVX512 kernel. It is nil if the processor lacks its instructions.
var wideLister = func() lister {
	if cpu.X86.HasAVX512VBMI2 && cpu.X86.HasAVX512BW {
		return listMembersVBMI2
	}
	return nil
}()

//go:noescape
func listMembersVBMI2(list []int32, set, among []uint64, first int32) int
