package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/spikephase/spikephase/sim"
)

// Scale gives each value of a HexMap its colour. It is either categorical, with
// Swatches, or continuous from Min to Max, with Ticks, or has neither because
// there are no values.
//
// A continuous scale is logarithmic if no value is negative and at least a
// quarter of the positive ones lie below a twentieth of the greatest. It spans
// four decades at most; anything less, zero included, has the lowest colour.
type Scale struct {
	Label    string
	Min, Max float64
	Log      bool
	Ticks    []Tick
	Swatches []Swatch // the bands, or the one value of a constant map

	bands []sim.Band
}

// Tick is a labelled place on a colour bar.
type Tick struct {
	Position float64 // from 0 to 1
	Label    string
}

// Swatch is an entry of a categorical legend.
type Swatch struct {
	Label string
	Color color.RGBA
}

// NewScale returns the scale that Hexagons uses for a map.
func NewScale(m HexMap) Scale {
	var values []float64
	for _, p := range m.Panels {
		for _, h := range p.Hexagons {
			if finite(h.Value) {
				values = append(values, h.Value)
			}
		}
	}
	slices.Sort(values)
	s := Scale{Label: m.ValueLabel, bands: m.Bands}
	if len(values) > 0 {
		s.Min, s.Max = values[0], values[len(values)-1]
	}
	switch {
	case len(m.Bands) > 0:
		s.nameBands(values)
	case len(values) == 0:
	case s.Max-s.Min <= max(1e-9*math.Abs(s.Max), 1e-290):
		s.Swatches = []Swatch{{formatValue(s.Max), viridis(0.5)}}
	default:
		s.spread(values)
	}
	return s
}

// bandColors run from cold to warm, so that the bands' order shows.
var bandColors = []Color{Blue, Sky, Green, Orange, Vermilion, Purple, Yellow}

func (s *Scale) nameBands(values []float64) {
	for i, b := range s.bands {
		c := viridis(float64(i) / float64(max(1, len(s.bands)-1)))
		if len(s.bands) <= len(bandColors) {
			c = bandColors[i].rgba()
		}
		s.Swatches = append(s.Swatches, Swatch{fmt.Sprintf("%s (%s–%s)", b.Name, formatValue(b.Low), formatValue(b.High)), c})
	}
	if slices.ContainsFunc(values, func(v float64) bool { return s.band(v) < 0 }) {
		s.Swatches = append(s.Swatches, Swatch{"outside these bands", Grey.rgba()})
	}
}

func (s Scale) band(value float64) int {
	return slices.IndexFunc(s.bands, func(b sim.Band) bool { return b.Low <= value && value < b.High })
}

// spread makes a continuous scale for sorted values.
func (s *Scale) spread(values []float64) {
	// The median of whole numbers may be a half.
	whole := !slices.ContainsFunc(values, func(v float64) bool { return 2*v != math.Trunc(2*v) }) &&
		math.Floor(s.Max) > math.Ceil(s.Min)
	if s.Min >= 0 {
		positive := values[slices.IndexFunc(values, func(v float64) bool { return v > 0 }):]
		if s.Log = positive[(len(positive)-1)/4] < s.Max/20; s.Log {
			s.Min = max(positive[0], s.Max/1e4)
		}
	}
	clipped := values[0] < s.Min
	if clipped {
		// A round end lets the lowest tick say that it stands for less too.
		s.Min = math.Pow10(int(math.Floor(math.Log10(s.Min) + 1e-9)))
		if s.Min < s.Max/1e4*(1-1e-9) {
			s.Min *= 10
		}
	}
	axis := Axis{Log: s.Log, Whole: whole}
	for _, t := range newRuler(axis, axis.warp(s.Min), axis.warp(s.Max), 110).withTicks(false).ticks {
		if t.label != "" {
			s.Ticks = append(s.Ticks, Tick{s.position(t.value), t.label})
		}
	}
	if clipped && len(s.Ticks) > 0 && s.Ticks[0].Position < 1e-9 {
		s.Ticks[0].Label = "≤ " + s.Ticks[0].Label
	}
}

func (s Scale) position(value float64) float64 {
	switch {
	case value <= s.Min:
		return 0
	case value >= s.Max:
		return 1
	case s.Log:
		return math.Log(value/s.Min) / math.Log(s.Max/s.Min)
	}
	return (value/2 - s.Min/2) / (s.Max/2 - s.Min/2) // halves cannot overflow
}

// Color returns the colour of a value: white if it is not finite.
func (s Scale) Color(value float64) color.RGBA {
	switch {
	case !finite(value):
		return white
	case len(s.bands) > 0:
		if i := s.band(value); i >= 0 {
			return s.Swatches[i].Color
		}
		return Grey.rgba()
	case len(s.Swatches) > 0:
		return s.Swatches[0].Color
	}
	return s.Ramp(s.position(value))
}

// Ramp returns the colour bar's colour at a position from 0 to 1.
func (s Scale) Ramp(position float64) color.RGBA { return viridis(max(0, min(1, position))) }
