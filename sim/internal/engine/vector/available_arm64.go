package vector

import "golang.org/x/sys/cpu"

// Available lists the instruction sets that this processor runs.
func Available() []*Kernels {
	if !cpu.ARM64.HasASIMD {
		return nil
	}
	return []*Kernels{&neon}
}
