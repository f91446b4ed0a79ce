package hexgrid

import (
	"encoding/json"
	"math"
	"os"
	"testing"
)

func TestPointsFallWhereMatplotlibPutsThem(t *testing.T) {
	var panels []struct {
		Gridsize int
		Log      bool
		Extent   [4]float64
		Points   [][4]float64 // a point, then its hexagon's centre
	}
	text, err := os.ReadFile("testdata/hexbin.json")
	if err == nil {
		err = json.Unmarshal(text, &panels)
	}
	if err != nil || len(panels) == 0 {
		t.Fatal("no panels:", err)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*max(1, math.Abs(b)) }
	for _, p := range panels {
		g := Grid{Axis{p.Extent[0], p.Extent[1], p.Log, p.Gridsize}, Axis{p.Extent[2], p.Extent[3], p.Log, Rows(p.Gridsize)}}
		for _, want := range p.Points {
			if x, y := g.Centre(g.Locate(want[0], want[1])); !near(x, want[2]) || !near(y, want[3]) || !g.Holds(want[0], want[1]) {
				t.Errorf("%+v: %v went to (%v, %v); want %v", g, want[:2], x, y, want[2:])
			}
		}
	}
}

func TestNeighboursAreTheSixTouchingHexagons(t *testing.T) {
	regular := Grid{Axis{Max: 10, Cells: 10}, Axis{Max: 10 * math.Sqrt(3), Cells: 10}}
	cell, seen := Cell{5, 7}, map[Cell]bool{}
	x, y := regular.Centre(cell)
	for _, other := range cell.Neighbours() {
		u, v := regular.Centre(other)
		if math.Abs(math.Hypot(u-x, v-y)-1) > 1e-6 || seen[other] {
			t.Errorf("%v is no new neighbour of %v", other, cell)
		}
		seen[other] = true
	}
}
