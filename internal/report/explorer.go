package report

import (
	"fmt"
	"image/color"
	"math"
	"strconv"
	"strings"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/figure"
)

// explorer is the data behind the page's interactive diagram. page.js reads it.
type explorer struct {
	Layout  figure.HexMap
	Maps    []explorerMap
	Palette []string
	Typical *typicals

	colors map[color.RGBA]int
}

type explorerMap struct {
	Title, Label string
	Suspect      bool // its value is the share of suspect trials
	Legend       legend
	WidthLegend  legend
	// A hexagon is panel, x, y, count, value, low, high; the colours of the last
	// three and of the interval's width; and its typical point and trial's level.
	Hexagons []numbers
}

type legend struct {
	Ramp     []int
	Ticks    []figure.Tick
	Swatches [][2]any // label, colour
}

// numbers is a JSON array with few digits, in which NaN is null.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	texts := make([]string, len(n))
	for i, x := range n {
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0):
			texts[i] = "null"
		case x == math.Trunc(x):
			texts[i] = strconv.FormatFloat(x, 'f', -1, 64)
		default:
			texts[i] = strconv.FormatFloat(x, 'g', 6, 64)
		}
	}
	return []byte("[" + strings.Join(texts, ",") + "]"), nil
}

func newExplorer(g *diagram) (*explorer, error) {
	typical, err := readTypicals(g)
	if err != nil {
		return nil, err
	}
	e := &explorer{Layout: g.layout, Typical: typical, colors: map[color.RGBA]int{}}
	for _, m := range g.Hexbin.Maps {
		e.add(g, m)
	}
	return e, nil
}

func (e *explorer) add(g *diagram, m experiment.Map) {
	width := func(h hexagon) float64 { return h.high - h.low }
	widths := g.hexMap(m, width)
	widths.Bands = nil
	scale, widthScale := figure.NewScale(g.hexMap(m, valueOf)), figure.NewScale(widths)
	out := explorerMap{
		Title: title(m), Label: g.valueLabel(m), Suspect: m.Warning != "", Hexagons: []numbers{},
		Legend: e.legend(scale), WidthLegend: e.legend(widthScale),
	}
	for _, h := range g.hexagons[m.Name] {
		row := numbers{float64(h.panel), h.X, h.Y, h.count, h.Value, h.low, h.high}
		for _, c := range []color.RGBA{scale.Color(h.Value), scale.Color(h.low), scale.Color(h.high), widthScale.Color(width(h))} {
			row = append(row, float64(e.color(c)))
		}
		out.Hexagons = append(out.Hexagons, append(row, e.Typical.place(h, m.OfPoints)...))
	}
	e.Maps = append(e.Maps, out)
}

// color returns a place in the palette.
func (e *explorer) color(c color.RGBA) int {
	if _, ok := e.colors[c]; !ok {
		e.colors[c], e.Palette = len(e.Palette), append(e.Palette, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B))
	}
	return e.colors[c]
}

func (e *explorer) legend(s figure.Scale) legend {
	const stops = 16
	l := legend{Ticks: s.Ticks}
	for _, swatch := range s.Swatches {
		l.Swatches = append(l.Swatches, [2]any{swatch.Label, e.color(swatch.Color)})
	}
	for i := 0; len(s.Ticks) > 0 && i <= stops; i++ {
		l.Ramp = append(l.Ramp, e.color(s.Ramp(float64(i)/stops)))
	}
	return l
}
