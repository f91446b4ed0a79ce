package impulse_test

import (
	"math"
	"math/bits"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/izhikevich"
	"github.com/spikephase/spikephase/sim/lif"
)

var null = math.NaN()

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// spikes gives the spikes of the steps that have any.
type spikes map[int]int32

func (s spikes) series() []int32 {
	series := make([]int32, 1024)
	for step, n := range s {
		series[step] = n
	}
	return series
}

// measure reduces built activity of 800 excitatory and 200 inhibitory neurons.
func measure(m sim.Model, given sim.Values, exc, inh []int32) []float64 {
	return m.Measure(m.Describe().Defaults(given),
		&sim.Activity{Counts: [][]int32{exc, inh}, Tallies: []int64{0}}).Metrics
}

func metric(m sim.Model, metrics []float64, name string) float64 {
	return metrics[schemas.Index(m.Describe().Metrics, name)]
}

func label(m sim.Model, metrics []float64, name string) string {
	i := schemas.Index(m.Describe().Metrics, name)
	if math.IsNaN(metrics[i]) {
		return ""
	}
	return m.Describe().Metrics[i].Labels[int(metrics[i])]
}

func TestMetricsOfBuiltTrials(t *testing.T) {
	for _, c := range []struct {
		name     string
		model    sim.Model
		given    sim.Values
		exc, inh spikes
		outcome  string
		want     map[string]float64
	}{
		{"silent", izhikevich.Model, nil, nil, nil, "rested", map[string]float64{
			"peak_spikes": 0, "peak_time_ms": null, "last_spike_ms": null, "energy": 0, "dominant_hz": null,
		}},
		{"brief", izhikevich.Model, sim.Values{"stimulus": 64}, spikes{0: 64, 3: 40, 5: 40}, spikes{4: 70, 99: 1}, "rested", map[string]float64{
			"peak_spikes": 40, "max_rate_hz": 50, "peak_time_ms": 3, "last_spike_ms": 99,
			"exc_spikes": 144, "inh_spikes": 71, "energy": 215, "forced_spikes": 64, "dominant_hz": null,
		}},
		{"forced spikes counted", izhikevich.Model, sim.Values{"stimulus": 64, "count_forced": 1}, spikes{0: 64, 3: 40}, nil, "rested", map[string]float64{
			"peak_spikes": 64, "peak_time_ms": 0,
		}},
		{"a spike at rest_ms", izhikevich.Model, sim.Values{"stimulus": 4}, spikes{0: 4}, spikes{100: 1}, "sustained", map[string]float64{
			"rested": 0, "dominant_hz": null, "band": null,
		}},
		{"a later rest_ms", izhikevich.Model, sim.Values{"rest_ms": 101}, nil, spikes{100: 1}, "rested", nil},
		{"one short of all", izhikevich.Model, nil, spikes{7: 799, 8: 799}, nil, "rested", nil},
		{"all at once", izhikevich.Model, nil, spikes{7: 800}, nil, "saturated", map[string]float64{"rested": 1, "max_rate_hz": 1000}},
		{"all, and sustained", izhikevich.Model, nil, spikes{7: 800, 900: 3}, nil, "saturated", map[string]float64{"dominant_hz": null}},
		{"dying out", izhikevich.Model, nil, spikes{921: 3}, nil, "sustained", map[string]float64{"persistent": 0}},
		{"lasting to the end", lif.Model, nil, nil, spikes{922: 1}, "sustained", map[string]float64{"persistent": 1}},
		{"all forced", izhikevich.Model, sim.Values{"stimulus": 800}, spikes{0: 800}, nil, "rested", nil},
		{"no excitatory neurons", izhikevich.Model, sim.Values{"inhibitory": 1000}, nil, spikes{2: 9}, "rested", map[string]float64{"max_rate_hz": null}},
		{"all within a refractory period", lif.Model, nil, spikes{7: 500, 9: 300}, nil, "saturated", nil},
		{"all, but spread wider", lif.Model, nil, spikes{7: 500, 10: 300}, nil, "rested", nil},
	} {
		got := measure(c.model, c.given, c.exc.series(), c.inh.series())
		if outcome := label(c.model, got, "outcome"); outcome != c.outcome {
			t.Errorf("%s: the outcome is %s, want %s", c.name, outcome, c.outcome)
		}
		for name, want := range c.want {
			if value := metric(c.model, got, name); !same(value, want) {
				t.Errorf("%s: %s is %v, want %v", c.name, name, value, want)
			}
		}
	}
}

func TestDominantFrequencyAndBandOfSinusoids(t *testing.T) {
	m := izhikevich.Model
	for _, steps := range []int{1000, 1024, 2001} {
		for hz, band := range map[float64]string{
			1: "delta", 3: "delta", 4: "theta", 6: "theta", 7: "alpha", 14: "alpha", 15: "beta", 30: "beta",
			31: "gamma", 99: "gamma", 100: "", 250: "", 490: "",
		} {
			exc := make([]int32, steps)
			for step := range exc {
				phase := 2 * math.Pi * float64(step) / 1000
				exc[step] = int32(math.Round(300 + 100*math.Sin(hz*phase) + 40*math.Cos(50*phase)))
			}
			exc[0] += 256
			got := measure(m, sim.Values{"stimulus": 256}, exc, make([]int32, steps))
			if found := metric(m, got, "dominant_hz"); !(math.Abs(found-hz) <= 500/float64(steps)) {
				t.Errorf("%d steps at %v Hz give %v Hz", steps, hz, found)
			}
			if found := label(m, got, "band"); steps == 1000 && found != band { // where bins fall on the edges
				t.Errorf("%v Hz is in band %q, want %q", hz, found, band)
			}
		}
	}
}

func TestDominantFrequencyIsThatOfAPlainFourierSum(t *testing.T) {
	m := izhikevich.Model
	rapid.Check(t, func(t *rapid.T) {
		exc := rapid.SliceOfN(rapid.Int32Range(1, 500), 2, 70).Draw(t, "spikes")
		want, highest := null, 1e-6
		for bin := 1; 2*bin <= len(exc); bin++ {
			var sum complex128
			for step, n := range exc {
				sum += cmplx.Rect(float64(n), 2*math.Pi*float64(bin*step)/float64(len(exc)))
			}
			if size := cmplx.Abs(sum); size > highest*(1+1e-10) {
				want, highest = 1000*float64(bin)/float64(len(exc)), size
			}
		}
		forced := rapid.Int32Range(0, 256).Draw(t, "forced")
		exc[0] += forced
		got := measure(m, sim.Values{"stimulus": float64(forced), "rest_ms": 1}, exc, make([]int32, len(exc)))
		if hz := metric(m, got, "dominant_hz"); !same(hz, want) {
			t.Fatalf("got %v Hz, want %v", hz, want)
		}
	})
}

// Stand-ins for the response of a trial that is left out.
const (
	sustained = -1
	saturates = 800
)

// dynamicRange measures a point from its responses to the stimuli 0, 1, 2 and so on.
func dynamicRange(responses ...int32) float64 {
	m := izhikevich.Model
	var trials [][]float64
	for stimulus, response := range responses {
		exc := spikes{0: int32(stimulus), 2: response}
		if response == sustained {
			exc[2], exc[500] = 700, 1
		}
		trials = append(trials, measure(m, sim.Values{"stimulus": float64(stimulus)}, exc.series(), spikes{}.series()))
	}
	return m.MeasurePoint(m.Describe().Defaults(nil), trials)[0]
}

func TestAPointSumsItsEnergyAndIsUnstableIfAnyTrialIs(t *testing.T) {
	m := izhikevich.Model
	p := m.Describe().Defaults(nil)
	trial := func(exc, inh int32, unstable int64) []float64 {
		counts := [][]int32{spikes{3: exc}.series(), spikes{4: inh}.series()}
		return m.Measure(p, &sim.Activity{Counts: counts, Tallies: []int64{unstable}}).Metrics
	}
	for _, unstable := range []int64{0, 1} {
		got := m.MeasurePoint(p, [][]float64{trial(5, 1, 0), trial(20, 2, unstable), trial(300, 4, 0)})
		energy := got[schemas.Index(m.Describe().PointMetrics, "total_energy")]
		flag := got[schemas.Index(m.Describe().PointMetrics, "any_unstable")]
		if energy != 332 || flag != float64(unstable) {
			t.Errorf("with %d unstable trials: energy %v, any_unstable %v", unstable, energy, flag)
		}
	}
}

func TestDynamicRange(t *testing.T) {
	for _, c := range []struct {
		responses []int32
		want      float64
	}{
		{[]int32{0, 0, 2, 3, 4, 4}, 4}, // the paper's example
		{[]int32{0, 9, 2, 1, 3, 2, 5}, 4},
		{[]int32{0, 0, 0}, 1},
		{[]int32{0, 1, sustained, 2, saturates}, 3},
		{[]int32{0, sustained, saturates}, null},
		{[]int32{0}, null},
	} {
		if got := dynamicRange(c.responses...); !same(got, c.want) {
			t.Errorf("%v gives %v, want %v", c.responses, got, c.want)
		}
	}
}

func TestDynamicRangeIsTheLongestOfAllRisingSubsequences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		responses := rapid.SliceOfN(rapid.SampledFrom([]int32{0, 1, 2, 3, 5, 40, 799, sustained, saturates}), 1, 10).
			Draw(t, "responses")
		longest, stimulated := 0, false
		for chosen := range uint(1) << len(responses) {
			rises, last := true, int32(-1)
			for i, response := range responses {
				if chosen>>i&1 == 1 {
					rises, last = rises && response > last && response != sustained && response != saturates, response
				}
			}
			if rises {
				longest, stimulated = max(longest, bits.OnesCount(chosen)), stimulated || chosen > 1
			}
		}
		want := null
		if stimulated {
			want = float64(longest)
		}
		if got := dynamicRange(responses...); !same(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
