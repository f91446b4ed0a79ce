package hexbin

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/hexgrid"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/table"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// diagram is the panels, by row and then by column.
type diagram struct {
	*stage.Job
	panels []*panel
	byKey  map[panelKey]*panel
}

// panelKey is the values of the columns' and of the rows' parameter; 0 where
// there is none.
type panelKey [2]float64

type panel struct {
	key      panelKey
	grid     hexgrid.Grid
	networks map[string]uint32      // numbered as they are met
	hexagons map[hexgrid.Cell][]bag // a bag for each map
}

// standIns is how many groups the points of a panel's only network are dealt
// to, so that there is something to resample.
const standIns = 32

// cluster returns the unit of the bootstrap that a point belongs to.
func (p *panel) cluster(network string, point int) uint32 {
	if len(p.networks) == 1 {
		return uint32(point % standIns)
	}
	return p.networks[network]
}

// row is a row of the points or the trials table.
type row struct {
	trial   int // its index in the plan; for a point, that of its last trial
	network string
	panel   panelKey
	x, y    float64
	extra   [][]float64 // the further columns that were asked for,
	at      int         // and the row's place in them
}

// scan visits the rows of the main sweep, refined points included.
func (d *diagram) scan(ctx context.Context, ofPoints bool, extra []string, visit func(row)) error {
	h, name, stride := &d.Hexbin, schemas.Trials, 1
	if ofPoints {
		name, stride = schemas.Points, d.TrialsOf(0).Len()
	}
	trial := -1
	return d.Scan(ctx, name, slices.Concat([]string{"sweep", "network_id", h.X, h.Y}, h.Panels(), extra), func(b *table.Batch) error {
		column := func(name string) []float64 {
			if name == "" {
				return make([]float64, b.Len())
			}
			return b.Values(name)
		}
		var r row
		for _, name := range extra {
			r.extra = append(r.extra, column(name))
		}
		networks, x, y, columns, rows := b.Texts("network_id"), column(h.X), column(h.Y), column(h.Columns), column(h.Rows)
		for i, sweep := range b.Texts("sweep") {
			if trial += stride; sweep == experiment.MainSweep {
				r.trial, r.network, r.panel, r.x, r.y, r.at = trial, networks[i], panelKey{columns[i], rows[i]}, x[i], y[i], i
				visit(r)
			}
		}
		return nil
	})
}

// layOut finds the panels and their extents. A sampled axis spans its whole
// range, so that hexagons stay in place as samples are added. Any other spans
// its values.
func layOut(ctx context.Context, j *stage.Job) (*diagram, error) {
	d, h := &diagram{Job: j, byKey: map[panelKey]*panel{}}, &j.Hexbin
	ranges := [2]*experiment.Range{j.Main().Specs[h.X].Range, j.Main().Specs[h.Y].Range}
	var scales []string // the parameters that they scale with, where those are columns
	for _, r := range ranges {
		if r != nil && slices.Contains(j.ShownNames(sim.Wiring, sim.Dynamics), r.ScaleWith) {
			scales = append(scales, r.ScaleWith)
		}
	}
	others := j.Point(0).Values
	byProtocol := j.Protocol() != nil && slices.Contains([]string{h.X, h.Y, h.Columns, h.Rows}, j.Protocol().Name)
	err := d.scan(ctx, !byProtocol, scales, func(r row) {
		p := d.byKey[r.panel]
		if p == nil {
			p = &panel{key: r.panel, networks: map[string]uint32{}, hexagons: map[hexgrid.Cell][]bag{}}
			p.grid.X = hexgrid.Axis{Min: r.x, Max: r.x, Log: h.LogX, Cells: h.Gridsize}
			p.grid.Y = hexgrid.Axis{Min: r.y, Max: r.y, Log: h.LogY, Cells: hexgrid.Rows(h.Gridsize)}
			d.byKey[r.panel], d.panels = p, append(d.panels, p)
		}
		if _, ok := p.networks[r.network]; !ok {
			p.networks[r.network] = uint32(len(p.networks))
		}
		for i, name := range scales {
			others[name] = r.extra[i][r.at]
		}
		stretch(&p.grid.X, r.x, ranges[0], others)
		stretch(&p.grid.Y, r.y, ranges[1], others)
	})
	for _, p := range d.panels {
		widen(&p.grid.X)
		widen(&p.grid.Y)
	}
	slices.SortFunc(d.panels, func(a, b *panel) int { return cmp.Or(cmp.Compare(a.key[1], b.key[1]), cmp.Compare(a.key[0], b.key[0])) })
	return d, err
}

func stretch(a *hexgrid.Axis, value float64, r *experiment.Range, others sim.Values) {
	low, high := value, value
	if r != nil {
		low, high = r.Bounds(others)
	}
	a.Min, a.Max = min(a.Min, low, value), max(a.Max, high, value)
}

// widen gives an axis of one value some room: a tenth each way.
func widen(a *hexgrid.Axis) {
	if a.Min == a.Max {
		room := cmp.Or(math.Abs(a.Min)/10, 0.1)
		a.Min, a.Max = a.Min-room, a.Max+room
	}
}

// values returns a panel's parameters, as the tables hold them.
func (d *diagram) values(p *panel) []float64 {
	var values []float64
	for side, name := range []string{d.Hexbin.Columns, d.Hexbin.Rows} {
		if name != "" {
			values = append(values, p.key[side])
		}
	}
	return values
}

func (d *diagram) writePanels(out *table.Writer) {
	var places [2][]float64
	for side := range places {
		for _, p := range d.panels {
			places[side] = append(places[side], p.key[side])
		}
		slices.Sort(places[side])
		places[side] = slices.Compact(places[side])
	}
	scale := map[bool]string{false: "linear", true: "log"}
	for i, p := range d.panels {
		x, y := p.grid.X, p.grid.Y
		out.Int(i).Number(d.values(p)...).Int(slices.Index(places[0], p.key[0]), slices.Index(places[1], p.key[1]))
		out.Text(d.Hexbin.X, d.Hexbin.Y, scale[x.Log], scale[y.Log]).Number(x.Min, x.Max, y.Min, y.Max).Int(x.Cells, y.Cells)
	}
}
