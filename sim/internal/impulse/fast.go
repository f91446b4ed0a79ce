package impulse

import "github.com/spikephase/spikephase/sim"

const maxMatrixNeurons, matrixSparsity = 4096, 128

func (m *model) Wire(net *sim.Network, _ sim.Kernel) sim.Circuit { return &portable{m, net.Graph} }
