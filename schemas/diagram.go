package schemas

import "slices"

// DiagramColumn reports whether the tables of the diagram have a column of this
// name, besides the parameters of its panels.
func DiagramColumn(name string) bool {
	all := slices.Concat([]Column{binMetric, panel}, binPlace, panelColumns, hexbinColumns, blankColumns)
	return Index(all, name) >= 0
}

var panelColumns = []Column{
	number("column", Int32, "Its place from the left, from 0."),
	number("row", Int32, "Its place from the top, from 0."),
	text("x_axis", "The column of `trials` on the horizontal axis; null if the model has no parameter.").nullable(),
	text("y_axis",
		"The one on the vertical axis; for a curve, one that does not vary. Null if there is none.").nullable(),
	text("x_scale", "`linear` or `log`."),
	text("y_scale", "`linear` or `log`."),
	number("x_min", Float64, "The left edge, or the least value of a list, in the axis's own unit. "+
		"matplotlib's `extent` takes the log10 of it on a log axis."),
	number("x_max", Float64, "The right edge, or the greatest value."),
	number("y_min", Float64, "The lower edge, or the least value."),
	number("y_max", Float64, "The upper edge, or the greatest value."),
	number("gridsize_x", Int32, "Bins across; for hexagons, as matplotlib's `gridsize`."),
	number("gridsize_y", Int32, "Rows of cells, or pairs of rows of hexagons."),
	text("shape", "`hexagons`, `cells`, `curve` (only x varies) or `single` (neither axis does)."),
	number("x_listed", Bool,
		"Whether each value of x is a bin. If not, the bins divide x_min to x_max evenly on x_scale."),
	number("y_listed", Bool, "The same for y."),
}

var binMetric = text("metric",
	"A column of `trials` or `points`, followed by `_` and the aggregate for a further map of the same column.")

var binPlace = []Column{
	number("x", Float64,
		"The bin's centre, or the very value if the axis is listed, in the unit of the panel's x_axis."),
	number("y", Float64, "The same, in the unit of its y_axis."),
}

var hexbinColumns = []Column{
	number("count", Int64, "The number of values inside. Nulls are not counted, nor are trials that have no vote."),
	number("value", Float64, "Their aggregate; for a category, the share."),
	number("low", Float64,
		"The lower end of a 95% bootstrap interval for the value; null with fewer "+
			"than two networks to resample.").nullable(),
	number("high", Float64, "Its upper end.").nullable(),
	number("networks", Int32,
		"The networks that were resampled; without a second network, the groups "+
			"of points or repeats that stand in for them."),
	text("source", "The column of `trials` or `points` that was binned."),
	text("aggregate",
		"`median`, `mean`, `variance` (over n, not n - 1), `min`, `max` or `count`; `mode` for a category."),
	text("typical_point_id",
		"A point inside whose value is nearest the bin's (its median, for a variance or a count)."),
	text("typical_trial_id", "That point's trial; its last, for a metric of points."),
	text("label",
		"The commonest label of a category, the model's first of equals; null for a map of numbers.").nullable(),
	number("share", Float64, "The share of the count that has this label; null for a map of numbers.").nullable(),
	number("points", Int64, "The number of points that gave the values."),
}

var blankColumns = []Column{
	number("points", Int64, "The number of points inside."),
	text("reason",
		"Why it has no value: its phase, or the model's words for that; else `not stimulated` or `undefined`."),
	text("typical_point_id", "A point inside that has this phase."),
	text("typical_trial_id", "That point's trial."),
}

// Differences returns the table that `compare` writes, given the parameters of its panels.
func Differences(panels []Column) Table {
	columns := slices.Concat([]Column{binMetric, panel}, panels, binPlace)
	for _, side := range []string{"a", "b"} {
		columns = append(columns,
			number("value_"+side, Float64, "As in `hexbins`; null if the bin has none.").nullable(),
			number("low_"+side, Float64, "The lower end of its 95% interval, or null.").nullable(),
			number("high_"+side, Float64, "The upper end.").nullable(),
			number("count_"+side, Int64, "The number of values."),
			text("label_"+side, "The commonest label of a category, or null.").nullable(),
			text("reason_"+side, "Why there is no value, or null.").nullable())
	}
	columns = append(columns,
		number("difference", Float64, "value_b minus value_a; null for a category.").nullable(),
		number("exceeds", Bool,
			"Whether the change exceeds the intervals; null unless both sides have one.").nullable())
	return Table{Name: "differences", Stage: "compare", Meaning: "A bin of a map, in two sweeps.", Columns: columns}
}
