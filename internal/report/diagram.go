package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/figure"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/schemas"
)

// diagram is the panels and the hexbins tables.
type diagram struct {
	*study.Data
	layout   figure.HexMap // with no hexagons
	hexagons map[string][]hexagon
}

type hexagon struct {
	figure.Hexagon
	panel            int
	count, low, high float64
	point, trial     string // the typical ones
}

func readDiagram(d *study.Data) *diagram {
	h := &d.Hexbin
	g := &diagram{Data: d, hexagons: map[string][]hexagon{}}
	m := &g.layout
	m.X, m.Y = g.axis(h.X, h.LogX), g.axis(h.Y, h.LogY)
	d.Each(schemas.Panels, nil, func(r *study.Row) {
		p := figure.Panel{
			Column: int(r.Number("column")), Row: int(r.Number("row")),
			XMin: r.Number("x_min"), XMax: r.Number("x_max"), YMin: r.Number("y_min"), YMax: r.Number("y_max"),
		}
		m.GridX, m.GridY, m.Panels = int(r.Number("gridsize_x")), int(r.Number("gridsize_y")), append(m.Panels, p)
		m.ColumnLabels = g.withLabel(m.ColumnLabels, p.Column, h.Columns, r)
		m.RowLabels = g.withLabel(m.RowLabels, p.Row, h.Rows, r)
	})
	d.Each(schemas.Hexbins, nil, func(r *study.Row) {
		g.hexagons[r.Text("metric")] = append(g.hexagons[r.Text("metric")], hexagon{
			figure.Hexagon{X: r.Number("x"), Y: r.Number("y"), Value: r.Number("value")}, int(r.Number("panel")),
			r.Number("count"), r.Number("low"), r.Number("high"), r.Text("typical_point_id"), r.Text("typical_trial_id"),
		})
	})
	return g
}

func (g *diagram) axis(name string, log bool) figure.Axis {
	column, _ := g.Column(name)
	return figure.Axis{Label: Label(column), Log: log, Whole: column.Type != schemas.Float64}
}

// Label returns a column's name with its unit.
func Label(c schemas.Column) string {
	if c.Unit == "" || c.Unit == c.Name {
		return c.Name
	}
	return c.Name + " (" + c.Unit + ")"
}

func (g *diagram) withLabel(labels []string, place int, parameter string, r *study.Row) []string {
	if parameter == "" {
		return nil
	}
	for len(labels) <= place {
		labels = append(labels, "")
	}
	labels[place] = parameter + " = " + g.shown(parameter, r.Number(parameter))
	return labels
}

// shown writes a value of a column briefly.
func (g *diagram) shown(name string, value float64) string {
	switch column, _ := g.Column(name); column.Type {
	case schemas.String:
		return column.Labels[int(value)]
	case schemas.Bool:
		return fmt.Sprint(value != 0)
	case schemas.Float64:
		return fmt.Sprintf("%.4g", value)
	}
	return fmt.Sprintf("%.0f", value)
}

func (g *diagram) valueLabel(m experiment.Map) string {
	column, _ := g.Column(m.Metric)
	switch {
	case m.Aggregate == "count":
		column.Unit = ""
	case m.Aggregate == "variance" && column.Unit != "":
		column.Unit += "²"
	}
	return m.Aggregate + " of " + Label(column)
}

// hexMap returns a map in which each hexagon shows something of its own.
func (g *diagram) hexMap(m experiment.Map, value func(hexagon) float64) figure.HexMap {
	out := g.layout
	out.Panels, out.ValueLabel, out.Bands = slices.Clone(out.Panels), g.valueLabel(m), m.Bands
	for _, h := range g.hexagons[m.Name] {
		h.Value = value(h)
		out.Panels[h.panel].Hexagons = append(out.Panels[h.panel].Hexagons, h.Hexagon)
	}
	return out
}

func valueOf(h hexagon) float64 { return h.Value }

func title(m experiment.Map) string {
	if m.Title == m.Metric {
		return m.Name
	}
	return m.Title
}

func (g *diagram) figures(captions map[string]string) (figures []*figure.Figure) {
	for _, m := range g.Hexbin.Maps {
		f := figure.Hexagons(m.Name, title(m), g.hexMap(m, valueOf))
		column, _ := g.Column(m.Metric)
		f.Caption = cmp.Or(captions[m.Name], column.Meaning)
		figures = append(figures, f)
	}
	return figures
}
