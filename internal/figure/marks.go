package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// resolution is the finest detail, in points, that lines and dots keep.
const resolution = 0.25

func (c *chartCell) drawData(s surface, share float64) {
	for _, span := range c.Shading {
		c.drawSpan(s, span, span.tint(), c.Min.Y, c.Max.Y)
	}
	for i, lane := range c.Lanes {
		for _, span := range lane.Spans {
			c.drawSpan(s, span, span.Color.rgba(), c.Min.Y+c.y.at(-float64(i)-0.35), c.Min.Y+c.y.at(-float64(i)+0.35))
		}
	}
	if c.Raster != nil {
		c.Raster.draw(s, c.frame, 0.9*share)
	}
	for i := range c.Series {
		c.Series[i].draw(s, c.frame, i)
	}
	for _, rule := range c.Rules {
		if y := c.y.at(c.y.warp(rule.Y)); y >= 0 && y <= c.y.length {
			var path vg.Path
			addLine(&path, vg.Point{X: c.Min.X, Y: c.Min.Y + y}, vg.Point{X: c.Max.X, Y: c.Min.Y + y})
			rule.stroke(s, path)
		}
	}
}

func (r Rule) stroke(s surface, path vg.Path) { stroke(s, r.Color.rgba(), 0.8, path, 3, 1.5) }

func (s Span) tint() color.RGBA { return mix(white, s.Color.rgba(), 0.22) }

func (f frame) drawSpan(s surface, span Span, c color.RGBA, bottom, top vg.Length) {
	from, to := max(0, f.x.at(f.x.warp(span.From))), min(f.x.length, f.x.at(f.x.warp(span.To)))
	if from < to {
		fill(s, c, box(f.Min.X+from, bottom, to-from, top-bottom).Path())
	}
}

func (series *Series) draw(s surface, f frame, index int) {
	c := series.Color.rgba()
	if series.Style != Points && series.Style != Scatter {
		var path vg.Path
		for _, line := range f.clipper().ClipLinesXY(series.lines(f)...) {
			addLine(&path, line...)
		}
		width := vg.Length(0.9)
		if vg.Length(len(path)) > f.x.length {
			width = 0.6 // a busy line shows more when it is fine
		}
		stroke(s, c, width, path)
	}
	if len(series.Error) > 0 {
		stroke(s, c, 0.7, series.errorBars(f))
	}
	if series.marked() {
		series.drawMarkers(s, f, series.marker(index))
	}
}

// lines returns the unbroken stretches of a series, thinned.
func (series *Series) lines(f frame) [][]vg.Point {
	var lines [][]vg.Point
	var line thinLine
	for i := range series.len() {
		p, ok := f.point(series.x(i), series.Y[i])
		if series.Style == Steps && line.started && finite(float64(p.X)) {
			line.add(vg.Point{X: p.X, Y: line.last.Y})
		}
		if ok {
			line.add(p)
		} else if line.started {
			lines, line = append(lines, line.flush()), thinLine{}
		}
	}
	return append(lines, line.flush())
}

// thinLine keeps, of successive points in one column of pixels, the first, the
// lowest, the highest and the last. It looks like the full line: no peak is lost.
type thinLine struct {
	points                 []vg.Point
	started                bool
	column                 int
	first, low, high, last vg.Point
}

func (l *thinLine) add(p vg.Point) {
	if column := int(p.X / resolution); !l.started || column != l.column {
		l.flush()
		l.started, l.column, l.first, l.low, l.high = true, column, p, p, p
	}
	if p.Y < l.low.Y {
		l.low = p
	}
	if p.Y > l.high.Y {
		l.high = p
	}
	l.last = p
}

func (l *thinLine) flush() []vg.Point {
	if !l.started {
		return l.points
	}
	column := [...]vg.Point{l.first, l.low, l.high, l.last}
	if l.high.X < l.low.X {
		slices.Reverse(column[1:3])
	}
	for _, p := range column {
		switch n := len(l.points); {
		case n > 0 && p == l.points[n-1]:
		case n > 1 && p.Y == l.points[n-1].Y && p.Y == l.points[n-2].Y && p.X >= l.points[n-1].X && l.points[n-1].X >= l.points[n-2].X:
			l.points[n-1] = p // a level stretch needs only its ends
		default:
			l.points = append(l.points, p)
		}
	}
	return l.points
}

func (series *Series) errorBars(f frame) (path vg.Path) {
	serif := vg.Point{X: 2}
	for i := range series.len() {
		p, ok := f.point(series.x(i), series.Y[i])
		reach := series.errorAt(i)
		if !ok || reach == 0 {
			continue
		}
		top, _ := f.point(series.x(i), series.Y[i]+reach)
		bottom, ok := f.point(series.x(i), series.Y[i]-reach)
		if !ok { // below zero on a logarithmic axis
			bottom = vg.Point{X: p.X, Y: f.Min.Y - 1}
		}
		bars := [][]vg.Point{{bottom, top}, {top.Sub(serif), top.Add(serif)}, {bottom.Sub(serif), bottom.Add(serif)}}
		for _, line := range f.clipper().ClipLinesXY(bars...) {
			addLine(&path, line...)
		}
	}
	return path
}

// marker returns the corners of a series' marker. Shapes differ, so that series
// can be told apart in grey.
func (series *Series) marker(index int) []vg.Point {
	shape := []struct {
		sides        int
		radius, turn float64
	}{{16, 2.1, 0}, {4, 2.6, 0.125}, {3, 2.9, 0.25}, {4, 2.7, 0}, {3, 2.9, 0.75}}[index%5]
	if series.Style == Scatter {
		shape.sides, shape.radius = 8, 1.1
	}
	corners := make([]vg.Point, shape.sides)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * (shape.turn + float64(i)/float64(shape.sides)))
		corners[i] = vg.Point{X: vg.Length(shape.radius * cos), Y: vg.Length(shape.radius * sin)}
	}
	return corners
}

func appendMarker(path vg.Path, corners []vg.Point, centre vg.Point) vg.Path {
	path.Move(centre.Add(corners[0]))
	for _, p := range corners[1:] {
		path.Line(centre.Add(p))
	}
	path.Close()
	return path
}

// drawMarkers skips a marker that would lie on an earlier one.
func (series *Series) drawMarkers(s surface, f frame, corners []vg.Point) {
	taken, clipper := map[[2]int]bool{}, f.clipper()
	var path vg.Path
	for i := range series.len() {
		p, ok := f.point(series.x(i), series.Y[i])
		place := [2]int{int(p.X / (2 * resolution)), int(p.Y / (2 * resolution))}
		if !ok || !clipper.Contains(p) || taken[place] {
			continue
		}
		taken[place] = true
		if path = appendMarker(path, corners, p); len(path) > 500 {
			fill(s, series.Color.rgba(), path)
			path = path[:0]
		}
	}
	fill(s, series.Color.rgba(), path)
}
