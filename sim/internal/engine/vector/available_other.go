//go:build !amd64 && !arm64

package vector

// Available lists the instruction sets that this processor runs: none.
func Available() []*Kernels { return nil }
