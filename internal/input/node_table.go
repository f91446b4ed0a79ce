package input

import (
	"regexp"
	"slices"
)

// A NodeTable is the rows of a file with one node each, in its order.
type NodeTable struct {
	Names    []string
	IDColumn string
	Columns  []*Column // the others, in order, without row numbers
	Notes    []string

	places *places
}

// Place names a row in a message, as in "cells.csv, line 12".
func (t *NodeTable) Place(row int) string { return t.places.where(row) }

// idNames match the usual names of a column of ids, once folded; the plainest first.
var idNames = []*regexp.Regexp{
	regexp.MustCompile(`^` + nodeWords + `(id|gid|skid)$`),
	regexp.MustCompile(`^` + nodeWords + `name$`),
	regexp.MustCompile(`^(node|neuron|cell|vertex|label)s?$`),
}

// ReadNodeTable reads a table of nodes. It finds the column of ids by its name if
// idColumn is "", and refuses ids that are empty, repeated or rounded.
func ReadNodeTable(path, idColumn, sheet string) (*NodeTable, error) {
	known := func(name string) bool {
		if idColumn != "" {
			return fold(name) == fold(idColumn)
		}
		return slices.ContainsFunc(idNames, func(usual *regexp.Regexp) bool { return usual.MatchString(fold(name)) })
	}
	t, err := openTable(path, layout{
		known: known, complete: func(names []string) bool { return slices.ContainsFunc(names, known) },
		doubtful: func(name string) bool { return idColumn == "" && idNames[len(idNames)-1].MatchString(fold(name)) },
		named:    true, sheet: sheet, rows: "nodes", maxRows: MaxNodes,
	})
	if err != nil {
		return nil, err
	}
	defer t.close()
	names := nodeColumnNames(t)
	idAt, err := findIDColumn(t, names, idColumn)
	if err != nil {
		return nil, err
	}

	nodes := &NodeTable{IDColumn: names[idAt], places: newPlaces(t, 1)}
	set := newIDSet(t)
	ids := set.column("id", idAt, 0)
	feeds := []feed{{idAt, ids}}
	for i, name := range names {
		if i == idAt || isRowNumbers(t, i) {
			continue
		}
		if slices.Index(names, name) != i {
			return nil, t.errorf(t.headerLine, "two columns are named %s; rename one", quote(name))
		}
		column := newColumn(name, nodes.places, 0)
		nodes.Columns, feeds = append(nodes.Columns, column), append(feeds, feed{i, column})
	}
	if t.parquet {
		err = t.pourColumns(feeds)
	} else {
		err = t.each(func(cells [][]byte, line int) error {
			if len(cells) > len(names) {
				return t.tooManyCells(cells, len(names), line)
			}
			return pourRow(feeds, cells, line, nodes.places)
		})
	}
	if err != nil {
		return nil, err
	}
	if err := set.checkLongIDs(); err != nil {
		return nil, err
	}
	for row, id := range ids.ids {
		if int(id) != row {
			return nil, t.errorf(nodes.places.line(row), "the id %s is also in %s; give each node one row",
				quote(set.names[id]), t.place(set.lines[id]))
		}
	}
	if len(set.names) == 0 {
		return nil, t.errorf(0, "there are no nodes below the header; add a row for each")
	}
	last := len(set.names) - 1
	if err := t.checkNotTotals(set.names[last], set.lines[last]); err != nil {
		return nil, err
	}
	nodes.Names, nodes.Notes = set.names, t.notes
	return nodes, nil
}

// nodeColumnNames names every column. A first row without numbers is the header, whatever it says.
func nodeColumnNames(t *table) []string {
	if t.names == nil && len(t.head) > 0 && !slices.ContainsFunc(t.head[0].cells, isNumber) {
		t.setHeader(t.head[0].cells, t.head[0].line)
		t.head = t.head[1:]
	}
	names := slices.Clone(t.names)
	for _, r := range t.head {
		for t.names == nil && len(names) < len(r.cells) {
			names = append(names, "")
		}
	}
	for i, name := range names {
		if name == "" {
			names[i] = unnamed(i)
		}
	}
	return names
}

// isRowNumbers is true of the row labels of pandas or R, and of a column with neither a name nor values.
func isRowNumbers(t *table, column int) bool {
	if column >= len(t.names) {
		return false
	}
	name := t.names[column]
	if name == "" && filled(columnOf(t.head, column)) == 0 {
		return true
	}
	coordinate := fold(name) == "x" || fold(name) == "row"
	return isIndex(column, name) && t.holdsNumbers(column) && (!coordinate || column == 0 && t.countsRows())
}

func findIDColumn(t *table, names []string, given string) (int, error) {
	if given != "" {
		return findColumn(t, names, given)
	}
	for _, pattern := range idNames {
		matches := func(name string) bool { return pattern.MatchString(fold(name)) }
		at := slices.IndexFunc(names, matches)
		if at >= 0 && slices.ContainsFunc(names[at+1:], matches) {
			break
		}
		if at >= 0 {
			return at, nil
		}
	}
	// Without such a name, the ids are a frame's index, or the first column of a bare table.
	for i, name := range t.names {
		if isIndex(i, name) && fold(name) != "x" {
			return i, nil
		}
	}
	if t.names == nil && len(names) > 0 {
		return 0, nil
	}
	return 0, t.errorf(t.headerLine, "it is not plain which column holds the ids, among %s; "+
		"name it with id = \"...\", "+
		"or add a header if the table has none", quoteAll(names))
}
