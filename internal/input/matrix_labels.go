package input

import (
	"slices"
	"strings"
)

// findLabels settles which row and which column are labels, if any.
func (m *matrixReader) findLabels() error {
	t := m.table
	if t.parquet {
		return m.findParquetLabels()
	}
	if top, side, found := sharedLabels(t.head); found {
		m.takeSharedLabels(top, side)
		return nil
	}
	for t.replayed < mostTitles && len(t.head)-t.replayed > 2 && m.isTitle(t.head[t.replayed], t.head[t.replayed+1:]) {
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
	margin := margin(rows)
	for _, r := range rows {
		m.width = max(m.width, len(r.cells))
	}
	if isEdgeHeader(columnNames(top.cells)) {
		return t.errorf(top.line, "this is a list of edges, since its header names their ends; remove the key rows")
	}
	namedRows := mostlyText(columnOf(body, margin))
	namedColumns := mostlyText(top.cells[min(margin+1, len(top.cells)):])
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

// mostTitles bounds the rows above a matrix's labels, and the columns to their left.
const mostTitles = 8

// sharedLabels finds a row and a column that hold the same names. Published
// sheets have titles and the names of groups outside them.
func sharedLabels(rows []row) (top, side int, found bool) {
	most := 0
	for i, r := range rows[:min(len(rows), mostTitles)] {
		places := map[string]int{}
		for column, cell := range r.cells {
			if !isEntry(cell) {
				places[string(cell)] = column
			}
		}
		for column := range mostTitles {
			shared := map[string]bool{}
			for _, below := range rows[i+1:] {
				label := string(cellAt(below.cells, column))
				if places[label] > column && isEntry(cellAt(below.cells, column+1)) {
					shared[label] = true
				}
			}
			if len(shared) > most && len(shared) > 2 && 2*len(shared) > len(rows)-i-1 {
				top, side, most = i, column, len(shared)
			}
		}
	}
	return top, side, most > 0
}

func (m *matrixReader) takeSharedLabels(top, side int) {
	t := m.table
	labels := t.head[top]
	t.replayed = top + 1
	m.labelColumn, m.first, m.labelLine = side, side+1, labels.line
	m.columnLabels = labels.cells[m.first:]
	// R's write.table leaves out the corner, as does a header separated by blanks.
	longer := func(r row) bool { return len(r.cells) == len(labels.cells)+1 && isEntry(r.cells[len(labels.cells)]) }
	if side == 0 && len(labels.cells[0]) > 0 && slices.ContainsFunc(t.head[top+1:], longer) {
		m.columnLabels = labels.cells
	}
	m.width = len(m.columnLabels)
}

// isBorder is true of a row without values that has no label either: the labels
// again below a large sheet, or the name of a group.
func (m *matrixReader) isBorder(cells [][]byte) bool {
	if m.labelColumn < 0 || m.columnLabels == nil || len(cellAt(cells, m.labelColumn)) > 0 {
		return false
	}
	return !slices.ContainsFunc(cells, isNumber)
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
	next := below[0].cells[margin(below):]
	labelsFollow := mostlyText(next[min(1, len(next)):])
	narrow := filled(line.cells) == 1 || len(line.cells) < len(below[0].cells)-1 || len(line.cells) > len(below[0].cells) &&
		filled(below[0].cells) == len(below[0].cells) && len(below[0].cells) == len(below[1].cells) && !m.table.commas
	return words && mostlyText(line.cells) && (narrow || labelsFollow && !isEdgeHeader(columnNames(line.cells)))
}

// margin counts the empty columns to the left of a table.
func margin(rows []row) int {
	least := len(rows[0].cells)
	for _, r := range rows {
		least = min(least, max(0, slices.IndexFunc(r.cells, func(cell []byte) bool { return len(cell) > 0 })))
	}
	return least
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
