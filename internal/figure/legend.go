package figure

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette remembers the colour that each label was given.
type palette map[string]Color

func (p palette) pick(given Color, label string) Color {
	if _, known := p[label]; !known {
		next := 0
		for next < int(Grey) && p.uses(nthColor(next)) {
			next++
		}
		if next == int(Grey) {
			next = len(p)
		}
		p[label] = given.or(nthColor(next))
	}
	return given.or(p[label])
}

func (p palette) uses(c Color) bool {
	for _, used := range p {
		if used == c {
			return true
		}
	}
	return false
}

// apply returns a copy of a chart in which no colour is Auto.
func (p palette) apply(c Chart) Chart {
	c.Series, c.Rules, c.Lanes = slices.Clone(c.Series), slices.Clone(c.Rules), slices.Clone(c.Lanes)
	for i := range c.Series {
		if s := &c.Series[i]; s.Label == "" {
			s.Color = s.Color.or(nthColor(i))
		} else {
			s.Color = p.pick(s.Color, s.Label)
		}
	}
	for i := range c.Rules {
		fallback := Black
		if c.Raster != nil {
			fallback = Vermilion // spikes are black
		}
		c.Rules[i].Color = c.Rules[i].Color.or(fallback)
	}
	colored := func(spans []Span, lane string) []Span {
		spans = slices.Clone(spans)
		for i, span := range spans {
			spans[i].Color = p.pick(span.Color, cmp.Or(span.Label, lane))
		}
		return spans
	}
	for i, lane := range c.Lanes {
		c.Lanes[i].Spans = colored(lane.Spans, lane.Label)
	}
	c.Shading = colored(c.Shading, "")
	return c
}

// A legend stands above its chart, where it can hide no data.
type legend struct {
	rows   [][]legendEntry
	height vg.Length
}

type legendEntry struct {
	text   label
	sample func(s surface, centre vg.Point)
}

const (
	sampleWidth = 12
	legendPitch = 11
	legendGap   = 8
)

func (e legendEntry) width() vg.Length { return sampleWidth + 3 + e.text.width() }

func rowWidth(row []legendEntry) vg.Length {
	width := vg.Length(-legendGap)
	for _, e := range row {
		width += e.width() + legendGap
	}
	return width
}

func newLegend(c *Chart, width vg.Length) (l legend) {
	if !c.hasData() {
		return l
	}
	seen := map[string]bool{"": true}
	add := func(words string, sample func(surface, vg.Point)) {
		if seen[words] {
			return
		}
		seen[words] = true
		e := legendEntry{plain(words, smallText), sample}
		e.text.font.Size *= min(1, (width-sampleWidth-3)/e.text.width())
		if len(l.rows) == 0 || rowWidth(l.rows[len(l.rows)-1])+legendGap+e.width() > width {
			l.rows = append(l.rows, nil)
			l.height = legendPitch*vg.Length(len(l.rows)) + 2
		}
		l.rows[len(l.rows)-1] = append(l.rows[len(l.rows)-1], e)
	}
	for i, series := range c.Series {
		add(series.Label, func(s surface, at vg.Point) {
			if series.Style != Points && series.Style != Scatter {
				stroke(s, series.Color.rgba(), 1.2, sampleLine(at))
			}
			if series.marked() {
				fill(s, series.Color.rgba(), appendMarker(nil, series.marker(i), at))
			}
		})
	}
	for _, rule := range c.Rules {
		add(rule.Label, func(s surface, at vg.Point) { rule.stroke(s, sampleLine(at)) })
	}
	for _, lane := range c.Lanes {
		for _, span := range lane.Spans {
			add(span.Label, sampleBox(span.Color.rgba()))
		}
	}
	for _, span := range c.Shading {
		add(span.Label, sampleBox(span.tint()))
	}
	return l
}

func sampleLine(centre vg.Point) (path vg.Path) {
	half := vg.Point{X: sampleWidth / 2}
	addLine(&path, centre.Sub(half), centre.Add(half))
	return path
}

func sampleBox(c color.RGBA) func(surface, vg.Point) {
	return func(s surface, at vg.Point) { fill(s, c, box(at.X-sampleWidth/2, at.Y-3.5, sampleWidth, 7).Path()) }
}

// draw centres the legend on x, above y.
func (l legend) draw(s surface, x, y vg.Length) {
	for i, row := range l.rows {
		at := vg.Point{X: x - rowWidth(row)/2, Y: y + l.height - legendPitch*(vg.Length(i)+0.5)}
		for _, e := range row {
			e.sample(s, at.Add(vg.Point{X: sampleWidth / 2}))
			e.text.draw(s, at.X+sampleWidth+3, at.Y, draw.XLeft, draw.YCenter)
			at.X += e.width() + legendGap
		}
	}
}
