package spikeants

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/spikephase/spikephase/sim"
)

// The expected values here come from an independent implementation in C, the
// pilot, which ran each setting so many times.
const pilotRuns = 20

// figure is a mean of the pilot, its standard deviation among runs, and the
// unit of its last digit.
type figure struct{ mean, sd, digit float64 }

// repeat measures some realizations of a point.
func repeat(p sim.Values, first, count int) (runs []sim.Measures) {
	for realization := first; realization < first+count; realization++ {
		runs = append(runs, Model.Measure(p, simulate(p, realization)))
	}
	return runs
}

func TestMeansMatchThePilot(t *testing.T) {
	for _, c := range []struct {
		given sim.Values
		want  map[string]figure
	}{
		{sim.Values{"weight": 0}, map[string]figure{"mean_foraging": {68.87, 0.02, 0.01}, "entropy": {}}},
		{sim.Values{}, map[string]figure{
			"mean_foraging": {59.3, 1.2, 0.1}, "entropy": {0.1, 0.3, 0.1}, "spikes_per_decision": {46, 0, 1},
		}},
		{sim.Values{"connection_probability": 0.02, "weight": 0.15}, map[string]figure{
			"mean_foraging": {56.2, 1, 0.1}, "entropy": {},
		}},
		{sim.Values{"weight": 0.15}, map[string]figure{
			"mean_foraging": {14.2, 0.4, 0.1}, "entropy": {2.1, 0.1, 0.1}, "spikes_per_decision": {8, 0, 1},
		}},
		{sim.Values{"active_reset": 0.9}, map[string]figure{"mean_foraging": {36, 0.3, 0.1}, "entropy": {3, 0.2, 0.1}}},
		{sim.Values{"ants": 500}, map[string]figure{
			"mean_foraging": {134.7, 1.9, 0.1}, "entropy": {3.96, 0.09, 0.01}, "spikes_per_decision": {87, 0, 1},
		}},
		{sim.Values{"ants": 1000, "connection_probability": 1, "weight": 0.2}, map[string]figure{
			"mean_foraging": {288, 106, 1}, "entropy": {0.6925, 0, 0.002},
		}},
		{sim.Values{"timeout": float64(alwaysGroom)}, map[string]figure{"mean_foraging": {27, 0, 1}}},
		{sim.Values{"timeout": float64(alwaysForage)}, map[string]figure{"mean_foraging": {68, 0, 1}}},
		{sim.Values{"clock_while_foraging": 0}, map[string]figure{"spikes_per_decision": {9, 0, 1}}},
	} {
		t.Run(fmt.Sprint(c.given), func(t *testing.T) {
			runs := repeat(point(c.given), 0, pilotRuns)
			for name, want := range c.want {
				var values []float64
				for _, run := range runs {
					values = append(values, metric(run, name))
				}
				mean, sd := stat.MeanStdDev(values, nil)
				standardError := math.Hypot(sd, want.sd) / math.Sqrt(pilotRuns)
				if !(math.Abs(mean-want.mean) <= 3*standardError+want.digit/2) {
					t.Errorf("%s is %.4g ± %.2g, the pilot has %v ± %v", name, mean, sd, want.mean, want.sd)
				}
			}
		})
	}
}

// The first setting of each regime is the pilot's, and the others lie around it.
func TestRegimesGetTheirLabels(t *testing.T) {
	for want, settings := range map[string][][3]float64{
		"asynchronous": {{150, 0.02, 0.15}, {150, 0.3, 0}, {200, 0.03, 0.1}, {100, 0.015, 0.2}, {500, 0.01, 0.15}},
		"aperiodic":    {{500, 0.3, 0.01}, {400, 0.3, 0.012}, {600, 0.35, 0.01}, {500, 0.25, 0.015}},
		"periodic":     {{1000, 1, 0.2}, {800, 1, 0.3}, {900, 1, 0.1}},
	} {
		for _, s := range settings {
			for k, run := range repeat(setting(s[0], s[1], s[2]), 100, 4) {
				if got := label(run); got != want {
					t.Errorf("run %d of %v is %s, want %s", k, s, got, want)
				}
			}
		}
	}
}
