package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// chartCell is a chart with its place.
type chartCell struct {
	Chart
	frame
	xLabels, yLabels      bool
	title, xLabel, yLabel label
	legend                legend
	titleY, yLabelX       vg.Length // the same along a row and a column
}

// Charts draws a grid of charts, about as wide as a page. A label of a span or
// a series that is left to Auto has one colour throughout.
func Charts(name, title string, g Grid) *Figure {
	columns := 1
	for _, row := range g.Rows {
		columns = max(columns, len(row))
	}
	size := []vg.Point{{X: 440, Y: 140}, {X: 210, Y: 140}, {X: 156, Y: 124}, {X: 130, Y: 110}}[min(columns, 4)-1]
	cells := make([][]chartCell, len(g.Rows))
	colors := palette{}
	for r, row := range g.Rows {
		height := size.Y
		if r < len(g.Heights) && g.Heights[r] > 0 {
			height = ceil(height * vg.Length(max(0.1, min(10, g.Heights[r]))))
		}
		cells[r] = make([]chartCell, columns)
		for c, chart := range row {
			cells[r][c].Chart = colors.apply(chart)
			height = max(height, min(10*vg.Length(len(chart.Lanes)), 2*size.Y))
		}
		for c := range cells[r] {
			cells[r][c].Rectangle = box(0, 0, size.X, height)
		}
	}
	g.setRulers(cells)
	for r, row := range cells {
		for c := range row {
			g.setLabels(cells, r, c)
		}
	}
	f := &Figure{Name: name, Title: title, body: place(cells, columns)}
	f.paint = func(s surface) {
		for _, row := range cells {
			for _, cell := range row {
				cell.draw(s, 1/float64(len(cells)*columns))
			}
		}
	}
	return f
}

func (g Grid) setRulers(cells [][]chartCell) {
	type key struct {
		row, column int // -1 for any
		log         bool
	}
	xs, ys := map[key]extent{}, map[key]extent{}
	each := func(visit func(cell *chartCell, x, y key)) {
		for r, row := range cells {
			for c := range row {
				cell := &row[c]
				x, y := key{r, c, cell.X.Log}, key{r, c, cell.Y.Log}
				if g.ShareX {
					x.row = -1
				}
				if g.ShareY {
					y.column = -1
				}
				if cell.hasData() {
					visit(cell, x, y)
				}
			}
		}
	}
	each(func(_ *chartCell, x, y key) { xs[x], ys[y] = noExtent(), noExtent() })
	each(func(cell *chartCell, x, y key) {
		across, up := cell.extents()
		xs[x], ys[y] = xs[x].union(across), ys[y].union(up)
	})
	each(func(cell *chartCell, x, y key) {
		cell.x = newRuler(cell.X, xs[x].low, xs[x].high, cell.Size().X).withTicks(true)
		if len(cell.Lanes) > 0 {
			cell.y = laneRuler(cell.Lanes, cell.Size().Y)
			return
		}
		cell.Y.Whole = cell.Y.Whole || cell.Raster != nil
		cell.y = newRuler(cell.Y, ys[y].low, ys[y].high, cell.Size().Y).withTicks(false)
	})
}

// laneRuler puts lane i at -i, and names as many lanes as there is room for.
func laneRuler(lanes []Lane, length vg.Length) ruler {
	r := newRuler(Axis{}, 0.5-float64(len(lanes)), 0.5, length)
	stride := int(ceil(9 * vg.Length(len(lanes)) / length))
	for i := 0; i < len(lanes); i += stride {
		r.ticks = append(r.ticks, tick{-float64(i), lanes[i].Label})
	}
	return r
}

func (g Grid) setLabels(cells [][]chartCell, r, c int) {
	cell := &cells[r][c]
	size := cell.Size()
	cell.title, cell.legend = fit(cell.Title, headingText, size.X), newLegend(&cell.Chart, size.X)
	if !cell.hasData() {
		return
	}
	cell.xLabels = !g.ShareX || r == len(cells)-1 || !cell.x.sameRange(cells[r+1][c].x)
	cell.yLabels = !g.ShareY || c == 0 || !cell.y.sameRange(cells[r][c-1].y) || len(cell.Lanes) > 0
	if cell.xLabels || cell.X.Label != cells[r+1][c].X.Label {
		cell.xLabel = fit(cell.X.Label, axisText, size.X)
	}
	if cell.yLabels || cell.Y.Label != cells[r][c-1].Y.Label {
		cell.yLabel = fit(cell.Y.Label, axisText, size.Y+8)
	}
}

// place moves the frames to where their labels have room, and returns the size
// of the whole.
func place(cells [][]chartCell, columns int) vg.Point {
	const gap = 6
	x := vg.Length(margin)
	for c := range columns {
		var title, left, right, width vg.Length
		ticks := vg.Length(tickLength)
		for _, row := range cells {
			cell := &row[c]
			before, after := cell.x.overhang()
			left, right, width = max(left, before), max(right, after), cell.Size().X
			if cell.yLabels {
				left = max(left, cell.y.labelWidth())
			}
			if cell.yLabels && cell.yLabel.lines != nil {
				ticks = max(ticks, cell.y.labelWidth())
			}
			title = max(title, cell.yLabel.depth(3))
		}
		x += max(left, ticks+title)
		for _, row := range cells {
			row[c].Min.X, row[c].Max.X, row[c].yLabelX = x, x+width, x-ticks-title
		}
		x += width + right + 2*gap
	}
	y := vg.Length(margin)
	for r := len(cells) - 1; r >= 0; r-- {
		var below, legend, title, height vg.Length
		for _, cell := range cells[r] {
			below = max(below, cell.xTickDepth()+cell.xLabel.depth(1))
			legend, title, height = max(legend, cell.legend.height), max(title, cell.title.depth(3)), cell.Size().Y
		}
		if y += below; below > tickLength && r < len(cells)-1 {
			y += gap // an axis's label stays nearer to its own chart than to the next
		}
		for c := range cells[r] {
			cell := &cells[r][c]
			cell.Min.Y, cell.Max.Y, cell.titleY = y, y+height, y+height+legend+3
		}
		y += height + max(2, legend+title) + gap
	}
	return vg.Point{X: x - margin - 2*gap, Y: max(0, y-margin-gap)}
}

func (c *chartCell) xTickDepth() vg.Length {
	if c.xLabels {
		return xTickDepth
	}
	return tickLength
}

func (c *chartCell) draw(s surface, share float64) {
	if c.blank() {
		return
	}
	switch {
	case c.hasData():
		s.layer(c.Rectangle, share, func(s surface) { c.drawData(s, share) })
	case c.Message != "":
		drawMessage(s, c.Rectangle, c.Message)
	default:
		drawMessage(s, c.Rectangle, "no data")
	}
	c.drawAxes(s, c.xLabels, c.yLabels)
	centre := middle(c.Rectangle)
	c.title.draw(s, centre.X, c.titleY, draw.XCenter, draw.YBottom)
	c.legend.draw(s, centre.X, c.Max.Y)
	c.xLabel.draw(s, centre.X, c.Min.Y-c.xTickDepth()-1, draw.XCenter, draw.YTop)
	c.yLabel.drawUp(s, c.yLabelX, centre.Y)
}
