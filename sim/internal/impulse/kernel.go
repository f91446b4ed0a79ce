package impulse

import (
	"runtime"

	"golang.org/x/sys/cpu"

	"github.com/spikephase/spikephase/sim"
)

// What sim.Auto can stand for. All take the short cuts of fast.go.
const (
	Scalar sim.Kernel = sim.Portable + 1 + iota // plain Go, on any processor
	AVX2
	AVX512
	NEON
)

// Kernels lists the kernels that this processor runs, slowest first.
func Kernels() []sim.Kernel {
	kernels := []sim.Kernel{sim.Portable, Scalar}
	if runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 {
		kernels = append(kernels, AVX2)
		if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
			kernels = append(kernels, AVX512)
		}
	}
	if runtime.GOARCH == "arm64" && cpu.ARM64.HasASIMD {
		kernels = append(kernels, NEON)
	}
	return kernels
}

// Wire takes sim.Auto or any of Kernels.
func (m *model) Wire(net *sim.Network, kernel sim.Kernel) sim.Circuit {
	if kernel == sim.Auto {
		kernels := Kernels()
		kernel = kernels[len(kernels)-1]
	}
	if kernel == sim.Portable {
		return m.description.Checked(net, &portable{model: m, graph: net.Graph})
	}
	return m.description.Checked(net, &fast{model: m, kernel: kernel, synapses: newSynapses(net.Graph, kernel)})
}
