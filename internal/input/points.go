package input

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/sim"
)

// Points is a list of parameter values, encoded as in sim.Values.
type Points struct {
	Columns []string // the parameters' own names, in the file's order
	Rows    [][]float64
	Lines   []int // the line of each row or, in Parquet, its number from 1
	Notes   []string
}

// ReadPoints reads a table with a column for some of the parameters, and checks
// each value's kind and range. It passes over the columns named in others.
func ReadPoints(path string, parameters []sim.Parameter, others ...string) (*Points, error) {
	want := layout{rows: "points", maxRows: MaxPoints, known: func(name string) bool {
		p, _ := parameterFor(name, parameters)
		return p != nil || slices.Contains(others, name)
	}}
	t, err := openTable(path, want)
	if err != nil {
		return nil, err
	}
	defer t.close()
	r := pointRows{table: t, others: others, whole: map[*sim.Parameter]*wholeNumbers{}}
	if err := r.readHeader(parameters); err != nil {
		return nil, err
	}
	points := &Points{}
	for _, p := range r.columns {
		if p != nil {
			points.Columns = append(points.Columns, p.Name)
		}
	}
	var lastLabel string
	for {
		cells, line, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if len(points.Rows) == MaxPoints {
			return nil, want.tooLong(t.origin)
		}
		row, err := r.appendRow(make([]float64, 0, len(points.Columns)), cells, line)
		if err != nil && len(points.Rows) == 0 {
			err = t.orUnits(err, cells)
		}
		if err != nil {
			return nil, err
		}
		lastLabel = string(cellAt(cells, 0))
		points.Rows, points.Lines = append(points.Rows, row), append(points.Lines, line)
	}
	if len(points.Rows) == 0 {
		return nil, t.errorf(0, "there are no points below the header; add a row for each")
	}
	if err := t.checkNotTotals(lastLabel, points.Lines[len(points.Lines)-1]); err != nil {
		return nil, err
	}
	if err := r.marks.check(t.origin, t.semicolons); err != nil {
		return nil, err
	}
	points.Notes = t.notes
	return points, nil
}

var withUnit = regexp.MustCompile(`^(.*?)\s*[(\[](.*)[)\]]$`)

// parameterFor returns the parameter that a header's cell names, if any, and
// the unit in brackets after the name.
func parameterFor(name string, parameters []sim.Parameter) (p *sim.Parameter, unit string) {
	if parts := withUnit.FindStringSubmatch(name); parts != nil {
		name, unit = parts[1], strings.TrimSpace(parts[2])
	}
	for i := range parameters {
		candidate := &parameters[i]
		switch {
		case candidate.Name == name:
			return candidate, unit
		case fold(candidate.Name) == fold(name):
			p = candidate
		}
	}
	return p, unit
}

type pointRows struct {
	*table
	columns []*sim.Parameter // nil for row labels, remarks and columns without a name
	others  []string
	marks   decimalMarks
	whole   map[*sim.Parameter]*wholeNumbers
}

func (r *pointRows) readHeader(parameters []sim.Parameter) error {
	known := make([]string, len(parameters))
	for i, p := range parameters {
		known[i] = p.Name
	}
	for i, name := range r.names {
		p, unit := parameterFor(name, parameters)
		switch {
		case slices.Contains(r.others, name):
			p = nil
		case p == nil && (name == "" || isRemark(name) || isIndex(i, name) && i < len(r.names)-1):
		case p == nil:
			return r.errorf(r.headerLine, "unknown column %s%s", quote(name), Suggest(name, known))
		case slices.Contains(r.columns, p):
			return r.errorf(r.headerLine, "column %s comes twice; keep one", p.Name)
		case unit != "" && !strings.EqualFold(unit, p.Unit):
			return r.errorf(r.headerLine, "column %s has a unit that is not converted; give the values%s, "+
				"under the name %s alone",
				quote(name), inUnit(p), p.Name)
		}
		r.columns, r.whole[p] = append(r.columns, p), &wholeNumbers{}
	}
	if r.others == nil && !slices.ContainsFunc(r.columns, func(p *sim.Parameter) bool { return p != nil }) {
		return r.errorf(0, "no header names a parameter; start with a line that names each column, from %s",
			strings.Join(known, ", "))
	}
	return nil
}

func inUnit(p *sim.Parameter) string {
	if p.Unit == "" {
		return " as plain numbers"
	}
	return " in " + p.Unit
}

func (r *pointRows) appendRow(row []float64, cells [][]byte, line int) ([]float64, error) {
	for i, cell := range cells {
		switch {
		case len(cell) == 0:
		case i >= len(r.columns) && r.commas:
			return nil, r.errorf(line, "%d cells under %d names; name every column, "+
				"and write numbers with a decimal point and no thousands separator", len(cells), len(r.columns))
		case i >= len(r.columns), r.names[i] == "" && (i > 0 || isFraction(cell)):
			return nil, r.errorf(line, "%s is in column %d, which has no name; name the column or remove it",
				quote(cell), i+1)
		}
	}
	for i, p := range r.columns {
		if p == nil {
			continue
		}
		value, err := r.value(p, cellAt(cells, i), line)
		if err != nil {
			return nil, err
		}
		row = append(row, value)
	}
	return row, nil
}

// isFraction is true of a number that cannot be a row's label.
func isFraction(cell []byte) bool {
	n, err := parseNumber(cell)
	return err == nil && (n.value < 0 || !isWhole(n.value))
}

var switchWords = map[string]float64{
	"true": 1, "false": 0, "t": 1, "f": 0, "yes": 1, "no": 0, "y": 1, "n": 0, "on": 1, "off": 0,
	"wahr": 1, "falsch": 0, "vrai": 1, "faux": 0, // as Excel saves them in German and French
}

func (r *pointRows) value(p *sim.Parameter, cell []byte, line int) (float64, error) {
	if len(cell) == 0 {
		return 0, r.errorf(line, "%s %w", p.Name, errEmpty)
	}
	switch p.Kind {
	case sim.Choice:
		// Never by index: nothing says whether the user counts from 0 or 1.
		if i := slices.Index(p.Choices, string(cell)); i >= 0 {
			return float64(i), nil
		}
		word := fold(string(cell))
		if i := slices.IndexFunc(p.Choices, func(choice string) bool { return fold(choice) == word }); i >= 0 {
			return float64(i), nil
		}
		return 0, r.errorf(line, "%s cannot be %s%s", p.Name, quote(cell), Suggest(string(cell), p.Choices))
	case sim.Switch:
		if value, ok := switchWords[strings.ToLower(string(cell))]; ok {
			return value, nil
		}
		if !isNumber(cell) {
			return 0, r.errorf(line, "%s cannot be %s; write true or false", p.Name, quote(cell))
		}
	}
	n, err := parseNumber(cell)
	// Among whole numbers, 1,000 is more likely a thousand than one.
	if err == nil && n.doubtful && p.Kind == sim.Integer && (n.mark == ',' || !isWhole(n.value)) {
		err = errThousands
	}
	if err != nil {
		return 0, r.errorf(line, "%s %s %w", p.Name, quote(cell), err)
	}
	r.marks.see(n, line, cell)
	if p.Kind == sim.Integer {
		if err := r.whole[p].see(n, r.origin, line, cell); err != nil {
			return 0, err
		}
	}
	if problem := Problem(p, n.value); problem != "" {
		if err := r.marks.check(r.origin, r.semicolons); err != nil && n.doubtful {
			return 0, err
		}
		return 0, r.errorf(line, "%s", problem)
	}
	return n.value, nil
}
