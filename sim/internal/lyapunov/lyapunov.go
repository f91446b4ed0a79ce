// Package lyapunov estimates the largest Lyapunov exponent of a time series by
// the fixed evolution time method of Wolf, Swift, Swinney and Vastano (1985),
// "Determining Lyapunov exponents from a time series", Physica D 16, 285-317.
package lyapunov

import (
	"math"
	"slices"
)

// Settings are counted in samples, and distances in the units of the series.
type Settings struct {
	Dimension int // a state is this many consecutive samples; at least 1
	Evolution int // how long a pair is followed at a time; at least 1

	// Floor, which must be positive, is the resolution of the series. States
	// no farther apart count as the same, and are not paired.
	Floor float64
	// Reach is the largest separation of a pair, as a share of the diagonal of
	// the cube that holds all states.
	Reach float64
}

// Estimate summarises the local exponents, in natural logarithms per sample.
// Mean and SD are NaN when Count is 0.
type Estimate struct {
	Mean, SD float64
	Count    int
}

// Estimator holds memory that one estimate passes on to the next. Its zero
// value is ready to use.
type Estimator struct{ tree tree }

// Largest follows the series from its start beside a neighbouring state. Every
// s.Evolution samples it takes a local exponent,
//
//	ln(separation after / separation before) / s.Evolution,
//
// in which a pair that has merged counts as s.Floor apart. When the pair has
// merged or drifted out of reach, the neighbour is replaced by the one, among
// the nearest few, that best keeps the direction of the separation. Stretches
// with no neighbour in reach are skipped.
//
// Exact repeats of a state are not its neighbours. So a constant series has no
// local exponents, nor has a short cycle, whose distinct states lie far apart.
// A finely sampled smooth cycle gives about 0.
func (e *Estimator) Largest(series []float64, s Settings) Estimate {
	states := len(series) - s.Dimension + 1 - s.Evolution // those that can be followed
	if states < 2 {
		return Estimate{Mean: math.NaN(), SD: math.NaN()}
	}
	t := &e.tree
	t.build(series, s.Dimension, states)
	reach := s.Reach * (slices.Max(series) - slices.Min(series))
	q := query{floor: s.Floor * s.Floor, reach: reach * reach * float64(s.Dimension)}

	var count, mean, squares float64
	partner := -1
	for i := 0; i < states; i += s.Evolution {
		q.state = i
		if partner < 0 || partner >= states || !q.admits(t.distance(i, partner)) {
			partner = t.bestAligned(i, partner, t.nearest(&q))
			if partner < 0 {
				continue
			}
		}
		before := t.distance(i, partner)
		partner += s.Evolution
		after := max(t.distance(i+s.Evolution, partner), q.floor)
		local := math.Log(after/before) / float64(2*s.Evolution) // the distances are squared

		count++
		surprise := local - mean
		mean += surprise / count
		squares += surprise * (local - mean)
	}
	if count == 0 {
		return Estimate{Mean: math.NaN(), SD: math.NaN()}
	}
	return Estimate{Mean: mean, SD: math.Sqrt(squares / count), Count: int(count)}
}

// bestAligned returns the candidate whose separation from a state is most
// nearly parallel to that of the old partner: the first one if there is no such
// direction, and -1 if there are no candidates.
func (t *tree) bestAligned(state, old int, candidates []neighbour) int {
	if len(candidates) == 0 {
		return -1
	}
	best, bestScore := candidates[0].state, 0.0
	if old < 0 {
		return best
	}
	for _, c := range candidates {
		dot := 0.0
		for k, x := range t.at(state) {
			dot += float64((t.series[old+k] - x) * (t.series[c.state+k] - x))
		}
		if score := dot * dot / c.distance; score > bestScore {
			best, bestScore = c.state, score
		}
	}
	return best
}
