package vector

// Available lists the instruction sets that this processor runs.
func Available() []*Kernels { return []*Kernels{&neon} }
