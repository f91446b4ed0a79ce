package input

import (
	"slices"
	"strings"
)

const listNotMatrix = "this is a list of edges, since its header names their ends; rows is only for a matrix"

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
	if isEdgeHeader(columnNames(rows[0].cells)) {
		return t.errorf(rows[0].line, listNotMatrix)
	}
	m.labelsByShape(rows)
	return nil
}

// labelsByShape finds labels that the two sides do not share: those of one side
// alone, of a block between two groups, or numbers.
func (m *matrixReader) labelsByShape(rows []row) {
	t := m.table
	left := margin(rows)
	top, body := after(rows[0].cells, left), rows[1:]
	corner := cellAt(top, 0)
	height, width := t.rowCount-t.replayed, 0 // with any labels
	for _, r := range rows {
		width = max(width, len(r.cells)-left)
	}

	namedRows, namedColumns := mostlyText(columnOf(body, left)), mostlyText(after(top, 1))
	// Numbers are labels if they are distinct, and the corner or the shape gives them away.
	freeCorner := len(corner) == 0 || !isEntry(corner) && !namedRows
	numberedBoth := freeCorner && areDistinct(after(top, 1))
	tooHigh := height == len(top)+1 || namedRows && (isEntry(corner) || height == width)
	hasTop := namedColumns || numberedBoth || tooHigh && areDistinct(top)
	if hasTop {
		height--
		t.replayed++
	}
	tooWide := width == height+1
	hasSide := namedRows || numberedBoth && !namedColumns || len(corner) == 0 && namedColumns ||
		tooWide && areDistinct(columnOf(t.head[t.replayed:], left))

	m.first, m.width = left, width
	if hasSide {
		m.labelColumn, m.first, m.width = left, left+1, width-1
	}
	if !hasTop {
		// Where empty cells stand for zeros, the matrix may be wider than its longest row.
		if !hasSide {
			m.first, m.width = 0, width+left
		}
		if slices.ContainsFunc(rows, func(r row) bool { return filled(r.cells) < len(r.cells) }) {
			m.width = max(m.width, height)
		}
		return
	}
	m.columnLabels, m.labelLine = after(rows[0].cells, m.first), rows[0].line
	// R's write.table leaves out the corner, as does a header separated by blanks.
	if hasSide && len(corner) > 0 && len(top) == m.width {
		m.columnLabels = top
	}
	m.width = len(m.columnLabels)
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

// isTitle is true of a line of words that cannot be the columns' labels.
func (m *matrixReader) isTitle(line row, below []row) bool {
	if !mostlyText(line.cells) || isEdgeHeader(columnNames(line.cells)) {
		return false
	}
	next := below[0].cells
	tooShort := filled(line.cells) == 1 || len(line.cells) < len(next)-1
	tooLong := m.table.blanks && len(line.cells) > len(next) && len(next) == len(below[1].cells)
	labelsFollow := mostlyText(after(next, margin(below)+1))
	return tooShort || tooLong || labelsFollow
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
		return t.errorf(0, listNotMatrix)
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
