package spikeants

import (
	"math"
	"sync"

	"github.com/spikephase/spikephase/sim"
	"github.com/spikephase/spikephase/sim/internal/lyapunov"
)

// maxSamples bounds the series of the Lyapunov search. Older samples are left out.
const maxSamples = 10_000

// meter is the working memory of Measure.
type meter struct {
	profile   profile
	spectrum  spectrum
	estimator lyapunov.Estimator
	samples   []float64
}

var meters = sync.Pool{New: func() any { return new(meter) }}

func (model) Measure(p sim.Values, a *sim.Activity) sim.Measures {
	if a.Err != nil {
		return description.NullMeasures()
	}
	m := meters.Get().(*meter)
	defer meters.Put(m)
	series, f := a.Counts[0], &m.profile
	steps, half := len(series), len(series)/2
	f.load(series, toSteps(p["plateau_ms"]))

	v := make([]float64, len(metrics))
	effort, _ := f.sums(steps)
	v[effortMetric] = float64(effort)
	v[meanMetric] = f.mean(0, steps)
	v[literalMetric] = f.literalEntropy()
	v[spikesMetric] = math.NaN()
	if a.Tallies[decisions] > 0 {
		v[spikesMetric] = float64(a.Tallies[heard]) / float64(a.Tallies[decisions])
	}

	settled := f.within(half, steps)
	label := newPattern(settled, steps-half, f.swing(half, steps)).regime(neutralBorder)
	v[entropyMetric], v[regimeMetric] = f.entropy(settled), float64(label)
	v[periodMetric] = m.spectrum.dominantPeriod(series[half:], toSteps(p["foraging_ms"])+toSteps(p["sleeping_ms"]))
	// Samples of an exact cycle fall now on one side of a jump and now on the
	// other, which Wolf's method would take for divergence.
	v[lyapunovMetric], v[spreadMetric] = math.NaN(), math.NaN()
	if !f.cycles(half) {
		v[lyapunovMetric], v[spreadMetric] = m.lyapunov(p, series[half:], label)
	}

	rows, switches, exits := m.slide(toSteps(p["window_ms"]), toSteps(p["window_stride_ms"]))
	v[switchesMetric], v[exitsMetric] = float64(switches), float64(exits)
	return sim.Measures{Metrics: v, Windows: rows}
}

// slide measures the windows of the loaded series, and counts the changes of
// regime among them: all of them, and those out of the periodic regime.
func (m *meter) slide(length, stride int) (rows [][]float64, switches, exits int) {
	f := &m.profile
	length = min(length, len(f.series))
	rows = make([][]float64, (len(f.series)-length)/stride+1)
	cells := make([]float64, 0, len(rows)*len(windows))
	b, before := neutralBorder, asynchronous
	for k := range rows {
		from, to := k*stride, k*stride+length
		plateaus := f.within(from, to)
		seen := newPattern(plateaus, length, f.swing(from, to))
		label, switched := seen.regime(b), 0.0
		if before == periodic && seen.coverage >= b.coverage && len(plateaus) < 2*leastRepeats {
			label = periodic // too few to show two groups taking turns, so no sign that they stopped
		}
		if k > 0 && label != before {
			switched = 1
			switches++
			if before == periodic {
				exits++
			}
		}
		b, before = borderAfter[label], label
		cells = append(cells, toMS(from), toMS(to), float64(label), f.entropy(plateaus), f.mean(from, to), switched)
		rows[k] = cells[k*len(windows) : len(cells) : len(cells)]
	}
	return rows, switches, exits
}

// lyapunov returns the mean and the spread of a series' local exponents, per ms.
func (m *meter) lyapunov(p sim.Values, series []int32, label regime) (mean, sd float64) {
	delay := toSteps(p["lyapunov_delay_ms"])
	s := lyapunov.Settings{
		Dimension: p.Int("lyapunov_dimension"),
		Evolution: max(1, (toSteps(p["lyapunov_evolution_ms"])+delay/2)/delay),
		Floor:     0.5, // of an ant
		Reach:     0.1,
	}
	if s.Dimension == 0 {
		s.Dimension = 6
		if label == asynchronous {
			s.Dimension = 8
		}
	}
	m.samples = m.samples[:0]
	for t := max(0, len(series)-maxSamples*delay); t < len(series); t += delay {
		m.samples = append(m.samples, float64(series[t]))
	}
	e := m.estimator.Largest(m.samples, s)
	return e.Mean / toMS(delay), e.SD / toMS(delay)
}
