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

func isEntry(cell []byte) bool { return isAbsent(cell) || isNumber(cell) || isTrue(cell) }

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

// findLabels settles which row and which column are labels, if any.
func (m *matrixReader) findLabels() error {
	t := m.table
	if t.parquet {
		return m.findParquetLabels()
	}
	// A title fills one cell, where a row of labels fills several.
	for len(t.head)-t.replayed > 2 && m.isTitle(t.head[t.replayed], t.head[t.replayed+1:]) {
		title := t.head[t.replayed]
		t.note(title.line, "%s was skipped as a title", quote(strings.Join(columnNames(title.cells), " ")))
		t.replayed++
	}
	rows := t.head[t.replayed:]
	if len(rows) == 0 {
		return t.errorf(0, "the matrix has no rows")
	}
	top, body := rows[0], rows[1:]
	count := t.rowCount - t.replayed // of rows, with the top one
	margin := len(top.cells)         // a table may start further right in a sheet
	for _, r := range rows {
		margin = min(margin, max(0, slices.IndexFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 })))
		m.width = max(m.width, len(r.cells))
	}
	if isEdgeHeader(columnNames(top.cells)) {
		return t.errorf(top.line, "this is a list of edges, since its header names their ends; remove the key rows")
	}
	namedRows := slices.ContainsFunc(body, func(r row) bool { return !isEntry(cellAt(r.cells, margin)) })
	namedColumns := !allEntries(top.cells[min(margin+1, len(top.cells)):])
	corner := cellAt(top.cells, margin)
	// With numbers for labels, the corner is empty or a word, or the shape is one off a square.
	numberedBoth := !isNumber(corner) && !isTrue(corner) && areDistinct(top.cells[min(margin+1, len(top.cells)):]) &&
		(len(corner) == 0 || !namedRows && !namedColumns && !isEntry(corner))
	numberedColumns := areDistinct(top.cells[margin:]) && (count == len(top.cells)-margin+1 || namedRows && isEntry(corner))
	hasTop := namedColumns || numberedBoth || numberedColumns || namedRows && count == m.width-margin && areDistinct(top.cells[margin:])
	if hasTop {
		count--
		t.replayed++
	}
	hasSide := namedRows || numberedBoth || m.width-margin == count+1 && areDistinct(columnOf(t.head[t.replayed:], margin))
	if hasSide {
		m.labelColumn, m.first = margin, margin+1
	} else if hasTop {
		m.first = margin
	}
	m.width -= m.first
	if !hasTop {
		m.width = max(m.width, min(count, m.widthIfSparse(rows)))
		return nil
	}
	m.columnLabels, m.labelLine = top.cells[min(m.first, len(top.cells)):], top.line
	// R's write.table leaves out the corner, as does a header separated by blanks.
	if hasSide && len(corner) > 0 && len(top.cells)-margin == m.width {
		m.columnLabels = top.cells[margin:]
	}
	m.width = len(m.columnLabels)
	return nil
}

// widthIfSparse returns 0 if every row is written in full. Otherwise empty cells
// stand for zeros, and the matrix may be wider than its longest row.
func (m *matrixReader) widthIfSparse(rows []row) int {
	if slices.ContainsFunc(rows, func(r row) bool { return filled(r.cells) < len(r.cells) }) {
		return MaxNodes
	}
	return 0
}

func (m *matrixReader) isTitle(line row, below []row) bool {
	words := !slices.ContainsFunc(line.cells, isNumber) || !allEntries(line.cells[1:])
	labelsFollow := !allEntries(below[0].cells[min(1, len(below[0].cells)):])
	narrow := filled(line.cells) == 1 || len(line.cells) < len(below[0].cells)-1 || len(line.cells) > len(below[0].cells) &&
		filled(below[0].cells) == len(below[0].cells) && len(below[0].cells) == len(below[1].cells) && !m.table.commas
	return words && !allEntries(line.cells) && (narrow || labelsFollow && !isEdgeHeader(columnNames(line.cells)))
}

func isEdgeHeader(names []string) bool {
	plain := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return endRank(name) >= shortRank })
	return sourceNames.best(plain) != nil && targetNames.best(plain) != nil
}

// findParquetLabels takes the columns' names for labels, and pandas' index or a column of text for the rows'.
func (m *matrixReader) findParquetLabels() error {
	t := m.table
	if isEdgeHeader(t.names) {
		return t.errorf(0, "this is a list of edges, since its header names their ends; remove the key rows")
	}
	for i, name := range t.names {
		atEnd := i == 0 || i == len(t.names)-1
		if m.labelColumn < 0 && atEnd && (isIndex(1, name) || !allEntries(columnOf(t.head, i))) {
			m.labelColumn = i
		} else {
			m.columnLabels = append(m.columnLabels, []byte(name))
		}
	}
	if m.labelColumn == 0 {
		m.first = 1
	}
	m.width = len(m.columnLabels)
	return nil
}

func columnOf(rows []row, column int) (cells [][]byte) {
	for _, r := range rows {
		cells = append(cells, cellAt(r.cells, column))
	}
	return cells
}

func areDistinct(cells [][]byte) bool {
	seen := map[string]bool{"": true}
	for _, cell := range cells {
		if seen[string(cell)] {
			return false
		}
		seen[string(cell)] = true
	}
	return len(cells) > 1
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
	if count != m.width && (m.columnLabels == nil || m.labelColumn < 0) {
		return t.errorf(0, "the matrix has %d rows and %d columns; make it square, or label both its rows and its columns",
			count, m.width)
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
	if !t.parquet && len(cells) > m.first+m.width {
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
