package experiment

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/input"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/sim"
)

// Aggregates are the ways to turn the values in a hexagon into one.
var Aggregates = []string{"median", "mean", "variance", "min", "max", "count"}

var hexbinKeys = []string{"x", "y", "columns", "rows", "x_scale", "y_scale", "gridsize", "aggregate", "metrics", "bootstrap"}

// none turns off the columns or the rows of panels.
const none = "none"

// Hexbin is the layout of the phase diagram.
type Hexbin struct {
	X, Y          string
	LogX, LogY    bool
	Columns, Rows string // empty if there is only one
	Gridsize      int    // hexagons across a panel
	Bootstrap     int    // resamples behind each interval
	Aggregate     string
	Maps          []Map
}

// Map is one colouring of the diagram.
type Map struct {
	sim.Map
	Name     string // in the hexbins table: the metric, and the aggregate if it is not the usual one
	OfPoints bool   // the metric is a point's, not a trial's
	written  string
}

// Panels returns the parameters that tell the panels apart.
func (h *Hexbin) Panels() []string {
	return slices.DeleteFunc([]string{h.Columns, h.Rows}, func(name string) bool { return name == "" })
}

func (h *Hexbin) names(parameter string) bool {
	return slices.Contains([]string{h.X, h.Y, h.Columns, h.Rows}, parameter)
}

func (l *loader) readHexbin() {
	table, h := l.top.at("hexbin"), &l.Hexbin
	var axes []string
	for _, p := range l.Parameters {
		if p.Role != sim.Analysis {
			axes = append(axes, p.Name)
		}
	}
	panels := append(slices.Clone(axes), none)
	for _, c := range l.Derived {
		axes = append(axes, c.Name)
	}
	h.X, h.Y = table.at("x").choice("", axes), table.at("y").choice("", axes)
	h.Columns, h.Rows = table.at("columns").choice("", panels), table.at("rows").choice("", panels)
	var named []string
	for _, key := range hexbinKeys[:4] {
		name, _ := table.at(key).value.(string)
		if name != "" && name != none && slices.Contains(named, name) {
			table.at(key).fail("%s is already an axis or a panel of the diagram; choose another parameter", name)
		}
		named = append(named, name)
	}
	covered := l.chooseAxes()
	l.choosePanels(covered)
	h.LogX, h.LogY = l.readAxisScale(table.at("x_scale"), h.X), l.readAxisScale(table.at("y_scale"), h.Y)

	g := l.Grid(l.Main())
	points := g.Networks * g.Cells * g.Rows
	for _, name := range h.Panels() {
		points /= max(l.choices(name), 1)
	}
	// A grid n across has about 1.15 n² hexagons, so this gives each about five points.
	suited := min(max(math.Round(math.Sqrt(float64(points)/6)), 4), 30)
	h.Gridsize = int(table.at("gridsize").integer(int64(suited), 2, maxGridsize))
	h.Bootstrap = int(table.at("bootstrap").integer(200, 0, 100_000))
	h.Aggregate = table.at("aggregate").choice(Aggregates[0], Aggregates)
	l.readMaps(table.at("metrics"))
}

// choices returns how many values a parameter takes in the main sweep, or 0 if
// it is sampled.
func (l *loader) choices(name string) int {
	s := l.Main()
	spec, ok := s.Specs[name]
	switch {
	case l.Parameter(name).Role == sim.Protocol:
		return len(l.Levels)
	case s.Points.Has(name):
		return len(s.Points.distinct(name))
	case ok:
		return len(spec.Values)
	}
	return 1
}

// movers returns the swept parameters that move an axis.
func (l *loader) movers(axis string) []string {
	s := l.Main()
	derived := schemas.Index(l.Derived, axis)
	if derived < 0 {
		if l.choices(axis) != 1 {
			return []string{axis}
		}
		return nil
	}
	g := l.Grid(s)
	base := l.corner(g, g.Cell(0, 0), 0)
	var movers []string
	for _, name := range l.names("parameters") {
		if !s.Varies(name) || l.choices(name) == 1 {
			continue
		}
		// Step every parameter off zero first, where a product would hide the others.
		v := l.Complete(base)
		for other := range v {
			if s.Varies(other) {
				v[other]++
			}
		}
		before := l.Model.Derive(v)[derived]
		if v[name]++; l.Model.Derive(v)[derived] != before {
			movers = append(movers, name)
		}
	}
	return movers
}

// chooseAxes fills in the axes that the user left out: the model's own if they
// vary, else what does vary, ranges first. It returns the parameters that the
// axes account for.
func (l *loader) chooseAxes() []string {
	h, s := &l.Hexbin, l.Main()
	slots := [2]*string{&h.X, &h.Y}
	preferred := [2]string{l.Diagram.X, l.Diagram.Y}
	var covered []string
	for i, slot := range slots {
		if *slot == "" && !h.names(preferred[i]) && len(l.movers(preferred[i])) > 0 {
			*slot = preferred[i]
		}
		if *slot != "" {
			covered = append(covered, l.movers(*slot)...)
		}
	}
	var spare []string
	for _, sampled := range []bool{true, false} {
		for _, name := range l.names("parameters") {
			if s.Varies(name) && l.choices(name) != 1 && !slices.Contains(covered, name) &&
				sampled == (s.Specs[name].Range != nil || s.Points.Has(name)) {
				spare = append(spare, name)
			}
		}
	}
	for i, slot := range slots {
		for _, name := range slices.Concat(spare, preferred[i:], preferred[:i], l.names("parameters")) {
			if *slot == "" && !h.names(name) {
				*slot = name
				covered = append(covered, name)
			}
		}
	}
	return covered
}

// choosePanels fills in the panels that the user left out: the model's own if
// they vary, else any other list, else the model's own again.
func (l *loader) choosePanels(covered []string) {
	h, table := &l.Hexbin, l.top.at("hexbin")
	slots := [2]*string{&h.Columns, &h.Rows}
	preferred := [2]string{l.Diagram.Columns, l.Diagram.Rows}
	offer := func(slot *string, name string, least int) {
		if *slot == "" && name != "" && !h.names(name) && !slices.Contains(covered, name) &&
			least <= l.choices(name) && l.choices(name) <= maxPanels {
			*slot = name
		}
	}
	lists := l.Grid(l.Main()).Axes
	for i, slot := range slots {
		offer(slot, preferred[i], 2)
	}
	for i, slot := range slots {
		for _, name := range lists {
			offer(slot, name, 2)
		}
		offer(slot, preferred[i], 1)
		if *slot == none {
			*slot = ""
		} else if *slot != "" && (l.choices(*slot) == 0 || l.choices(*slot) > maxPanels) {
			table.at(hexbinKeys[2+i]).fail("panels need a parameter with at most %d values; make %s such a list", maxPanels, *slot)
		}
	}
	for _, name := range l.names("parameters") {
		if l.Main().Varies(name) && l.choices(name) != 1 && !h.names(name) && !slices.Contains(covered, name) {
			l.note("%s is swept but is neither an axis nor a panel, so each hexagon pools its values; see [hexbin]", name)
		}
	}
}

func (l *loader) readAxisScale(n node, axis string) bool {
	fallback := "linear"
	if r := l.Main().Specs[axis].Range; r != nil && r.Log {
		fallback = "log"
	}
	if n.choice(fallback, []string{"linear", "log"}) != "log" {
		return false
	}
	if least := l.leastOnAxis(axis); least <= 0 {
		n.fail("%s goes down to %v, which a logarithmic axis cannot show; use \"linear\"", axis, least)
	}
	return true
}

func (l *loader) leastOnAxis(axis string) float64 {
	if p := l.Parameter(axis); p != nil && p.Role == sim.Protocol {
		return l.Levels[0]
	}
	least := math.Inf(1)
	for _, v := range l.corners(l.Grid(l.Main())) {
		least = min(least, l.Value(v, axis))
	}
	return least
}

// Value returns a parameter or a derived value.
func (e *Experiment) Value(v sim.Values, name string) float64 {
	if i := schemas.Index(e.Derived, name); i >= 0 {
		return e.Model.Derive(v)[i]
	}
	return v[name]
}

// readMaps reads entries such as "entropy" and "entropy:variance".
func (l *loader) readMaps(n node) {
	h := &l.Hexbin
	var known, wanted []string
	for _, c := range slices.Concat(l.Metrics, l.PointMetrics) {
		if c.Type != schemas.String {
			known = append(known, c.Name)
		}
	}
	for _, item := range n.items() {
		wanted = append(wanted, item.text(known[0]))
	}
	var usual []string
	for _, m := range l.Diagram.Maps {
		usual = append(usual, strings.TrimSuffix(m.Metric+":"+m.Aggregate, ":"))
	}
	if !n.given() {
		wanted = usual
	}
	// The model's own maps come first, in its order, and then the rest by name.
	rank := func(entry string) uint { return uint(slices.Index(usual, entry)) }
	wanted = slices.SortedFunc(slices.Values(wanted), func(a, b string) int { return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b)) })
	byProtocol := l.Protocol() != nil && h.names(l.Protocol().Name)
	for _, entry := range slices.Compact(wanted) {
		metric, aggregate, _ := strings.Cut(entry, ":")
		m := Map{Map: sim.Map{Metric: metric, Title: metric}, Name: metric, written: entry}
		m.OfPoints = schemas.Index(l.PointMetrics, metric) >= 0
		switch {
		case !slices.Contains(known, metric):
			n.fail("%q is no numeric metric%s", metric, input.Suggest(metric, known))
		case aggregate != "" && !slices.Contains(Aggregates, aggregate):
			n.fail("%q is no aggregate%s", aggregate, input.Suggest(aggregate, Aggregates))
		case m.OfPoints && byProtocol && n.given():
			n.fail("%s belongs to a point, which has every %s; remove it, or change the axes", metric, l.Protocol().Name)
		case m.OfPoints && byProtocol:
			l.note("the diagram has no map of %s, which belongs to a point with every %s", metric, l.Protocol().Name)
			continue
		}
		if i := slices.Index(usual, entry); i >= 0 {
			m.Map = l.Diagram.Maps[i]
		}
		if aggregate != "" && (slices.Contains(wanted, metric) || !slices.Contains(usual, entry)) {
			m.Name += "_" + aggregate
		}
		if m.Aggregate = cmp.Or(aggregate, h.Aggregate); m.Aggregate == "variance" || m.Aggregate == "count" {
			m.Bands = nil // they are no longer in the metric's unit
		}
		h.Maps = append(h.Maps, m)
	}
}
