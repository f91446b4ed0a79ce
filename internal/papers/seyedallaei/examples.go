package seyedallaei

import (
	"fmt"
	"math"
	"slices"

	"github.com/spikephase/spikephase/internal/figure"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/internal/table"
	"github.com/spikephase/spikephase/schemas"
)

// The roles of the examples of Fig. 9.
const (
	good        = "good"
	poor        = "poor"
	oscillating = "oscillating"
)

const (
	mostStimuli   = 4   // in one chart
	oscillationMS = 400 // shown of an oscillating trial
	burstiness    = 6   // the ratio of peak to mean rate of a clear rhythm, and not of one lone burst
)

// response is the stimulated trials of a point that came to rest.
type response struct {
	trials       []int
	peak, lastMS float64
}

// pick finds the point with the highest dynamic range, the point with the
// lowest that does respond, and a trial that oscillates to its end.
func pick(d *study.Data) (examples []study.Example) {
	stops := make([]int16, 0, d.Points())
	d.Each(schemas.Points, []string{"dynamic_range"}, func(r *study.Row) {
		if value := r.Number("dynamic_range"); math.IsNaN(value) {
			stops = append(stops, 0)
		} else {
			stops = append(stops, int16(value))
		}
	})

	var best, worst study.Best[response]
	var rhythm study.Best[int]
	var point response
	columns := []string{"stimulus", "duration_ms", "outcome", "unstable", "exc_spikes", "peak_spikes", "last_spike_ms", "dominant_hz"}
	d.Each(schemas.Trials, columns, func(r *study.Row) {
		peak, last, duration := r.Number("peak_spikes"), r.Number("last_spike_ms"), r.Number("duration_ms")
		switch outcome := r.Text("outcome"); {
		case outcome == "rested" && r.Number("stimulus") > 0:
			point = response{append(point.trials, r.Index), max(point.peak, peak), max(point.lastMS, last)}
		case outcome == "sustained":
			rhythm.Offer(r.Index, table.Flag(!r.Is("unstable")), table.Flag(last >= 0.9*duration),
				table.Flag(r.Number("dominant_hz") >= 7 && r.Number("dominant_hz") < 31),
				-math.Abs(peak*duration/max(r.Number("exc_spikes"), 1)-burstiness))
		}
		if (r.Index+1)%len(d.Levels) != 0 {
			return
		}
		if stops, count := float64(stops[r.Index/len(d.Levels)]), float64(len(point.trials)); count > 0 {
			best.Offer(point, stops, point.peak)
			worst.Offer(point, table.Flag(point.peak > 0), min(count, mostStimuli), -stops, point.peak)
		}
		point = response{}
	})

	add := func(role string, r response) {
		shown := min(len(r.trials), mostStimuli)
		for i := range shown {
			trial := r.trials[len(r.trials)-1-(shown-1-i)*(len(r.trials)-1)/max(shown-1, 1)]
			examples = append(examples, study.Example{Role: role, Trial: trial, DetailMS: 10 * math.Ceil(r.lastMS/10+0.5), Node: study.NoNode})
		}
	}
	add(good, best.Item)
	if !slices.Equal(worst.Item.trials, best.Item.trials) {
		add(poor, worst.Item)
	}
	if rhythm.Found {
		shown := min(oscillationMS, d.TrialAt(rhythm.Item).Values["duration_ms"])
		examples = append(examples, study.Example{Role: oscillating, Trial: rhythm.Item, DetailMS: shown, Node: study.NoNode})
	}
	return examples
}

func draw(_ *study.Data, replays study.Replays) []*figure.Figure {
	titles := map[string]string{good: "Best dynamic range", poor: "Poorest dynamic range", oscillating: "Oscillating"}
	caption := "The paper's Fig. 9: the rate of the excitatory neurons, above the spikes for the strongest stimulus shown. Inhibitory neurons lie above the dashed line."
	var rates, rasters []figure.Chart
	for _, role := range []string{good, poor, oscillating} {
		rate, raster := figure.Chart{Message: "none in this sweep"}, figure.Chart{}
		if trials := replays[role]; len(trials) > 0 {
			last := trials[len(trials)-1]
			rate, raster = rateChart(trials), rasterChart(last)
			v := last.Values
			caption += fmt.Sprintf(" %s: point %s, with %.0f inhibitory neurons, connection probability %.3g, w_exc %.3g and w_inh %.3g.",
				titles[role], last.Point.Name(), v["inhibitory"], v["connection_probability"], v["w_exc"], v["w_inh"])
		}
		rate.Title = titles[role]
		rates, rasters = append(rates, rate), append(rasters, raster)
	}
	f := figure.Charts("examples", "Three kinds of response", figure.Grid{Rows: [][]figure.Chart{rates, rasters}, Heights: []float64{0.8, 1.2}, ShareX: true})
	f.Caption = caption
	return []*figure.Figure{f}
}

func timeAxis(r *study.Replay) figure.Axis { return figure.Axis{Label: "Time (ms)", Max: r.DetailMS} }

func rateChart(trials []*study.Replay) figure.Chart {
	chart := figure.Chart{X: timeAxis(trials[0]), Y: figure.Axis{Label: "Rate (Hz)", Max: math.Inf(1)}}
	for _, r := range trials {
		rate := make([]float64, int(r.DetailMS))
		copy(rate, r.Counts[0])
		for step := range rate {
			rate[step] *= 1000 / max(r.Values["neurons"]-r.Values["inhibitory"], 1)
		}
		chart.Series = append(chart.Series, figure.Series{Label: fmt.Sprintf("s = %.0f", r.Level), Y: rate})
	}
	return chart
}

func rasterChart(r *study.Replay) figure.Chart {
	raster := figure.NewRaster(int(r.DetailMS), r.Values.Int("neurons"), 1)
	for _, spike := range r.Spikes {
		raster.Add(spike.Step, spike.Node)
	}
	return figure.Chart{
		X: timeAxis(r), Y: figure.Axis{Label: "Neuron", Whole: true}, Raster: raster,
		Rules: []figure.Rule{{Y: r.Values["neurons"] - r.Values["inhibitory"] - 0.5, Color: figure.Vermilion}},
	}
}
