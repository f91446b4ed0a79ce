package input

import (
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
)

// The usual names of an edge's ends, once folded.
var (
	sourceName = regexp.MustCompile(`^((sources?|from|pre|presyn|presynaptic|src|sender|origin)(node|neuron|ant|cell)?(id|idx|index)?|(node|neuron|ant|v|x|column)1|i|u|0)$`)
	targetName = regexp.MustCompile(`^((targets?|to|post|postsyn|postsynaptic|dst|dest|destination|tgt|trg|receiver)(node|neuron|ant|cell)?(id|idx|index)?|(node|neuron|ant|v|x|column)2|j|v|1)$`)
	weightName = regexp.MustCompile(`weight|strength|^(w|value|v3|x3|2)$`)
)

var edgeLayout = layout{
	known: func(name string) bool {
		return sourceName.MatchString(fold(name)) || targetName.MatchString(fold(name))
	},
	rows:    "edges",
	maxRows: MaxEdges,
}

const (
	noWeights = "edges have no weights of their own, since the model's parameters set them"
	noMatrix  = "this looks like an adjacency matrix; list one edge a row, as numpy.argwhere(matrix) does"
)

// edgeRows reads the ids of an edge list as they are written.
type edgeRows struct {
	*table
	source, target int // columns
	network        int // the column network_id of an exported table, or -1
	firstNetwork   sighting

	firstRow bool
	ids      wholeNumbers
}

func openEdges(path string) (*edgeRows, error) {
	t, err := openTable(path, edgeLayout)
	if err != nil {
		return nil, err
	}
	r := &edgeRows{table: t, source: 0, target: 1, network: -1}
	if t.names != nil {
		err = r.readHeader()
	}
	if err != nil {
		t.close()
		return nil, err
	}
	return r, nil
}

func (r *edgeRows) readHeader() error {
	r.source, r.target = -1, -1
	for i, name := range r.names {
		var role *int
		switch folded := fold(name); {
		case name == "", isIndex(i, name), isRemark(name), folded == "id", folded == "edgeid":
			continue
		case sourceName.MatchString(folded):
			role = &r.source
		case targetName.MatchString(folded):
			role = &r.target
		case folded == "networkid":
			role = &r.network
		case r.matrix && !slices.ContainsFunc(r.names, isWordForEnd), len(r.names) > 8 && numbered(r.names[8]):
			return r.errorf(r.headerLine, noMatrix)
		case weightName.MatchString(folded):
			return r.errorf(r.headerLine, "column %s cannot be honoured: %s; remove the column", quote(name), noWeights)
		case r.source >= 0 && r.target >= 0:
			return r.errorf(r.headerLine, "column %s cannot be honoured: an edge has only a source and a target; remove the column", quote(name))
		default:
			return r.errorf(r.headerLine, "unknown column %s%s", quote(name), Suggest(name, []string{"source", "target"}))
		}
		if *role >= 0 {
			return r.errorf(r.headerLine, "columns %s and %s mean the same; keep one source and one target", quote(r.names[*role]), quote(name))
		}
		*role = i
	}
	if r.source < 0 || r.target < 0 {
		return r.errorf(r.headerLine, "the header %s lacks a source or a target; name the two columns source and target",
			quote(strings.Join(r.names, ",")))
	}
	return nil
}

// numbered is true of a name such as 7 or V7.
func numbered(name string) bool { return strings.TrimRight(name, "0123456789") != name }

func isWordForEnd(name string) bool { return edgeLayout.known(name) && !numbered(name) }

// each calls visit with every edge.
func (r *edgeRows) each(visit func(source, target, line int) error) error {
	for r.firstRow = true; ; r.firstRow = false {
		cells, line, err := r.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if len(cells) > 2 {
			if err := r.checkOtherCells(withoutEmptyAttributes(cells), line); err != nil {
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
		if err := visit(source, target, line); err != nil {
			return err
		}
	}
}

func (r *edgeRows) checkOtherCells(cells [][]byte, line int) error {
	if r.names == nil && r.firstRow {
		// A table that starts further right in a sheet has empty columns first.
		r.source = slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
		r.source = min(r.source, len(cells)-2)
		r.target = r.source + 1
	}
	for i, cell := range cells {
		switch {
		case i == r.source || i == r.target || len(cell) == 0:
		case i == r.network:
			if r.firstNetwork.keepFirst(line, cell); r.firstNetwork.cell != string(cell) {
				return r.errorf(line, "network_id is %s here but %s in %s; keep the rows of one network",
					quote(cell), quote(r.firstNetwork.cell), r.place(r.firstNetwork.line))
			}
		case i < len(r.names) && (i == 0 || r.names[i] != ""): // a row label or a remark
		case cell[0] == '{':
			return r.errorf(line, "the attributes %s cannot be honoured: %s; call write_edgelist with data=False", quote(cell), noWeights)
		case r.matrix && r.names == nil:
			return r.errorf(line, noMatrix)
		default:
			return r.errorf(line, "%s has the extra value %s, perhaps a weight, and %s; keep only source and target, "+
				"and if the first column numbers the rows, add the header index,source,target",
				quote(bytes.Join(cells, []byte(" "))), quote(cell), noWeights)
		}
	}
	return nil
}

func (r *edgeRows) id(end string, cell []byte, line int) (int, error) {
	if id, ok := parseDigits(cell); ok {
		return id, r.ids.see(number{}, r.origin, line, cell)
	}
	n, err := parseNumber(cell)
	switch {
	case errors.Is(err, errEmpty):
		return 0, r.errorf(line, "the %s %w", end, err)
	case errors.Is(err, errNotNumber):
		return 0, r.errorf(line, "%s %s is not a node's number; number the nodes from 0, separate every row's cells alike, "+
			"and start a line that is no edge with #", end, quote(cell))
	case err == nil && n.doubtful && n.value != math.Trunc(n.value):
		return 0, r.errorf(line, "%s %s %w", end, quote(cell), errThousands)
	case err != nil:
		return 0, r.errorf(line, "%s %s %w", end, quote(cell), err)
	case n.value != math.Trunc(n.value) || n.value < 0 || n.value > math.MaxInt32:
		return 0, r.errorf(line, "%s %s is not a node's number; use whole numbers from 0 up to the size of the network", end, quote(cell))
	}
	return int(n.value), r.ids.see(n, r.origin, line, cell)
}
