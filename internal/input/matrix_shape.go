package input

import (
	"errors"
	"slices"
	"strings"
)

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

// after returns a row without its first so many cells.
func after(cells [][]byte, count int) [][]byte { return cells[min(count, len(cells)):] }

// namesEnds is true of a header that only a list of edges has. R's V1, V2, V3 could be either's.
func namesEnds(names []string) bool {
	if len(names) > 1 && slices.ContainsFunc(names[1:], func(name string) bool { return endRank(name) < shortRank }) {
		return true
	}
	third := func(name string) bool { return slices.Contains([]string{"v3", "x3", "column3"}, fold(name)) }
	return edgeLayout(EdgeTableOptions{}).isComplete(names) && !slices.ContainsFunc(names, third)
}

// looksLikeMatrix is true if the rows hold numbers, after a label perhaps, and
// are either too long for a list or as many as their numbers.
func (t *table) looksLikeMatrix() bool {
	const longestList = 8
	if len(t.head) < 2 || namesEnds(t.names) {
		return false
	}
	if _, _, found := sharedLabels(t.head); found {
		return true
	}
	rows, labels := t.head, t.names
	if top := rows[0].cells; labels == nil {
		numbered := len(rows) > 3 && len(rows) == len(top)+1 && arePlaceholders(top)
		if numbered || !allEntries(after(top, 1)) {
			rows, labels = rows[1:], columnNames(top)
		}
	}
	first, width, matched := 0, 0, 0 // first is the first column of values
	if len(labels) > 0 && isIndex(0, labels[0]) {
		first = 1
	}
	for _, r := range rows {
		cells := r.cells
		if last := len(cells) - 1; t.parquet && last > 0 && isIndex(last, labels[last]) {
			cells = slices.Concat(cells[last:], cells[:last]) // pandas puts its index last
		}
		if len(cells) == 0 || !allEntries(cells[1:]) {
			return false
		}
		if !isEntry(cells[0]) {
			first = 1
		}
		if !isEntry(cells[0]) && slices.Contains(labels, string(cells[0])) {
			matched++
		}
		width = max(width, len(cells))
	}
	size := width - first
	if size == 3 && len(rows) == 3 && matched == 0 {
		return isSmallMatrix(rows, first)
	}
	return 2*matched > len(rows) || size > longestList || size > 3 && size == len(rows)
}

// isSmallMatrix tells three rows of three numbers from three weighted edges.
func isSmallMatrix(rows []row, first int) bool {
	binary, hollow, zeros := true, true, 0
	for i, r := range rows {
		hollow = hollow && isAbsent(cellAt(r.cells, first+i))
		for _, cell := range after(r.cells, first) {
			n, _ := parseNumber(cell)
			binary = binary && (n.value == 0 || n.value == 1)
			if isAbsent(cell) {
				zeros++
			}
		}
	}
	return binary || hollow || zeros > 4
}
