package input

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// The two ways that a matrix's rows can go.
const (
	RowsAreSources = "sources"
	RowsAreTargets = "targets"
)

// ErrMatrix is the refusal to guess which way a matrix's rows go.
var ErrMatrix = errors.New(`this looks like an adjacency matrix; say which way its rows go, with rows = "sources" ` +
	`(as in networkx) or rows = "targets" (as in NEST and The Virtual Brain); ` +
	`if it is a list of edges, give it a header that starts with source,target`)

func isZero(cell []byte) bool {
	if len(cell) == 1 {
		return cell[0] == '0'
	}
	n, err := parseNumber(cell)
	return err == nil && n.value == 0
}

// isAbsent is true of a matrix's cell that is no edge.
func isAbsent(cell []byte) bool {
	return len(cell) == 0 || isZero(cell) || isMissing(cell) || strings.EqualFold(string(cell), "false")
}

func isTrue(cell []byte) bool { return strings.EqualFold(string(cell), "true") }

// isEntry is true of a value, even a faulty one, as opposed to a label.
func isEntry(cell []byte) bool {
	_, err := parseNumber(cell)
	return !errors.Is(err, errNotNumber) || isAbsent(cell) || isTrue(cell)
}

// mostlyText is true of labels, and false of values among which a few are mistyped.
func mostlyText(cells [][]byte) bool {
	text := 0
	for _, cell := range cells {
		if !isEntry(cell) {
			text++
		}
	}
	return 2*text > filled(cells)
}

func allEntries(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool { return !isEntry(cell) })
}

// looksLikeMatrix is true if the rows hold numbers, after a label perhaps, and
// are either too long for a list or as many as their numbers.
func (t *table) looksLikeMatrix() bool {
	isWordForEnd := func(name string) bool { return endRank(name) < shortRank }
	if len(t.head) < 2 || slices.ContainsFunc(t.names[min(1, len(t.names)):], isWordForEnd) {
		return false
	}
	if edgeLayout(EdgeTableOptions{}).isComplete(t.names) && !slices.ContainsFunc(t.names, func(name string) bool {
		return fold(name) == "v3" || fold(name) == "x3" || fold(name) == "column3"
	}) {
		return false
	}
	if _, _, found := sharedLabels(t.head); found {
		return true
	}
	rows, labels := t.head, t.names
	if labels == nil && !allEntries(rows[0].cells[min(1, len(rows[0].cells)):]) {
		rows, labels = rows[1:], columnNames(rows[0].cells)
	}
	if labels == nil && len(rows) == len(rows[0].cells)+1 && len(rows) > 3 && arePlaceholders(rows[0].cells) {
		rows = rows[1:]
	}
	width, labelled, matched := 0, len(labels) > 0 && isIndex(0, labels[0]), 0
	for _, r := range rows {
		values := slices.Clone(r.cells)
		if t.parquet {
			values = slices.DeleteFunc(values, func(cell []byte) bool { return slices.Contains(labels, string(cell)) && !isEntry(cell) })
		}
		if len(values) == 0 || !allEntries(values[1:]) {
			return false
		}
		if label := values[0]; !isEntry(label) {
			labelled = true
			if slices.Contains(labels, string(label)) {
				matched++
			}
		}
		width = max(width, len(values))
	}
	first := 0
	if labelled {
		first = 1
	}
	size := width - first
	switch {
	case 2*matched > len(rows), size > 8:
		return true
	case size == 3 && len(rows) == 3:
		return isSmallMatrix(rows, first)
	}
	return size > 3 && size == len(rows)
}

// isSmallMatrix tells three rows of three numbers from three weighted edges.
func isSmallMatrix(rows []row, first int) bool {
	binary, hollow := true, true
	for i, r := range rows {
		hollow = hollow && isAbsent(cellAt(r.cells, first+i))
		for _, cell := range r.cells[first:] {
			n, _ := parseNumber(cell)
			binary = binary && (n.value == 0 || n.value == 1)
		}
	}
	return binary || hollow
}

// A matrixReader turns the cells of a matrix that are not zero into edges.
type matrixReader struct {
	table        *table
	columnLabels [][]byte // nil if there are none
	labelLine    int
	labelColumn  int // holds the rows' labels, or is -1
	first        int // the first column of values
	width        int // the number of those

	ids           *idSet
	columnIDs     []int32
	rows, columns []int32
	weights       *Column
}

func readMatrix(path string, o EdgeTableOptions) (*EdgeTable, error) {
	t, err := openTable(path, layout{named: true, sheet: o.Sheet, rows: edgesNoun, maxRows: MaxEdges})
	if err != nil {
		return nil, err
	}
	defer t.close()
	if isMatrixMarket(t.comments) {
		return readEdgeList(path, o)
	}
	if o.Source != "" || o.Target != "" {
		return nil, t.errorf(0, "rows is for a matrix, and source and target are for a list of edges; remove one or the other")
	}
	at := newPlaces(t, 0)
	m := &matrixReader{table: t, ids: newIDSet(t), labelColumn: -1, weights: newColumn("weight", at, 0)}
	if err := m.findLabels(); err != nil {
		return nil, err
	}
	if err := m.read(at); err != nil {
		return nil, err
	}
	if err := m.ids.checkLongIDs(); err != nil {
		return nil, err
	}
	if _, err := m.weights.Numbers(); err != nil {
		return nil, err
	}
	edges := &EdgeTable{
		Names: m.ids.names, Source: m.rows, Target: m.columns, Columns: map[string]*Column{},
		Others: []string{m.weights.Name}, Matrix: true, Notes: t.notes, places: at,
	}
	if o.Rows == RowsAreTargets {
		edges.Source, edges.Target = edges.Target, edges.Source
	}
	for _, name := range o.wanted(edges.Others) {
		if _, err := findColumn(t, edges.Others, name); err != nil {
			return nil, err
		}
		edges.Columns[name] = m.weights
	}
	return edges, nil
}

// labelColumns gives each column its id. Without labels, that is its row's, or its number from 0.
func (m *matrixReader) labelColumns() error {
	for i, label := range m.columnLabels {
		id, err := m.ids.number("column's label", label, m.labelLine)
		if err != nil {
			return err
		}
		if int(id) != i {
			return m.table.errorf(m.labelLine, "two columns are labelled %s; give each node one column", quote(label))
		}
		m.columnIDs = append(m.columnIDs, id)
	}
	return nil
}

// arePlaceholders is true of the labels that R and pandas make up: V1, V2... or 0, 1...
func arePlaceholders(labels [][]byte) bool {
	for _, form := range []struct {
		prefix string
		first  int
	}{{"", 0}, {"", 1}, {"V", 1}, {"X", 1}} {
		same := true
		for i, label := range labels {
			same = same && string(label) == form.prefix+strconv.Itoa(form.first+i)
		}
		if same {
			return true
		}
	}
	return false
}

func (m *matrixReader) read(at *places) error {
	t := m.table
	// Made-up labels on one side give way to the labels on the other.
	if m.labelColumn >= 0 {
		side := columnOf(t.head[t.replayed:], m.labelColumn)
		shared := len(side) > 0 && slices.ContainsFunc(m.columnLabels, func(label []byte) bool { return string(label) == string(side[0]) })
		switch {
		case shared || m.columnLabels == nil:
		case arePlaceholders(m.columnLabels):
			m.columnLabels = nil
		case arePlaceholders(side):
			m.labelColumn = -1
		}
	}
	if err := m.labelColumns(); err != nil {
		return err
	}
	count := 0
	rowLines := map[int32]int{}
	err := t.each(func(cells [][]byte, line int) error {
		if m.isBorder(cells) {
			return nil
		}
		id, err := m.rowID(cells, count, line)
		if err != nil {
			return err
		}
		if earlier, seen := rowLines[id]; seen {
			return t.errorf(line, "%s labels this row and %s; give each node one row", quote(m.ids.names[id]), t.place(earlier))
		}
		rowLines[id] = line
		count++
		return m.addRow(id, cells, line, at)
	})
	if err != nil {
		return err
	}
	if err := m.checkLabels(rowLines); err != nil {
		return err
	}
	if count != m.width && (m.columnLabels == nil || m.labelColumn < 0) {
		return t.errorf(0, "the matrix has %d rows and %d columns; make it square, or label both its rows and its columns",
			count, m.width)
	}
	return nil
}

// checkLabels refuses totals, and a node that is spelt one way as a row and another as a column.
func (m *matrixReader) checkLabels(rowLines map[int32]int) error {
	onlyColumns := map[string]string{}
	for id, name := range m.ids.names {
		line, isRow := rowLines[int32(id)]
		if !isRow {
			onlyColumns[fold(name)], line = name, m.labelLine
		}
		if err := m.table.checkNotTotals(name, line); err != nil {
			return err
		}
		if other, found := onlyColumns[fold(name)]; found && id >= len(m.columnIDs) {
			return m.table.errorf(line, "this row is labelled %s, but its column %s; spell them alike", quote(name), quote(other))
		}
	}
	return nil
}

// rowID returns the node of a row. Without labels, rows and columns are the same nodes in the same order.
func (m *matrixReader) rowID(cells [][]byte, row, line int) (int32, error) {
	switch {
	case m.labelColumn >= 0:
		return m.ids.number("row's label", cellAt(cells, m.labelColumn), line)
	case row < len(m.columnIDs):
		return m.columnIDs[row], nil
	}
	return m.ids.number("row's label", []byte(strconv.Itoa(row)), line)
}

func (m *matrixReader) addRow(id int32, cells [][]byte, line int, at *places) error {
	t := m.table
	// A large sheet may repeat the row's label on the right.
	if end := m.first + m.width; len(cells) > end && slices.ContainsFunc(cells[end:], isNumber) && !t.parquet {
		return t.tooManyCells(cells, m.first+m.width, line)
	}
	if t.blanks && len(cells) < m.first+m.width {
		return t.errorf(line, "this row has %d cells, where others have %d; write a 0 for each pair without an edge",
			len(cells), m.first+m.width)
	}
	for column := range m.width {
		cell := cellAt(cells, m.first+column)
		if isAbsent(cell) {
			continue
		}
		if isTrue(cell) {
			cell = []byte("1")
		}
		if len(m.rows) == MaxEdges {
			return edgeLayout(EdgeTableOptions{}).tooLong(t.origin)
		}
		// Columns were numbered first, or else they are numbered as the rows are.
		m.rows, m.columns = append(m.rows, id), append(m.columns, int32(column))
		at.add(line)
		if err := m.weights.addText(cell, line); err != nil {
			return err
		}
	}
	return nil
}
