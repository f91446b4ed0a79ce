package figure

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/spikephase/spikephase/sim"
)

// Hexagon is a cell of a panel: its centre in data units, and its value.
type Hexagon struct{ X, Y, Value float64 }

// Panel is one plot of a HexMap. Row 0 is at the top. The extent is in data
// units, on a logarithmic axis too.
type Panel struct {
	Column, Row            int
	XMin, XMax, YMin, YMax float64
	Hexagons               []Hexagon
}

// HexMap is a grid of panels that share a colour scale.
//
// Hexagons have the geometry of matplotlib's hexbin. With sx the panel's width
// over GridX and sy its height over GridY, the vertices lie at (±sx/2, ±sy/6)
// and (0, ±sy/3) from the centre.
type HexMap struct {
	X, Y                    Axis
	GridX, GridY            int
	ColumnLabels, RowLabels []string
	Panels                  []Panel
	ValueLabel              string
	Bands                   []sim.Band // if given, hexagons are coloured by band
}

// Hexagons draws maps side by side, each with its colour bar or legend.
func Hexagons(name, title string, maps ...HexMap) *Figure {
	const between = 18
	if len(maps) == 0 {
		maps = []HexMap{{}}
	}
	f := &Figure{Name: name, Title: title, body: vg.Point{X: -between}}
	layouts := make([]*mapLayout, len(maps))
	for i, m := range maps {
		layouts[i] = layOutMap(m)
		f.body.X += layouts[i].size.X + between
		f.body.Y = max(f.body.Y, layouts[i].size.Y)
	}
	f.paint = func(s surface) {
		corner := vg.Point{X: margin, Y: margin}
		for _, l := range layouts {
			l.draw(s, corner, 1/float64(len(layouts)))
			corner.X += l.size.X + between
		}
	}
	return f
}

type mapCell struct {
	x, y             ruler // without ticks if the cell has no panel
	hexagons         []Hexagon
	xLabels, yLabels bool
}

// mapLayout places a map's parts, from its lower left corner.
type mapLayout struct {
	HexMap
	cells             [][]mapCell // by row, then column
	panel, pitch      vg.Point
	grid              vg.Rectangle // around all the panels
	xLabel, yLabel    label
	columnTop, rowEnd []label
	key               colorKey
	keyX              vg.Length
	size              vg.Point
}

func layOutMap(m HexMap) *mapLayout {
	columns, rows := max(1, len(m.ColumnLabels)), max(1, len(m.RowLabels))
	for _, p := range m.Panels {
		columns, rows = max(columns, p.Column+1), max(rows, p.Row+1)
	}
	side := []vg.Length{220, 160, 124, 102, 90, 84, 80}[min(max(columns, rows), 7)-1]
	if min(columns, rows) == 1 {
		side = max(side, 100)
	}
	l := &mapLayout{HexMap: m, panel: vg.Point{X: side, Y: side}}
	l.fillCells(columns, rows)
	outer, gap, overhang := l.shareLabels()
	l.pitch = l.panel.Add(gap)
	grid := vg.Point{X: l.pitch.X*vg.Length(columns) - gap.X, Y: l.pitch.Y*vg.Length(rows) - gap.Y}

	l.xLabel, l.yLabel = fit(m.X.Label, axisText, grid.X), fit(m.Y.Label, axisText, grid.Y)
	l.grid = box(outer+l.yLabel.depth(4), xTickDepth+l.xLabel.depth(3), grid.X, grid.Y)
	top, right := vg.Length(4), overhang
	for _, words := range m.ColumnLabels {
		heading := fit(words, smallText, side)
		l.columnTop, top = append(l.columnTop, heading), max(top, heading.depth(3))
	}
	for _, words := range m.RowLabels {
		heading := fit(words, smallText, side)
		l.rowEnd, right = append(l.rowEnd, heading), max(right, heading.depth(4))
	}
	l.key, l.keyX = newColorKey(NewScale(m), grid.Y), l.grid.Max.X+right+10
	l.size = vg.Point{X: l.keyX + l.key.width, Y: max(l.grid.Max.Y+top, l.key.height+2)}
	return l
}

func (l *mapLayout) fillCells(columns, rows int) {
	for range rows {
		l.cells = append(l.cells, make([]mapCell, columns))
	}
	for _, p := range l.Panels {
		if p.Row >= 0 && p.Column >= 0 {
			l.cells[p.Row][p.Column] = mapCell{
				x:        newRuler(l.X, l.X.warp(p.XMin), l.X.warp(p.XMax), l.panel.X).withTicks(true),
				y:        newRuler(l.Y, l.Y.warp(p.YMin), l.Y.warp(p.YMax), l.panel.Y).withTicks(false),
				hexagons: p.Hexagons,
			}
		}
	}
}

// shareLabels leaves the tick labels off a panel where those of its row or
// column serve. It returns the room that the others need: left of the grid,
// between panels, and right of the grid.
func (l *mapLayout) shareLabels() (outer vg.Length, gap vg.Point, overhang vg.Length) {
	gap = vg.Point{X: 8, Y: 10}
	for r, row := range l.cells {
		for c := range row {
			cell := &row[c]
			if cell.x.ticks == nil {
				continue
			}
			cell.yLabels = c == 0 || !cell.y.sameRange(row[c-1].y)
			cell.xLabels = r == len(l.cells)-1 || !cell.x.sameRange(l.cells[r+1][c].x)
			left, right := cell.x.overhang()
			overhang = max(overhang, right)
			if c == 0 {
				outer = max(outer, cell.y.labelWidth(), left)
			} else {
				_, before := row[c-1].x.overhang()
				gap.X = max(gap.X, before+left+6)
			}
			if cell.yLabels && c > 0 {
				gap.X = max(gap.X, cell.y.labelWidth()+6)
			}
			if cell.xLabels && r < len(l.cells)-1 {
				gap.Y = xTickDepth + 5
			}
		}
	}
	return outer, gap, overhang
}

// frameOf returns a cell's frame, with the map's corner at origin.
func (l *mapLayout) frameOf(origin vg.Point, row, column int) frame {
	x := origin.X + l.grid.Min.X + l.pitch.X*vg.Length(column)
	y := origin.Y + l.grid.Max.Y - l.pitch.Y*vg.Length(row) - l.panel.Y
	return frame{box(x, y, l.panel.X, l.panel.Y), l.cells[row][column].x, l.cells[row][column].y}
}

func (l *mapLayout) draw(s surface, origin vg.Point, share float64) {
	grid := vg.Rectangle{Min: origin.Add(l.grid.Min), Max: origin.Add(l.grid.Max)}
	var tiles []tile
	for r, row := range l.cells {
		for c, cell := range row {
			tiles = l.appendTiles(tiles, l.frameOf(origin, r, c), cell.hexagons)
		}
	}
	s.layer(grid, share, func(s surface) { s.tiles(tiles) })
	for r, row := range l.cells {
		for c, cell := range row {
			f := l.frameOf(origin, r, c)
			f.drawAxes(s, cell.xLabels, cell.yLabels)
			if !slices.ContainsFunc(cell.hexagons, func(h Hexagon) bool { return finite(h.Value) }) {
				drawMessage(s, f.Rectangle, "no data")
			}
		}
	}
	for c, heading := range l.columnTop {
		heading.draw(s, middle(l.frameOf(origin, 0, c).Rectangle).X, grid.Max.Y+3, draw.XCenter, draw.YBottom)
	}
	for r, heading := range l.rowEnd {
		heading.drawUp(s, grid.Max.X+4, middle(l.frameOf(origin, r, 0).Rectangle).Y)
	}
	l.xLabel.draw(s, middle(grid).X, origin.Y, draw.XCenter, draw.YBottom)
	l.yLabel.drawUp(s, origin.X, middle(grid).Y)
	l.key.draw(s, origin.X+l.keyX, max(middle(grid).Y, origin.Y+l.key.height/2))
}

func (l *mapLayout) appendTiles(tiles []tile, f frame, hexagons []Hexagon) []tile {
	sx, sy := l.panel.X/vg.Length(max(1, l.GridX)), l.panel.Y/vg.Length(max(1, l.GridY))
	clipper := f.clipper()
	for _, h := range hexagons {
		centre, ok := f.point(h.X, h.Y)
		if !ok || !finite(h.Value) {
			continue
		}
		corners := []vg.Point{
			{X: sx / 2, Y: -sy / 6}, {X: sx / 2, Y: sy / 6}, {Y: sy / 3},
			{X: -sx / 2, Y: sy / 6}, {X: -sx / 2, Y: -sy / 6}, {Y: -sy / 3},
		}
		inside := true
		for i := range corners {
			corners[i] = corners[i].Add(centre)
			inside = inside && clipper.Contains(corners[i])
		}
		if !inside {
			corners = clipper.ClipPolygonXY(corners)
		}
		if len(corners) >= 3 {
			tiles = append(tiles, tile{corners, l.key.Color(h.Value)})
		}
	}
	return tiles
}
