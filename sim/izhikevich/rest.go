package izhikevich

// box is a region of (v, u) below the peak that a neuron without input cannot
// leave. The zero box holds no neuron.
type box struct {
	found       bool
	vLow, vHigh float32
	uLow, uHigh float32
}

func (b *box) holds(v, u float32) bool {
	return b.found && b.vLow <= v && v <= b.vHigh && b.uLow <= u && u <= b.uHigh
}

// restingBox looks for a box for one type of neuron.
//
//   - v + h (f(v) - u) rises with v wherever 1 + h f'(v) >= 0. If that holds at
//     vLow, v stays inside provided f(vLow) >= uHigh and f(vHigh) <= uLow.
//   - If 0 <= h a <= 1, u moves towards b v and not past it. It stays inside
//     provided b v does.
//
// Each condition is met with a margin far above float32's error at these
// magnitudes, which is under 0.001. The last rounding, of the sum, cannot cross
// an edge, because the edges are float32 numbers.
func restingBox(k cell, s scheme) box {
	const margin = 0.01
	h, a, b := float64(s.h), float64(k.a), float64(k.b)
	if a < 0 || h*a > 0.9 {
		return box{}
	}
	const vHigh = trough
	if vHigh >= s.peak {
		return box{}
	}
	for vLow := -100.0; vLow < vHigh; vLow += 0.25 {
		uLow, uHigh := f(vHigh)+margin, f(vLow)-margin
		rises := 1+h*slope(vLow) >= margin
		if rises && uLow+margin <= min(b*vLow, b*vHigh) && max(b*vLow, b*vHigh) <= uHigh-margin {
			return box{true, float32(vLow), vHigh, float32(uLow), float32(uHigh)}
		}
	}
	return box{}
}

// Quiet reports whether every neuron is in its box.
func (n *population) Quiet() bool {
	return n.all(func(i, kind int) bool { return n.boxes[kind].holds(n.v[i], n.u[i]) })
}
