package izhikevich

import (
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/impulse"
)

// cell holds the constants of one type of neuron.
type cell struct{ a, b, c, d float32 }

// scheme holds the constants of the integration.
type scheme struct {
	substeps int
	h        float32 // the length of a sub-step, ms
	peak     float32 // mV
	floor    float32 // mV; below it, a sub-step amplifies an error instead of damping it
}

type population struct {
	scheme
	neurons, excitatory int
	exc, inh            cell

	v, u     []float32
	unstable bool

	shortcuts
}

// step advances every neuron by 1 ms under
//
//	dv/dt = 0.04 v² + 5 v + 140 - u + I
//	du/dt = a (b v - u)
//
// by Euler's method, as NeMo does: u sees the new v, and a neuron that reaches
// the peak waits for the end of the step. Every operation is rounded to
// float32. The conversions stop the compiler from fusing a product with a sum.
func (n *population) step(in *impulse.Input, fired impulse.Set) {
	for i := range n.neurons {
		v, u, I, k := n.v[i], n.u[i], in.At(i), n.cell(i)
		sank := false
		for range n.substeps {
			sank = sank || v < n.floor
			v += float32(n.h * (float32((float32(0.04*v)+5)*v) + 140 - u + I))
			u += float32(n.h * (k.a * (float32(k.b*v) - u)))
			if v >= n.peak {
				break
			}
		}
		n.v[i], n.u[i] = v, u
		if v >= n.peak {
			n.Fire(i)
			fired.Add(i)
			n.unstable = n.unstable || sank && I <= 0
		}
	}
}

// Fire is the reset that follows a spike.
func (n *population) Fire(i int) {
	k := n.cell(i)
	n.v[i] = k.c
	n.u[i] += k.d
}

func (n *population) cell(i int) *cell {
	if i < n.excitatory {
		return &n.exc
	}
	return &n.inh
}

func (n *population) Start(p sim.Values, kernel sim.Kernel) {
	n.neurons = p.Int("neurons")
	n.excitatory = n.neurons - p.Int("inhibitory")
	n.exc = cell{float32(p["exc_a"]), float32(p["exc_b"]), float32(p["exc_c"]), float32(p["exc_d"])}
	n.inh = cell{float32(p["inh_a"]), float32(p["inh_b"]), float32(p["inh_c"]), float32(p["inh_d"])}
	n.scheme = scheme{
		substeps: p.Int("substeps"),
		h:        float32(1 / p["substeps"]),
		peak:     float32(p["v_peak"]),
		// A sub-step multiplies an error in v by 1 + h (0.08 v + 5), here -1.
		floor: float32(-(2*p["substeps"] + 5) / 0.08),
	}
	n.v = impulse.PerNeuron(n.v, n.neurons, float32(p["v_init"]))
	n.u = impulse.PerNeuron(n.u, n.neurons, float32(p["u_init"]))
	n.unstable = false
	n.prepare(kernel)
}

func (n *population) Potentials(i int, values []float64) {
	values[0], values[1] = float64(n.v[i]), float64(n.u[i])
}

func (n *population) State(dst [][]float32) [][]float32 {
	return append(dst, n.v[:n.neurons], n.u[:n.neurons])
}

func (n *population) Flagged() bool { return n.unstable }
