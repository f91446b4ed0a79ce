package vector

import "golang.org/x/sys/cpu"

// NEON returns the kernels for a caller that knows the processor to have NEON.
func NEON() *Kernels { return &neon }

// Available lists the instruction sets that this processor runs.
func Available() []*Kernels {
	if !cpu.ARM64.HasASIMD {
		return nil
	}
	return []*Kernels{NEON()}
}
