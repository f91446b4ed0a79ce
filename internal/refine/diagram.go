package refine

import (
	"math"

	"github.com/spikephase/spikephase/internal/exact"
	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/hexgrid"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/schemas"
)

// diagram is one map, with the number of points that each hexagon has had.
type diagram struct {
	layout    *experiment.Hexbin
	panels    map[[2]float64]int
	grids     []hexgrid.Grid
	hexagons  map[place]*hexagon
	low, high float64 // of the values
}

type place struct {
	panel int
	cell  hexgrid.Cell
}

type hexagon struct {
	place
	points       int     // with a value or without
	value, width float64 // NaN if it has none, or no interval
	spread       float64
	waiting      []int32 // candidates
}

func readDiagram(d *study.Data, m experiment.Map) *diagram {
	g := &diagram{layout: &d.Hexbin, panels: map[[2]float64]int{}, hexagons: map[place]*hexagon{}, low: math.Inf(1), high: math.Inf(-1)}
	d.Each(schemas.Panels, nil, func(r *study.Row) {
		axis := func(side string) hexgrid.Axis {
			return hexgrid.Axis{Min: r.Number(side + "_min"), Max: r.Number(side + "_max"), Log: r.Text(side+"_scale") == "log", Cells: int(r.Number("gridsize_" + side))}
		}
		g.panels[g.panelKey(r.Number)], g.grids = len(g.grids), append(g.grids, hexgrid.Grid{X: axis("x"), Y: axis("y")})
	})
	d.Each(schemas.Points, append(g.layout.Panels(), "sweep", g.layout.X, g.layout.Y), func(r *study.Row) {
		if r.Text("sweep") == experiment.MainSweep {
			g.locate(r.Number).points++
		}
	})
	d.Each(schemas.Hexbins, nil, func(r *study.Row) {
		if panel := int(r.Number("panel")); r.Text("metric") == m.Name {
			// Rounding keeps the last bits, which vary between processors, from deciding.
			h := g.at(place{panel, g.grids[panel].Locate(r.Number("x"), r.Number("y"))})
			h.value, h.width = exact.Round(r.Number("value"), 8), exact.Round(r.Number("high"), 8)-exact.Round(r.Number("low"), 8)
			g.low, g.high = min(g.low, h.value), max(g.high, h.value)
		}
	})
	return g
}

func (g *diagram) panelKey(value func(string) float64) (key [2]float64) {
	for i, name := range g.layout.Panels() {
		key[i] = value(name)
	}
	return key
}

// locate returns the hexagon of a point, or nil if it is outside every panel.
func (g *diagram) locate(value func(string) float64) *hexagon {
	panel, ok := g.panels[g.panelKey(value)]
	x, y := value(g.layout.X), value(g.layout.Y)
	if !ok || !g.grids[panel].Holds(x, y) {
		return nil
	}
	return g.at(place{panel, g.grids[panel].Locate(x, y)})
}

func (g *diagram) at(p place) *hexagon {
	if g.hexagons[p] == nil {
		g.hexagons[p] = &hexagon{place: p, value: math.NaN(), width: math.NaN()}
	}
	return g.hexagons[p]
}

// How a hexagon's spread is guessed, as shares of the map's range of values.
const (
	leastSpread = 0.02 // even a flat region gets a point now and then
	blankStep   = 0.5  // between a hexagon with a value and one whose points have none
)

// spread guesses how much the values in a hexagon vary, from how far it is from
// its neighbours and from the width of its interval.
func (g *diagram) spread(h *hexagon) float64 {
	span := g.high - g.low
	if !(span > 0) {
		span = 1
	}
	squares, neighbours := 0.0, 0.0
	for _, cell := range h.cell.Neighbours() {
		other := g.hexagons[place{h.panel, cell}]
		if other == nil || other.points == 0 {
			continue
		}
		step := (h.value - other.value) / span
		if math.IsNaN(h.value) != math.IsNaN(other.value) {
			step = blankStep
		} else if math.IsNaN(step) {
			step = 0
		}
		squares, neighbours = squares+float64(step*step), neighbours+1
	}
	spread := max(leastSpread, math.Sqrt(squares/max(neighbours, 1)))
	if !math.IsNaN(h.width) {
		// A 95% interval is about four standard errors wide.
		spread = max(spread, h.width/span/4*math.Sqrt(float64(h.points)))
	}
	return spread
}

// gain is the fall in s²/n from one more point. The halves give an empty hexagon
// a high gain that is still finite.
func (h *hexagon) gain() float64 {
	n := float64(h.points)
	return h.spread * h.spread / ((n + 0.5) * (n + 1.5))
}
