// Package hexgrid is the geometry of matplotlib's hexbin: two rectangular
// lattices of centres, one shifted by half a cell each way, with each point
// going to the nearer centre.
package hexgrid

import (
	"math"

	"github.com/spikephase/spikephase/internal/exact"
)

// Axis is one side of a panel.
type Axis struct {
	Min, Max float64
	Log      bool
	Cells    int
}

// Grid covers a panel.
type Grid struct{ X, Y Axis }

// Cell is a hexagon: its centre, in half cells from the lower left corner. The
// two numbers are both even or both odd.
type Cell struct{ I, J int32 }

// Rows returns the cells up a panel that go with so many across it.
func Rows(across int) int { return int(float64(across) / math.Sqrt(3)) }

// span returns where the axis starts, and a cell's size, on the axis's scale.
// As in matplotlib, the horizontal axis is padded so that its ends fall inside.
func (a Axis) span(padding float64) (start, size float64) {
	start, end := a.scaled(a.Min), a.scaled(a.Max)
	margin := float64(padding * (end - start))
	return start - margin, (end + margin - (start - margin)) / float64(a.Cells)
}

const xPadding = 1e-9

func (a Axis) scaled(x float64) float64 {
	if a.Log {
		return exact.Log(x)
	}
	return x
}

func (a Axis) position(x, padding float64) float64 {
	start, size := a.span(padding)
	return (a.scaled(x) - start) / size
}

func (a Axis) value(halves int32, padding float64) float64 {
	start, size := a.span(padding)
	x := start + float64(float64(halves)/2*size)
	if a.Log {
		return exact.Exp(x)
	}
	return x
}

// Holds reports whether a point is within the panel.
func (g Grid) Holds(x, y float64) bool {
	return g.X.Min <= x && x <= g.X.Max && g.Y.Min <= y && y <= g.Y.Max
}

// Locate returns the hexagon of a point.
func (g Grid) Locate(x, y float64) Cell {
	u, v := g.X.position(x, xPadding), g.Y.position(y, 0)
	distance := func(du, dv float64) float64 { return float64(du*du) + float64(3*float64(dv*dv)) }
	i, j := math.RoundToEven(u), math.RoundToEven(v)
	k, l := math.Floor(u), math.Floor(v)
	if distance(u-i, v-j) < distance(u-k-0.5, v-l-0.5) {
		return Cell{2 * int32(i), 2 * int32(j)}
	}
	return Cell{2*int32(k) + 1, 2*int32(l) + 1}
}

// Centre returns the middle of a hexagon.
func (g Grid) Centre(c Cell) (x, y float64) { return g.X.value(c.I, xPadding), g.Y.value(c.J, 0) }

// Neighbours returns the six hexagons around c, inside the panel or not.
func (c Cell) Neighbours() [6]Cell {
	return [6]Cell{{c.I - 2, c.J}, {c.I + 2, c.J}, {c.I - 1, c.J - 1}, {c.I + 1, c.J - 1}, {c.I - 1, c.J + 1}, {c.I + 1, c.J + 1}}
}
