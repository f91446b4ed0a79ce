package figure

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"
)

func words(t testing.TB, svgFile string) (all []string) {
	t.Helper()
	for _, text := range texts(t, svgFile) {
		all = append(all, text.Words)
	}
	return all
}

func onePanel(hexagons ...Hexagon) HexMap {
	return HexMap{GridX: 4, GridY: 2, Panels: []Panel{{XMax: 4, YMax: 2, Hexagons: hexagons}}}
}

func oneChart(c Chart) *Figure { return Charts("chart", "", Grid{Rows: [][]Chart{{c}}}) }

// colorAt returns the pixel at shares of the first panel's width and height.
func colorAt(img *image.RGBA, m HexMap, across, up vg.Length) color.RGBA {
	const scale = 4
	f := layOutMap(m).frameOf(vg.Point{X: margin, Y: margin}, 0, 0)
	return img.RGBAAt(int(scale*(f.Min.X+across*f.Size().X)), img.Rect.Dy()-int(scale*(f.Min.Y+up*f.Size().Y)))
}

func TestTextStaysText(t *testing.T) {
	const text = `<b>a & "b" 'c'</b>]]>`
	m := onePanel(Hexagon{1, 1, 1}, Hexagon{2, 1, 2})
	m.X.Label, m.Y.Label, m.ValueLabel, m.ColumnLabels, m.RowLabels = text, text, text, []string{text}, []string{text}
	chart := Chart{Title: text, X: Axis{Label: text}, Series: []Series{{Label: text, Y: []float64{1, 2}}}}
	for want, f := range map[int]*Figure{6: Hexagons("map", text, m), 3: oneChart(chart)} {
		_, svgFile := render(t, f)
		all := words(t, svgFile)
		if got := strings.Count(strings.Join(all, "\n"), text); got != want || strings.Contains(svgFile, "<b>") {
			t.Errorf("%s shows the text %d times, not %d: %q", f.Name, got, want, all)
		}
	}
	// XML cannot hold these at all; the file must stay well-formed.
	_, svgFile := render(t, Hexagons("map", "a\x00\x1b\xff\uffffz", m))
	texts(t, svgFile)
}

func TestHexagonsHaveTheirPlaceAndColour(t *testing.T) {
	// The ends of matplotlib's viridis.
	lowest, highest := color.RGBA{68, 1, 84, 255}, color.RGBA{253, 231, 37, 255}
	linear := onePanel(Hexagon{1, 1, 10}, Hexagon{2.5, 1.5, 20}, Hexagon{3, 1, math.NaN()})
	log := onePanel(Hexagon{10, 1, 10}, Hexagon{math.Pow(10, 2.5), 1.5, 20}, Hexagon{1000, 1, math.NaN()})
	log.X.Log, log.Panels[0].XMin, log.Panels[0].XMax = true, 1, 1e4
	for _, m := range []HexMap{linear, log} {
		pngFile, _ := render(t, Hexagons("map", "", m))
		img := decode(t, pngFile)
		for _, c := range []struct {
			x, y vg.Length // in cells
			want color.RGBA
		}{
			{1, 1, lowest}, {2.5, 1.5, highest}, {3, 1, paper},
			{1.47, 1, lowest}, {1.53, 1, paper}, // its side is half a cell away,
			{1, 1.31, lowest}, {1, 1.36, paper}, // and its tip a third
			{1.45, 1.25, paper},
		} {
			if got := colorAt(img, m, c.x/4, c.y/2); got != c.want {
				t.Errorf("log %v: (%v, %v) is %v; want %v", m.X.Log, c.x, c.y, got, c.want)
			}
		}
	}
}

func scaleOf(values ...float64) Scale {
	var hexagons []Hexagon
	for _, value := range values {
		hexagons = append(hexagons, Hexagon{Value: value})
	}
	return NewScale(onePanel(hexagons...))
}

func TestScales(t *testing.T) {
	if s := scaleOf(-2, 0, 6, math.NaN(), math.Inf(1)); s.Log || s.Min != -2 || s.Max != 6 || s.Color(0) != s.Ramp(0.25) {
		t.Errorf("linear: %+v", s)
	}
	if s := scaleOf(0, 1, 2, 10, 1e4); !s.Log || s.Color(10) != s.Ramp(0.25) || s.Color(0) != s.Ramp(0) || s.Ticks[0].Label != "≤ 1" {
		t.Errorf("skewed: %+v", s)
	}
	if s := scaleOf(7, 7); len(s.Swatches) != 1 || s.Swatches[0].Label != "7" || s.Ticks != nil {
		t.Errorf("constant: %+v", s)
	}
	m := onePanel(Hexagon{Value: 4}, Hexagon{Value: 100})
	m.Bands = rhythms
	s := NewScale(m)
	for value, label := range map[float64]string{3.9: "delta", 4: "theta", 99: "gamma", 100: "outside", 0: "outside"} {
		i := slices.IndexFunc(s.Swatches, func(w Swatch) bool { return w.Color == s.Color(value) })
		if i < 0 || !strings.HasPrefix(s.Swatches[i].Label, label) {
			t.Errorf("%v Hz has swatch %d of %v; want %s", value, i, s.Swatches, label)
		}
	}
}

func TestAwkwardDataGiveWholeFigures(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, values := range map[string][]float64{
		"empty": {}, "one": {3}, "constant": {5, 5, 5}, "zero": {0, 0}, "missing": {nan, nan}, "infinite": {-inf, 1, inf},
		"negative": {-3, -1}, "huge": {-1e300, 1e300}, "tiny": {5e-324, 1e-320}, "close": {1, 1 + 1e-15},
	} {
		t.Run(name, func(t *testing.T) {
			m := onePanel()
			var row []Chart
			for i, value := range values {
				m.Panels[0].Hexagons = append(m.Panels[0].Hexagons, Hexagon{float64(i + 1), 1, value})
			}
			for _, axis := range []Axis{{}, {Log: true}} {
				row = append(row, Chart{X: axis, Y: axis, Series: []Series{{X: values, Y: values, Error: values, Style: LinePoints}}})
			}
			for _, f := range []*Figure{Hexagons("map", "", m), Charts("charts", "", Grid{Rows: [][]Chart{row}})} {
				pngFile, svgFile := render(t, f)
				checkMargins(t, decode(t, pngFile))
				checkTextIsClear(t, svgFile)
				if strings.Contains(svgFile, "NaN") || strings.Contains(svgFile, "Inf") {
					t.Errorf("%s has a coordinate that is no number", f.Name)
				}
				if f.Name == "map" && slices.Contains(words(t, svgFile), "no data") != (name == "empty" || name == "missing") {
					t.Errorf("the map says %q", words(t, svgFile))
				}
			}
		})
	}
}

func tickLabels(a Axis, low, high float64) (labels []string) {
	for _, tick := range newRuler(a, a.warp(low), a.warp(high), 140).withTicks(false).ticks {
		if tick.label != "" {
			labels = append(labels, tick.label)
		}
	}
	return labels
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis      Axis
		low, high float64
		want      string
	}{
		{Axis{}, 0, 1, "0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{}, -120, 0, "−120 −100 −80 −60 −40 −20 0"},
		{Axis{}, 0, 1.5e7, "0 2e6 4e6 6e6 8e6 1e7 1.2e7 1.4e7"},
		{Axis{Whole: true}, 0, 2, "0 1 2"},
		{Axis{Log: true}, 1, 100, "1 2 5 10 20 50 100"},
		{Axis{Log: true}, 0.01, 1000, "0.01 0.1 1 10 100 1000"},
	} {
		if got := strings.Join(tickLabels(c.axis, c.low, c.high), " "); got != c.want {
			t.Errorf("%+v from %v to %v has %s; want %s", c.axis, c.low, c.high, got, c.want)
		}
	}
}

func TestTicksSayWhereTheyAre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := Axis{Log: rapid.Bool().Draw(t, "log")}
		low := math.Pow(10, rapid.Float64Range(-12, 12).Draw(t, "size"))
		high := low * (1 + math.Pow(10, rapid.Float64Range(-5, 9).Draw(t, "width")))
		if !a.Log && rapid.Bool().Draw(t, "negative") {
			low, high = -high, -low
		}
		ticks := newRuler(a, a.warp(low), a.warp(high), 140).withTicks(rapid.Bool().Draw(t, "horizontal")).ticks
		if len(ticks) == 0 {
			t.Fatal("no ticks")
		}
		for _, tick := range ticks {
			slack := 1e-8*(high-low) + 1e-9*math.Abs(tick.value)
			shown, err := strconv.ParseFloat(strings.ReplaceAll(tick.label, "−", "-"), 64)
			if tick.value < low-slack || tick.value > high+slack || tick.label != "" && (err != nil || math.Abs(shown-tick.value) > 1e-9*math.Abs(shown)) {
				t.Fatalf("%+v on an axis from %v to %v", tick, low, high)
			}
		}
	})
}
