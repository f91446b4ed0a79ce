package izhikevich

import (
	"math"
	"slices"

	"github.com/spikephase/spikephase/sim/internal/impulse"
)

// lockLimit bounds the I and |u| that a lock covers, and with them float32's error.
const lockLimit = 1 << 14

// lock holds a neuron in saturation: one that has just fired, and has a constant
// input I >= input with I - u >= drive, fires in every step from then on.
type lock struct {
	found        bool
	input, drive float64
}

func (l *lock) holds(I, u float32) bool {
	return l.found && l.input <= float64(I) && I <= lockLimit && -lockLimit <= u && float64(I)-float64(u) >= l.drive
}

// saturationLock looks for a lock for one type of neuron. Call J = I - u the drive.
//
//  1. A sub-step's new v rises with both v and J. So there is a drive θ such
//     that J >= θ throughout a step takes v from c to the peak, and J < θ + d
//     throughout needs at least some k sub-steps for that.
//  2. No sub-step ends above v = top + h J. So each takes J at least a share
//     ρ = h a (1 + h b) of the way to J* = (I - b top) / (1 + h b).
//  3. Let J* - θ >= d / (1 - (1-ρ)^k), and let a step start with J >= θ. Then J
//     stays at or above θ, and the neuron fires. Either J gets to θ + d and
//     stays there, or k sub-steps pass, which by 2 also brings it there. The
//     spike takes d away, and the next step starts with J >= θ.
func saturationLock(k cell, s scheme) lock {
	// Rounding, within the bounds checked below, is worth less than half of these.
	const driveError, uError = 0.1, 0.02

	h, peak := float64(s.h), float64(s.peak)
	a, b, c, d := float64(k.a), float64(k.b), float64(k.c), float64(k.d)
	rho := h * a * (1 + h*b)
	if !(0 < rho && rho <= 0.9 && 0 <= b && b <= 1 && 0 <= d && c < peak && peak <= 100 && 1+h*slope(c) >= 0) {
		return lock{}
	}
	substepsAt := func(drive float64) (n int) {
		for v := c; v < peak && n <= s.substeps; n++ {
			v += h * (f(v) + drive)
		}
		return n
	}

	weak, theta := 1-f(trough), float64(lockLimit) // above weak, v only rises
	if substepsAt(theta-driveError) > s.substeps {
		return lock{}
	}
	for theta-weak > 1 {
		mid := (weak + theta) / 2
		if substepsAt(mid-driveError) <= s.substeps {
			theta = mid
		} else {
			weak = mid
		}
	}

	d += uError
	top := peak + h*max(f(c), f(peak)) + 1
	recovered := 1 - math.Pow(1-rho, float64(substepsAt(theta+d+driveError)))
	target := theta + d/recovered + uError/rho
	return lock{found: true, input: b*top + (1+h*b)*target, drive: theta}
}

// Locked reports whether every neuron is held by its lock.
func (n *population) Locked(in *impulse.Input) bool {
	return n.all(func(i, kind int) bool { return n.locks[kind].holds(in.At(i), n.u[i]) })
}

// Holds reports whether one neuron is held by its lock.
func (n *population) Holds(i int, in *impulse.Input) bool {
	return n.locks[n.kind(i)].holds(in.At(i), n.u[i])
}

// CopyFrom implements impulse.Locker.
func (n *population) CopyFrom(other impulse.Population, neurons []int32) {
	whole := other.(*population)
	n.scheme, n.exc, n.inh, n.unstable = whole.scheme, whole.exc, whole.inh, whole.unstable
	n.neurons = len(neurons)
	n.excitatory, _ = slices.BinarySearch(neurons, int32(whole.excitatory))
	n.v, n.u = impulse.PerNeuron(n.v, n.neurons, 0), impulse.PerNeuron(n.u, n.neurons, 0)
	for i, neuron := range neurons {
		n.v[i], n.u[i] = whole.v[neuron], whole.u[neuron]
	}
	n.vector = whole.vector
	n.layOut()
}
