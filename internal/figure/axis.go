package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Axis says how one direction of a plot is shown.
type Axis struct {
	Label string // with the unit
	Log   bool   // values of 0 or less are then left out
	Whole bool   // put ticks on whole numbers only
	// Min and Max, unless equal, fix the range of a Chart; an infinite one
	// leaves its end to the data. A Panel has a range of its own.
	Min, Max float64
}

// warp takes a value to where the axis is linear.
func (a Axis) warp(value float64) float64 {
	if a.Log {
		return math.Log10(value)
	}
	return value
}

func (a Axis) unwarp(value float64) float64 {
	if a.Log {
		return math.Pow(10, value)
	}
	return value
}

// A ruler lays a range of an axis along a length, and holds its ticks.
type ruler struct {
	Axis
	low, high float64 // warped
	length    vg.Length
	ticks     []tick
}

const (
	tickLength = 3
	tickGap    = 2
	hairline   = 0.5
	xTickDepth = tickLength + tickGap + 9
)

// newRuler takes a warped range, and widens one that is empty or unusable.
func newRuler(a Axis, low, high float64, length vg.Length) ruler {
	limit := a.warp(1e300)
	if !finite(low) || !finite(high) {
		low, high = 0, 1
	}
	low, high = max(-limit, min(low, high, limit)), min(limit, max(low, high, -limit))
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-12*size || high-low < 1e-300 || a.Log && high-low < 1e-9 {
		room := 0.1 * size
		if size < 1e-280 || a.Log || a.Whole && size < 10 {
			room = 1
		}
		low, high = low-room, high+room
	}
	return ruler{Axis: a, low: low, high: high, length: length}
}

// at returns the distance of a warped value from the start. Far outside the
// range it saturates, which keeps clipping finite.
func (r ruler) at(warped float64) vg.Length {
	return r.length * vg.Length(max(-1e6, min(1e6, (warped-r.low)/(r.high-r.low))))
}

func (r ruler) sameRange(other ruler) bool { return r.low == other.low && r.high == other.high }

// withTicks chooses ticks whose labels keep clear of each other.
func (r ruler) withTicks(horizontal bool) ruler {
	fits := func(ticks []tick) bool {
		for i := 1; i < len(ticks); i++ {
			a, b := ticks[i-1], ticks[i]
			room := vg.Length(12)
			if !r.Log {
				room = max(room, r.length/8)
			}
			if horizontal {
				room = max(room, (textWidth(a.label, tickText)+textWidth(b.label, tickText))/2+7)
			}
			if r.at(r.warp(b.value))-r.at(r.warp(a.value)) < room {
				return false
			}
		}
		return true
	}
	if r.Log {
		r.ticks = logTicks(r.unwarp(r.low), r.unwarp(r.high), r.Whole, fits)
	} else {
		r.ticks = linearTicks(r.low, r.high, r.Whole, fits)
	}
	return r
}

// labelWidth is the room that a vertical ruler's ticks and labels take.
func (r ruler) labelWidth() (width vg.Length) {
	for _, t := range r.ticks {
		width = max(width, textWidth(t.label, tickText))
	}
	return ceil(width) + tickLength + tickGap
}

// overhang is how far a horizontal ruler's labels reach past its ends.
func (r ruler) overhang() (left, right vg.Length) {
	for _, t := range r.ticks {
		at, half := r.at(r.warp(t.value)), textWidth(t.label, tickText)/2
		left, right = max(left, half-at), max(right, at+half-r.length)
	}
	return ceil(left), ceil(right)
}

// A frame is a plotting area with its rulers.
type frame struct {
	vg.Rectangle
	x, y ruler
}

func (f frame) warpedPoint(x, y float64) vg.Point {
	return vg.Point{X: f.Min.X + f.x.at(x), Y: f.Min.Y + f.y.at(y)}
}

// point is false for values that have no place on the axes.
func (f frame) point(x, y float64) (vg.Point, bool) {
	x, y = f.x.warp(x), f.y.warp(y)
	return f.warpedPoint(x, y), finite(x) && finite(y)
}

func (f frame) clipper() *draw.Canvas { return &draw.Canvas{Rectangle: f.Rectangle} }

func (f frame) drawAxes(s surface, xLabels, yLabels bool) {
	var marks vg.Path
	for _, t := range f.x.ticks {
		x := f.Min.X + f.x.at(f.x.warp(t.value))
		addLine(&marks, vg.Point{X: x, Y: f.Min.Y}, vg.Point{X: x, Y: f.Min.Y - t.length()})
		if xLabels {
			plain(t.label, tickText).draw(s, x, f.Min.Y-tickLength-1, draw.XCenter, draw.YTop)
		}
	}
	for _, t := range f.y.ticks {
		y := f.Min.Y + f.y.at(f.y.warp(t.value))
		addLine(&marks, vg.Point{X: f.Min.X, Y: y}, vg.Point{X: f.Min.X - t.length(), Y: y})
		if yLabels {
			plain(t.label, tickText).draw(s, f.Min.X-tickLength-tickGap, y, draw.XRight, draw.YCenter)
		}
	}
	stroke(s, ink, hairline, marks)
	stroke(s, ink, hairline, f.Path())
}

func (t tick) length() vg.Length {
	if t.label == "" {
		return tickLength / 2.0
	}
	return tickLength
}

// drawMessage writes in an area why it shows no data.
func drawMessage(s surface, area vg.Rectangle, message string) {
	l := fit(message, smallText, area.Size().X-8)
	l.font.Size *= min(1, area.Size().Y/l.height())
	l.draw(s, middle(area).X, middle(area).Y, draw.XCenter, draw.YCenter)
}
