package main

import (
	"slices"

	"github.com/spikephase/spikephase/sim/internal/kernelgen/simd"
)

// neuron is the vector twin of one advance method in sim/internal/engine. It
// does the same operations in the same order.
//
// It need not know which neurons are refractory. Their v is NaN, which stays
// NaN and reaches no threshold.
type neuron struct {
	name      string
	constants []string  // in the order of the engine's list
	literals  []float32 // the other numbers that advance uses
	// chained says that a step is one long chain of operations, so that it pays
	// to interleave as many vectors as the registers hold.
	chained bool
	advance func(s *step) (fired simd.Mask)
}

var neurons = []neuron{delta, current, oneCurrent, conductance, izhikevich, adex}

// The variables of a neuron.
const (
	v   = "v"
	exc = "exc"
	inh = "inh"
	w   = "w"
)

// step gives advance the variables and constants of a vector of neurons.
type step struct {
	f        *simd.Function
	arrays   map[string]simd.Word
	used     []string
	constant func(name string) simd.Vector
	literals map[float32]simd.Vector
}

func (s *step) array(variable string) simd.Word {
	if !slices.Contains(s.used, variable) {
		s.used = append(s.used, variable)
	}
	return s.arrays[variable]
}

func (s *step) load(variable string) simd.Vector         { return s.array(variable).Load(0) }
func (s *step) store(variable string, value simd.Vector) { s.array(variable).Store(0, value) }
func (s *step) literal(value float32) simd.Vector        { return s.literals[value] }

func (n *neuron) registers(s *set) int {
	if n.chained && s.file.RegisterLanes() == 16 {
		return 2
	}
	if n.chained {
		return s.registers(8)
	}
	return min(2, s.registers(16))
}

// write writes vector.Neuron.Shared or Varied.
func (n *neuron) write(s *set, shared bool) string {
	name := n.name + "Varied"
	if shared {
		name = n.name + "Shared"
	}
	const signature = "(v, exc, inh, w, constants []float32, fired []int32) (count int)"
	return s.function(name, signature, n.registers(s), func(f *simd.Function) {
		at := &step{f: f, arrays: map[string]simd.Word{}, literals: map[float32]simd.Vector{}}
		constants := f.Pointer("constants")
		at.constant = func(name string) simd.Vector {
			return constants.Load(f.Bytes() * slices.Index(n.constants, name))
		}
		if shared {
			kept := map[string]simd.Vector{}
			for i, name := range n.constants {
				kept[name] = constants.Constant(4 * i)
			}
			at.constant = func(name string) simd.Vector { return kept[name] }
		}
		for _, value := range n.literals {
			at.literals[value] = f.Float(value)
		}
		for _, variable := range []string{v, exc, inh, w} {
			at.arrays[variable] = f.Pointer(variable)
		}

		fired, count, first := f.Pointer("fired"), f.Number(0), f.Number(0)
		f.Repeat(f.Length(v), f.Lanes(), func() {
			f.AppendLanes(n.advance(at), first, fired, count)
			first.Advance(f.Lanes())
			for _, variable := range at.used {
				at.arrays[variable].Advance(f.Bytes())
			}
			if !shared {
				constants.Advance(f.Bytes() * len(n.constants))
			}
		})
		f.Return(count)
	})
}
