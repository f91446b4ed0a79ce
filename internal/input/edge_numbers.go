package input

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

const noWeights = "this model's edges have no weights of their own, since its parameters set them"

// initCommand is the command that writes a circuit for a file.
func initCommand(path string) string {
	if strings.ContainsAny(path, " \t'&;()$*?<>|#!") {
		path = `"` + path + `"`
	}
	return "spikephase init mine.toml --from " + path
}

// orCircuit ends a message about a file that only a circuit can honour.
func orCircuit(path string) string {
	return ", or run the file as it is, as a circuit: " + initCommand(path)
}

// numberedEdges reads an edge table whose ids are the numbers of its nodes, and
// that holds nothing which would have to be ignored.
type numberedEdges struct {
	*edgeRows
	firstRow bool
	ids      wholeNumbers
}

func openNumberedEdges(path string) (*numberedEdges, error) {
	rows, err := openEdges(path, EdgeTableOptions{})
	var sheets *SheetError
	switch {
	case errors.Is(err, ErrMatrix):
		return nil, fmt.Errorf("%s: this looks like an adjacency matrix, "+
			"whose rows could be the sources or the targets; "+
			"list one edge a row%s --rows sources (or --rows targets, as in NEST and The Virtual Brain)",
			path, orCircuit(path))
	case errors.As(err, &sheets):
		return nil, fmt.Errorf("%s: the workbook has several sheets, %s; keep one%s --sheet NAME",
			path, quoteAll(sheets.Sheets), orCircuit(path))
	case err != nil:
		return nil, err
	}
	r := &numberedEdges{edgeRows: rows}
	if err := r.checkHeader(); err != nil {
		rows.close()
		return nil, err
	}
	return r, nil
}

func (r *numberedEdges) checkHeader() error {
	for i, name := range r.names {
		folded := fold(name)
		switch {
		case i == r.source, i == r.target, i == r.network:
		case name == "", isIndex(i, name), isRemark(name), folded == "id", folded == "edgeid":
		case weightName.MatchString(folded):
			return r.errorf(r.headerLine, "column %s cannot be honoured: %s; remove the column%s",
				quote(name), noWeights, orCircuit(r.path))
		default:
			return r.errorf(r.headerLine, "column %s cannot be honoured: "+
				"this model's edges have only a source and a target; remove the column%s",
				quote(name), orCircuit(r.path))
		}
	}
	return nil
}

// eachEdge calls visit with the ids of every edge, as they are written.
func (r *numberedEdges) eachEdge(visit func(source, target, line int) error) error {
	r.firstRow = true
	return r.each(func(cells [][]byte, line int) error {
		if len(cells) > 2 {
			if err := r.checkOtherCells(cells, line); err != nil {
				return err
			}
		}
		source, err := r.id("source", cellAt(cells, r.source), line)
		if err != nil && r.firstRow {
			err = r.orUnits(err, cells)
		}
		if err != nil {
			return err
		}
		target, err := r.id("target", cellAt(cells, r.target), line)
		if err != nil {
			return err
		}
		err = visit(source, target, line)
		r.firstRow = false
		return err
	})
}

func (r *numberedEdges) checkOtherCells(cells [][]byte, line int) error {
	for i, cell := range cells {
		switch {
		case i == r.source || i == r.target || len(cell) == 0 || string(cell) == "{}":
		case i == r.network:
			if err := r.checkNetwork(cell, line); err != nil {
				return err
			}
		case i < len(r.names) && r.names[i] != "": // a remark, or a row label
		case i < len(r.names) && i < min(r.source, r.target) && filled(cells[:i]) == 0: // a row label without a name
		case cell[0] == '{':
			return r.errorf(line, "the attributes %s cannot be honoured: %s; call write_edgelist with data=False%s",
				quote(cell), noWeights, orCircuit(r.path))
		default:
			return r.errorf(line, "%s has the extra value %s, perhaps a weight, and %s; "+
				"%skeep only source and target%s",
				quote(bytes.Join(cells, []byte(" "))), quote(cell), noWeights, r.indexHint(), orCircuit(r.path))
		}
	}
	return nil
}

// indexHint advises a header for row numbers, if the first column does count the rows.
func (r *numberedEdges) indexHint() string {
	weighted := func(first row) bool { return len(first.cells) != 3 || endsInWeight(first.cells) }
	bare := r.names == nil && r.market == nil
	if !bare || len(r.head) < 3 || !r.countsRows() || slices.ContainsFunc(r.head, weighted) {
		return ""
	}
	return "if the first column only numbers the rows, add the header index,source,target; otherwise "
}

func (r *numberedEdges) id(end string, cell []byte, line int) (int, error) {
	if id, ok := parseDigits(cell); ok {
		return id, r.ids.see(number{}, r.origin, line, cell)
	}
	n, err := parseNumber(cell)
	switch {
	case errors.Is(err, errEmpty):
		return 0, r.errorf(line, "the %s %w", end, err)
	case errors.Is(err, errNotNumber):
		return 0, r.errorf(line, "%s %s is not a node's number; number the nodes from 0, "+
			"separate every row's cells alike, and start a line that is no edge with #%s",
			end, quote(cell), orCircuit(r.path))
	case err == nil && n.doubtful && !isWhole(n.value):
		return 0, r.errorf(line, "%s %s %w", end, quote(cell), errThousands)
	case err != nil:
		return 0, r.errorf(line, "%s %s %w", end, quote(cell), err)
	case !isWhole(n.value) || n.value < 0 || n.value > math.MaxInt32:
		return 0, r.errorf(line, "%s %s is not a node's number; use whole numbers from 0 up to the size of the "+
			"network%s",
			end, quote(cell), orCircuit(r.path))
	}
	return int(n.value), r.ids.see(n, r.origin, line, cell)
}
