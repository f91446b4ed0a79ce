package izhikevich

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/spikephase/spikephase/sim/internal/impulse"
)

// A sub-step from any side, corner or inner point of a box must end inside it.
func TestNoNeuronLeavesItsBox(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	between := func(low, high float32) float32 {
		return float32(pick(float64(low), float64(high), float64(low+(high-low)*random.Float32())))
	}
	silence := &impulse.Input{Exc: []int32{0}, Inh: []int32{0}}
	cut, whole := 0, 0
	for range 3000 {
		n := population{
			scheme:     scheme{substeps: 1, h: float32(1 / pick(1, 2, 3, 4, 4, 16, 1024)), peak: 30},
			neurons:    1,
			excitatory: 1,
			exc: cell{
				a: float32(pick(0, 0.02, 0.1, random.Float64(), 10*random.Float64())),
				b: float32(pick(0.2, 0.25, 0.7*random.Float64()-0.4)),
			},
		}
		b := restingBox(n.exc, n.scheme)
		if !b.found {
			continue
		}
		whole++
		if !math.IsInf(b.zLow, -1) {
			cut, whole = cut+1, whole-1
		}
		for range 200 {
			v := between(b.vLow, b.vHigh)
			onCut := math.Nextafter32(float32((b.zLow-float64(v))/tilt), b.uHigh)
			u := between(max(b.uLow, onCut), b.uHigh)
			if !b.holds(v, u) {
				continue
			}
			n.v, n.u = []float32{v}, []float32{u}
			n.step(silence, impulse.Set{0})
			if !b.holds(n.v[0], n.u[0]) {
				t.Fatalf("%+v, h = %v: (%v, %v) went to (%v, %v), outside %+v", n.exc, n.h, v, u, n.v[0], n.u[0], b)
			}
		}
	}
	if cut < 300 || whole < 300 {
		t.Errorf("only %d boxes had a cut and %d had none", cut, whole)
	}
}
