package izhikevich

import "math"

// tilt is the weight of u in z = v + tilt u, the measure of a box's cut corner.
const tilt = 4

// box is a region of (v, u) below the peak that a neuron without input cannot
// leave: a rectangle, minus the corner where z < zLow. The zero box holds no neuron.
type box struct {
	found       bool
	vLow, vHigh float32
	uLow, uHigh float32
	zLow        float64
}

func (b *box) holds(v, u float32) bool {
	return b.found && b.vLow <= v && v <= b.vHigh && b.uLow <= u && u <= b.uHigh && float64(v)+tilt*float64(u) >= b.zLow
}

// restingBox looks for a box for one type of neuron.
//
//   - v + h (f(v) - u) rises with v wherever 1 + h f'(v) >= 0. If that holds at
//     vLow, v stays inside provided f(vLow) >= uHigh and f(vHigh) <= uLow.
//   - If 0 <= h a <= 1, u moves towards b v and not past it. So it stays below
//     uHigh if b v does, and can fall through uLow only where v < uLow / b.
//   - The cut takes that stretch of the lower edge away. Where no cut holds,
//     vLow does, and a neuron that has fired a burst takes longer to get in.
//
// Each condition is met with a margin far above float32's error at these
// magnitudes, which is under 0.001. The last rounding, of the sum, cannot cross
// a side of the rectangle, because the sides are float32 numbers.
func restingBox(k cell, s scheme) box {
	const margin, vHigh = 0.01, trough
	h, a, b := float64(s.h), float64(k.a), float64(k.b)
	uLow := f(vHigh) + margin
	if a < 0 || h*a > 0.9 || vHigh >= s.peak || b*vHigh < uLow+margin {
		return box{}
	}
	vLow, zLow := max(-150, trough+(margin-1)/(0.08*h)), math.Inf(-1)
	if b*vLow < uLow+margin {
		corner := (uLow + margin) / b
		zLow = corner + tilt*uLow
		if !cutHolds(h, a, b, zLow) {
			vLow, zLow = corner, math.Inf(-1)
		}
	}
	uHigh := f(vLow) - margin
	if max(b*vLow, b*vHigh) > uHigh-margin {
		return box{}
	}
	return box{true, float32(vLow), vHigh, float32(uLow), float32(uHigh), zLow}
}

// cutHolds reports whether no sub-step takes z below zLow. At any v, the new z
// rises with u, so the worst start is on the line z = zLow. There z grows by
// h g(v), and g is a parabola. A least g of 1 outweighs the rounding of v and u
// ten times, even at the shortest sub-step.
func cutHolds(h, a, b, zLow float64) bool {
	gain := 1 + tilt*h*a*b // of z from a change in v, which u then follows
	v := trough - (gain/tilt+a*(1+tilt*b))/(0.08*gain)
	u := (zLow - v) / tilt
	return tilt*(1-h*a) >= h*gain && gain*(f(v)-u)+tilt*a*(b*v-u) >= 1
}

// Quiet reports whether every neuron is in its box.
func (n *population) Quiet() bool {
	return n.all(func(i, kind int) bool { return n.boxes[kind].holds(n.v[i], n.u[i]) })
}
