package lyapunov

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// sample returns 5000 values of next, after a transient.
func sample(next func(k int) float64) (series []float64) {
	for k := range 5100 {
		series = append(series, next(k))
	}
	return series[100:]
}

func logistic(r float64) []float64 {
	x := 0.3
	return sample(func(int) float64 {
		x = r * x * (1 - x)
		return x
	})
}

func henon() []float64 {
	var x, y float64
	return sample(func(int) float64 {
		x, y = 1-float64(1.4*x*x)+y, 0.3*x
		return x
	})
}

// meanLogSlope is the exponent of a logistic series, from the map's derivative.
func meanLogSlope(r float64) (mean float64) {
	series := logistic(r)
	for _, x := range series {
		mean += math.Log(math.Abs(r*(1-2*x))) / float64(len(series))
	}
	return mean
}

func TestKnownExponents(t *testing.T) {
	var e Estimator // one for all, so that no estimate may leak into the next
	for _, c := range []struct {
		name                 string
		series               []float64
		dimension, evolution int
		want                 float64
	}{
		{"logistic", logistic(4), 1, 1, math.Ln2},
		{"logistic in two dimensions", logistic(4), 2, 3, math.Ln2},
		{"logistic at 3.7", logistic(3.7), 2, 2, meanLogSlope(3.7)},
		{"Hénon", henon(), 2, 1, 0.419},
		{"Hénon in three dimensions", henon(), 3, 3, 0.419},
		{"sine", sample(func(k int) float64 { return math.Sin(0.3 * float64(k)) }), 6, 5, 0},
		{"damped sine", sample(func(k int) float64 { return math.Exp(-0.002*float64(k)) * math.Sin(0.3*float64(k)) }), 6, 5, -0.002},
	} {
		got := e.Largest(c.series, Settings{Dimension: c.dimension, Evolution: c.evolution, Floor: 1e-9, Reach: 0.02})
		if !(math.Abs(got.Mean-c.want) <= 0.05*math.Abs(c.want)+0.0005) || got.Count < 500 {
			t.Errorf("%s: %+v, want a mean of %v", c.name, got, c.want)
		}
	}
}

func TestSeriesWithoutAnExponent(t *testing.T) {
	for name, series := range map[string][]float64{
		"constant":    sample(func(int) float64 { return 59 }),
		"square wave": sample(func(k int) float64 { return float64(300 + 400*(k/5%2)) }),
		"short cycle": logistic(3.5),
		"too short":   {1, 2, 3, 4, 5, 6, 7},
		"empty":       nil,
	} {
		got := new(Estimator).Largest(series, Settings{Dimension: 6, Evolution: 5, Floor: 1e-3, Reach: 0.1})
		if got.Count != 0 || !math.IsNaN(got.Mean) || !math.IsNaN(got.SD) {
			t.Errorf("%s: %+v, want no estimate", name, got)
		}
	}
}

func TestAFinelySampledCycleGivesZero(t *testing.T) {
	series := sample(func(k int) float64 { return math.Sin(2 * math.Pi * float64(k%200) / 200) })
	got := new(Estimator).Largest(series, Settings{Dimension: 6, Evolution: 5, Floor: 1e-3, Reach: 0.3})
	if !(math.Abs(got.Mean) < 0.005) {
		t.Errorf("%+v, want a mean near 0", got)
	}
}

func TestTheTreeFindsWhatAllPairsDo(t *testing.T) {
	var index tree
	rapid.Check(t, func(t *rapid.T) {
		levels := rapid.SampledFrom([]int{1, 3, 20, 1000}).Draw(t, "levels") // few of them make ties
		var series []float64
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, levels), 100, 300).Draw(t, "series") {
			series = append(series, float64(n)/float64(levels))
		}
		dimension := rapid.IntRange(1, 8).Draw(t, "dimension")
		states := len(series) - dimension + 1
		index.build(series, dimension, states)
		q := query{
			floor: rapid.Float64Range(0, 0.1).Draw(t, "floor"), reach: rapid.Float64Range(0.1, 8).Draw(t, "reach"),
		}
		for q.state = 0; q.state < states; q.state += 7 {
			var want []neighbour
			for other := range states {
				d := 0.0
				for k := range dimension {
					d += float64((series[other+k] - series[q.state+k]) * (series[other+k] - series[q.state+k]))
				}
				if q.floor < d && d <= q.reach && max(other-q.state, q.state-other) >= dimension {
					want = append(want, neighbour{other, d})
				}
			}
			slices.SortStableFunc(want, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
			want = want[:min(len(want), candidates)]
			if got := index.nearest(&q); !slices.Equal(got, want) {
				t.Fatalf("state %d: got %v, want %v", q.state, got, want)
			}
		}
	})
}
