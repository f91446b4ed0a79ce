package vector

import "golang.org/x/sys/cpu"

// Available lists the instruction sets that this processor runs, slowest first.
func Available() []*Kernels {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasBMI1 {
		return nil
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return []*Kernels{&avx2}
	}
	return []*Kernels{&avx2, &avx512}
}
