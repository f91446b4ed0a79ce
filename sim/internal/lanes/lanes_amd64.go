package lanes

import "golang.org/x/sys/cpu"

//go:generate go run -C ../kernelgen . -kernel lanes -out ../lanes/lanes_amd64.s

func fastest() Version {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasFMA:
		return Plain
	case !x.HasAVX512F || !x.HasAVX512BW || !x.HasAVX512DQ || !x.HasAVX512VL:
		return AVX2
	}
	return AVX512
}

//go:noescape
func advanceAVX2(
	blocks []Block, d *Dynamics, rows *uint16, length int, first, last int32, flags *Flags,
) (found int, highest float32)

//go:noescape
func advanceAVX512(
	blocks []Block, d *Dynamics, rows *uint16, length int, first, last int32, flags *Flags,
) (found int, highest float32)

//go:noescape
func addSetAVX2(row *uint16, set *uint64, words int, change int16)

//go:noescape
func addSetAVX512(row *uint16, set *uint64, words int, change int16)
