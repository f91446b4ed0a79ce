package impulse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/guard"
)

func TestMatrixDeliversWhatTheListsDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, kernel := range Kernels()[2:] {
		for _, neurons := range []int{1, 255, 512, 513} {
			for _, density := range []float64{0.3, 1} { // the second fills every counter
				g := sim.RandomGraph(neurons, density, false, new(sim.Network).Stream("edges"))
				m, lists := newMatrix(g, kernel), synapses{graph: g}
				m.bits = guard.Around(t, m.bits, 0xff)
				want := make([]int32, tiles(neurons)*tile)
				got := guard.Around(t, want, -7)
				draw := func() []int32 {
					sources := make([]int32, []int{0, 1, 8, 9, 120, 121, 300}[random.IntN(7)], 300+rowGroup)
					for i := range sources {
						sources[i] = random.Int32N(int32(neurons))
					}
					return sources
				}
				for range 40 {
					plus, minus, anew := draw(), draw(), random.IntN(3) == 0
					lists.deliver(want, plus, minus, anew)
					m.deliver(got, plus, minus, anew)
					if !slices.Equal(got, want) {
						t.Fatalf("kernel %d, %d neurons: %d rows less %d differ", kernel, neurons, len(plus),
							len(minus))
					}
				}
			}
		}
	}
}
