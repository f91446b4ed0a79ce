package spikeants

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// stairs returns nF that holds each height for a number of steps, in turn and
// over again, until it has a length.
func stairs(length, hold int, heights ...int32) []int32 {
	series := make([]int32, length)
	for step := range series {
		series[step] = heights[step/hold%len(heights)]
	}
	return series
}

// randomHeights returns more heights than any series here has stairs.
func randomHeights() []int32 {
	random, heights := rand.New(rand.NewPCG(1, 2)), make([]int32, 5000)
	for k := range heights {
		heights[k] = random.Int32N(200)
	}
	return heights
}

func measure(series []int32, given sim.Values) sim.Measures {
	return Model.Measure(point(given), &sim.Activity{Counts: [][]int32{series}, Tallies: make([]int64, tallies)})
}

func TestMetricsOfBuiltSeries(t *testing.T) {
	null := math.NaN()
	for _, c := range []struct {
		name   string
		series []int32
		regime string
		want   map[string]float64
	}{
		{"constant", stairs(20_000, 1, 7), "asynchronous", map[string]float64{
			"foraging_effort": 140_000, "mean_foraging": 7, "entropy": 0, "entropy_literal": 0,
			"dominant_period_ms": null, "lyapunov": null, "lyapunov_sd": null, "spikes_per_decision": null,
		}},
		{"two groups", stairs(20_000, 500, 300, 700), "periodic", map[string]float64{
			"mean_foraging": 500, "entropy": math.Ln2, "entropy_literal": math.Ln2, "lyapunov": null, "regime_switches": 0,
		}},
		{"unequal groups", stairs(20_000, 250, 10, 10, 10, 90), "periodic", map[string]float64{
			"entropy": -0.75*math.Log(0.75) - 0.25*math.Log(0.25),
		}},
		{"plateaus of 20 ms", stairs(24_000, 200, 1, 2, 3), "asynchronous", map[string]float64{
			"entropy": 0, "entropy_literal": math.Log(3),
		}},
		{"plateaus of 20.1 ms", stairs(24_120, 201, 1, 2, 3), "periodic", map[string]float64{"entropy": math.Log(3)}},
		{"single steps", stairs(20_000, 1, 1, 2, 3), "asynchronous", map[string]float64{"entropy_literal": 0}},
		{"settles halfway", append(stairs(10_000, 500, 1, 2, 3, 4), stairs(10_000, 500, 5, 6)...), "periodic", map[string]float64{
			"entropy": math.Ln2, "entropy_literal": 0.5*math.Log(8) + 0.5*math.Log(4),
		}},
		{"many groups", stairs(20_000, 400, randomHeights()...), "aperiodic", nil},
		{"a cycle with steep sides, out of step with the samples", stairs(60_000, 101, 0, 480, 500, 500, 500, 20, 0, 490, 510, 510, 510, 25), "periodic",
			map[string]float64{"lyapunov": null, "lyapunov_sd": null}},
		{"deep swings with few plateaus", slices.Repeat(append(stairs(3000, 100, 0, 150, 300, 150), stairs(250, 1, 90)...), 8), "aperiodic", nil},
		{"shallow swings with few plateaus", slices.Repeat(append(stairs(3000, 100, 60, 70, 80, 70), stairs(250, 1, 65)...), 8), "asynchronous", nil},
		{"one step", []int32{3}, "asynchronous", map[string]float64{"mean_foraging": 3, "dominant_period_ms": null}},
	} {
		m := measure(c.series, nil)
		if got := label(m); got != c.regime {
			t.Errorf("%s: the regime is %s, want %s", c.name, got, c.regime)
		}
		for name, want := range c.want {
			if got := metric(m, name); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-12 {
				t.Errorf("%s: %s is %v, want %v", c.name, name, got, want)
			}
		}
	}
}

// entropyOf takes the steps whose run of equal values is longer than minimum,
// one step at a time.
func entropyOf(series []int32, minimum int) (h float64) {
	histogram, total := map[int32]float64{}, 0.0
	for step, n := range series {
		first, last := step, step
		for first > 0 && series[first-1] == n {
			first--
		}
		for last+1 < len(series) && series[last+1] == n {
			last++
		}
		if last-first+1 > minimum {
			histogram[n]++
			total++
		}
	}
	for _, count := range histogram {
		h -= count / total * math.Log(count/total)
	}
	return h
}

func TestPlateausGiveWhatSingleStepsDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var series []int32
		for range rapid.IntRange(1, 80).Draw(t, "plateaus") {
			series = append(
				series,
				stairs(rapid.IntRange(1, 20).Draw(t, "steps"), 1, rapid.Int32Range(0, 5).Draw(t, "nF"))...)
		}
		minimum := rapid.IntRange(0, 12).Draw(t, "minimum")
		m := measure(series, sim.Values{"plateau_ms": toMS(minimum), "window_ms": 12, "window_stride_ms": 10})
		near := func(name string, got, want float64) {
			if !(math.Abs(got-want) < 1e-12) {
				t.Fatalf("%s is %v, want %v", name, got, want)
			}
		}
		near("entropy", metric(m, "entropy"), entropyOf(series[len(series)/2:], minimum))
		near("entropy_literal", metric(m, "entropy_literal"), entropyOf(series, 1))
		near("the number of windows", float64(len(m.Windows)), float64(max(len(series)-120, 0)/100+1))
		for k, row := range m.Windows {
			part, total := series[100*k:min(100*k+120, len(series))], 0.0
			for _, n := range part {
				total += float64(n)
			}
			for name, want := range map[string]float64{
				"start_ms": float64(10 * k), "end_ms": toMS(100*k + len(part)),
				"entropy": entropyOf(part, minimum), "mean_foraging": total / float64(len(part)),
			} {
				near("a window's "+name, row[schemas.Index(windows, name)], want)
			}
		}
	})
}

func TestWindowsFindTheSwitches(t *testing.T) {
	m := measure(slices.Concat( // 3 s each
		stairs(30_000, 400, randomHeights()...), stairs(30_000, 500, 300, 700), stairs(30_000, 10, 60, 64, 57, 61),
	), nil)
	var regimes []string
	var times []float64
	for k, row := range m.Windows {
		if k == 0 || row[schemas.Index(windows, "switched")] == 1 {
			regimes = append(regimes, regimeLabels[int(row[schemas.Index(windows, "regime")])])
			times = append(times, row[schemas.Index(windows, "start_ms")])
		}
	}
	if want := []string{
		"aperiodic", "periodic", "asynchronous",
	}; !slices.Equal(regimes, want) ||
		!slices.Equal(times, []float64{0, 3000, 6000}) {
		t.Errorf("the regimes are %v from %v ms, want %v, 3 s apart", regimes, times, want)
	}
	if switches, exits := metric(m, "regime_switches"), metric(m, "periodic_exits"); switches != 2 || exits != 1 {
		t.Errorf("%v switches and %v exits, want 2 and 1", switches, exits)
	}
}

func TestDominantPeriod(t *testing.T) {
	for _, want := range []float64{27.2, 51.5, 103.3, 400} {
		series := make([]int32, 100_000)
		for step := range series {
			phase := 2 * math.Pi * toMS(step)
			series[step] = int32(200 + 100*math.Sin(phase/want) + 40*math.Sin(phase/71))
		}
		// The second half lasts 5000 ms, which limits the resolution.
		if got := metric(measure(series, nil), "dominant_period_ms"); !(math.Abs(1/got-1/want) <= 0.5/5000) {
			t.Errorf("the period is %v ms, want %v", got, want)
		}
	}
}

func TestLyapunovExponentIsPerMillisecond(t *testing.T) {
	heights, x := make([]int32, 8000), 0.3
	for k := range heights {
		x = 4 * x * (1 - x)
		heights[k] = int32(100_000 * x)
	}
	m := measure(stairs(20*len(heights), 20, heights...), sim.Values{
		"lyapunov_dimension": 1, "lyapunov_delay_ms": 2, "lyapunov_evolution_ms": 4,
	})
	if got, want := metric(m, "lyapunov"), math.Ln2/2; !(math.Abs(got-want) < 0.1*want) {
		t.Errorf("the logistic map, iterated every 2 ms, gives %v, want %v", got, want)
	}
}
