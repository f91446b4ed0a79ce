package spikeants

import (
	"slices"
	"testing"
	"time"

	"github.com/spikephase/spikephase/sim"
)

var benchmarks = []struct {
	name string
	p    sim.Values
}{
	{"table1", setting(150, 0.3, 0.01)},
	{"asynchronous1000", setting(1000, 0.02, 0.15)},
	{"aperiodic1000", setting(1000, 0.3, 0.01)},
	{"periodic1000", setting(1000, 1, 0.2)},
}

// fastest runs f in a benchmark's loop and returns its shortest time, which
// other work on the machine disturbs least.
func fastest(b *testing.B, f func()) time.Duration {
	best := time.Hour
	b.ReportAllocs()
	for b.Loop() {
		start := time.Now()
		f()
		best = min(best, time.Since(start))
	}
	b.ReportMetric(best.Seconds()*1000, "best-ms")
	return best
}

// BenchmarkRun times the fast kernel, and the oracle once on the same trial.
func BenchmarkRun(b *testing.B) {
	for _, each := range benchmarks {
		b.Run(each.name, func(b *testing.B) {
			net := randomNetwork(each.p, 0)
			var want, got sim.Activity
			start := time.Now()
			Model.Wire(net, sim.Portable).Run(each.p, &want, nil)
			oracle := time.Since(start)

			circuit := Model.Wire(net, sim.Auto)
			fast := fastest(b, func() { circuit.Run(each.p, &got, nil) })
			if !slices.Equal(got.Counts[0], want.Counts[0]) || !slices.Equal(got.Tallies, want.Tallies) {
				b.Fatal("the kernels differ")
			}
			b.ReportMetric(oracle.Seconds()*1000, "oracle-ms")
			b.ReportMetric(oracle.Seconds()/fast.Seconds(), "times-oracle")
		})
	}
}

func BenchmarkMeasure(b *testing.B) {
	for _, each := range benchmarks {
		b.Run(each.name, func(b *testing.B) {
			a := simulate(each.p, 0)
			fastest(b, func() { Model.Measure(each.p, a) })
		})
	}
}
