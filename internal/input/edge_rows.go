package input

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// edgeRows is an edge table whose columns are known. Circuits read it by the
// names of its nodes, and the other models by their numbers.
type edgeRows struct {
	*table
	columnNames    []string // of every column, named in the file or not
	source, target int
	network        int // the column network_id of an exported table, or -1
	firstNetwork   sighting
	attributes     int           // the first of the columns that are networkx's attributes
	undirected     bool          // the file says so
	market         *matrixMarket // nil for any other format
	expanded       [][]byte
}

var (
	// SNAP writes "Undirected graph", and KONECT "sym".
	saysUndirected = regexp.MustCompile(`(?i)\bundirected\b|^%\s*sym\s|\bdirected\W+(false|no|0)\b`)
	saysOtherwise  = regexp.MustCompile(
		`(?i)\b(not|from|was|if)\b.*undirected|undirected\W+(false|no|0)\b|\bdirected\s+(graph|edges|network|version)`)
	targetFirst = regexp.MustCompile(`(?i)\b(target|post)\w*\b.*\b(source|pre)(\b|syn|_)`)
)

// declaresUndirected is true if a comment says so, or a column of types, as Gephi writes it.
func (t *table) declaresUndirected() bool {
	for _, comment := range t.comments {
		if saysUndirected.MatchString(comment) && !saysOtherwise.MatchString(comment) {
			return true
		}
	}
	column := slices.IndexFunc(t.names, func(name string) bool { return fold(name) == "type" })
	directed := func(cell []byte) bool { return fold(string(cell)) != "undirected" }
	return column >= 0 && len(t.head) > 0 && !slices.ContainsFunc(columnOf(t.head, column), directed)
}

func openEdges(path string, o EdgeTableOptions) (*edgeRows, error) {
	t, err := openTable(path, edgeLayout(o))
	if err != nil {
		return nil, err
	}
	r := &edgeRows{table: t, network: -1, undirected: t.declaresUndirected()}
	if err := r.findColumns(o); err != nil {
		t.close()
		return nil, err
	}
	return r, nil
}

func (r *edgeRows) findColumns(o EdgeTableOptions) (err error) {
	if isMatrixMarket(r.comments) {
		return r.startMatrixMarket(o)
	}
	if err := r.checkShape(o); err != nil {
		return err
	}
	if r.names == nil {
		r.nameColumns()
	}
	if at := slices.IndexFunc(r.comments, targetFirst.MatchString); at >= 0 && r.names == nil && o.Source == "" {
		r.note(0, "the comment %s names a target before a source, but is no header, so the first column is read as "+
			"the source; if it is the target, add the header target,source", quote(r.comments[at]))
	}
	for i, name := range r.names {
		if name == "" {
			name = unnamed(i)
		}
		r.columnNames = append(r.columnNames, name)
	}
	r.findAttributes()
	if r.source, err = r.findEnd("source", o.Source, sourceNames); err != nil {
		return err
	}
	if r.target, err = r.findEnd("target", o.Target, targetNames); err != nil {
		return err
	}
	if r.source == r.target {
		return r.errorf(r.headerLine, "column %s is both the source and the target; name two columns",
			quote(r.columnNames[r.source]))
	}
	r.network = slices.IndexFunc(r.names, func(name string) bool { return fold(name) == "networkid" })
	return r.checkIndex()
}

// checkShape refuses a table that is no list of edges.
func (r *edgeRows) checkShape(o EdgeTableOptions) error {
	if isTypeTable(r.names) {
		return r.errorf(r.headerLine, "this is SONATA's table of types, which lists no edges; "+
			"they are in the HDF5 file "+
			"beside it, so save its source_node_id and target_node_id as CSV or Parquet")
	}
	if o.Source != "" || o.Target != "" {
		return nil
	}
	if r.names == nil && r.isTransposed() {
		return r.errorf(0, "the sources and the targets seem to be rows here, as numpy.savetxt(path, [S.i, "+
			"S.j]) writes them; save one edge a row, with numpy.savetxt(\"edges.txt\", numpy.loadtxt(%q).T)", r.path)
	}
	if r.names == nil && r.isRagged() {
		return r.errorf(0, "the rows differ in length, as in an adjacency list; save one edge a row, "+
			"with networkx.write_edgelist(networkx.read_adjlist(%q, create_using=networkx.DiGraph), \"edges.txt\")",
			r.path)
	}
	if r.looksLikeMatrix() {
		return r.errorf(0, "%w", ErrMatrix)
	}
	return nil
}

// isTransposed is true of a few long rows, of which the first two hold ids.
func (r *edgeRows) isTransposed() bool {
	if len(r.head) < 2 || len(r.head) > 4 || len(r.head[0].cells) <= max(4, len(r.head)+1) {
		return false
	}
	notID := func(cell []byte) bool { return !isNumber(cell) || isFraction(cell) }
	first, second := r.head[0].cells, r.head[1].cells
	return len(first) == len(second) && !slices.ContainsFunc(first, notID) && !slices.ContainsFunc(second, notID)
}

// isRagged is true of rows of three lengths or more, without empty cells to explain it.
func (r *edgeRows) isRagged() bool {
	lengths := map[int]bool{}
	for _, row := range r.head {
		lengths[len(withoutAttributes(row.cells))] = true
	}
	return r.blanks && len(lengths) > 2
}

// nameColumns names the columns of a table without a header: source, target,
// then weight and delay if they hold numbers, then column_5 and so on.
func (r *edgeRows) nameColumns() {
	width, first := 2, 0
	for i, row := range r.head {
		cells := withoutAttributes(row.cells)
		width = max(width, len(cells))
		// A table that starts further right in a sheet has empty columns first.
		if i == 0 && len(cells) > 2 {
			first = slices.IndexFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
			first = max(0, min(first, len(cells)-2))
		}
	}
	if width > 2 && len(r.head) > 1 && r.countsRows() && !r.holdsNumbers(1) && !r.holdsNumbers(2) {
		first = 1 // row numbers before names
	}
	for i := range width {
		r.columnNames = append(r.columnNames, unnamed(i))
	}
	r.columnNames[first], r.columnNames[first+1] = "source", "target"
	for i, name := range []string{"weight", "delay"} {
		column := first + 2 + i
		if column >= width || !r.holdsNumbers(column) {
			break
		}
		r.columnNames[column] = name
	}
}

// checkIndex refuses the header index,source,target above a source, a target and a weight.
func (r *edgeRows) checkIndex() error {
	if len(r.names) != 3 || fold(r.names[0]) != "index" || r.parquet {
		return nil
	}
	seen := map[string]bool{}
	previous := -1
	for _, row := range r.head {
		label := cellAt(row.cells, 0)
		n, _ := parseDigits(label)
		// Joining two frames of pandas repeats their labels, in runs.
		restarted := n == previous+1 || n == 0 && previous > 0
		repeated := seen[string(label)] && (r.headerAdded || !restarted)
		if repeated || endsInWeight(row.cells) || r.headerAdded && !r.countsRows() {
			return r.errorf(row.line, "the header calls the first column %s, but it does not number the rows; "+
				"if the columns are a source, a target and a weight, write the header source,target,weight",
				quote(r.names[0]))
		}
		seen[string(label)], previous = true, n
	}
	if !r.countsRows() {
		r.note(r.headerLine, "column %s is ignored as the rows' labels, although it does not count them; "+
			"if it holds the sources, write the header source,target,weight", quote(r.names[0]))
	}
	return nil
}

// endsInWeight is true of a row such as 0 1 3.0, whose third cell is not written like an id.
func endsInWeight(cells [][]byte) bool {
	return isDigits(cellAt(cells, 1)) && isNumber(cellAt(cells, 2)) && !isDigits(cellAt(cells, 2))
}

// attribute matches one entry of the dictionary that networkx writes after an edge.
var attribute = regexp.MustCompile(
	`['"]([^'"]*)['"]:\s*(?:np\.\w+\()?(?:'([^']*)'|"([^"]*)"|(\[[^\]]*\]|\([^)]*\)|[^,})]*))`)

// findAttributes gives a column to each attribute of the first rows.
func (r *edgeRows) findAttributes() {
	r.attributes = len(r.columnNames)
	for _, row := range r.head {
		for _, entry := range attribute.FindAllSubmatch(r.attributesOf(row.cells), -1) {
			if name := string(entry[1]); !slices.Contains(r.columnNames[r.attributes:], name) {
				r.columnNames = append(r.columnNames, name)
			}
		}
	}
}

func (r *edgeRows) attributesOf(cells [][]byte) []byte {
	if len(cells) != r.attributes+1 || !bytes.HasPrefix(cells[r.attributes], []byte("{")) {
		return nil
	}
	return cells[r.attributes]
}

// expand gives a row a cell for each of its attributes, and refuses cells that have no column.
func (r *edgeRows) expand(cells [][]byte, line int) ([][]byte, error) {
	if len(cells) <= r.attributes {
		return cells, nil
	}
	attributes := r.attributesOf(cells)
	if attributes == nil {
		return nil, r.tooManyCells(cells, r.attributes, line)
	}
	r.expanded = append(r.expanded[:0], cells[:r.attributes]...)
	r.expanded = append(r.expanded, make([][]byte, len(r.columnNames)-r.attributes)...)
	for _, entry := range attribute.FindAllSubmatch(attributes, -1) {
		at := slices.Index(r.columnNames[r.attributes:], string(entry[1]))
		if at < 0 {
			return nil, r.errorf(line, "the attribute %s is on none of the first %d edges; "+
				"save the graph with networkx.to_pandas_edgelist(graph).to_csv(path)", quote(entry[1]), len(r.head))
		}
		r.expanded[r.attributes+at] = trim(slices.Concat(entry[2:]...))
	}
	return r.expanded, nil
}

func (t *table) tooManyCells(cells [][]byte, columns, line int) error {
	fixes := []string{"name every column in a header", "quote a cell that holds the separator"}
	if t.commas {
		fixes = append(fixes, "write numbers with a decimal point")
	}
	return t.errorf(line, "%s has %d cells, but the table has %d columns; %s",
		quote(bytes.Join(cells, []byte(" "))), len(cells), columns, strings.Join(fixes, ", and "))
}

// checkNetwork refuses the rows of an exported edges table if they are of several networks.
func (r *edgeRows) checkNetwork(cell []byte, line int) error {
	r.firstNetwork.keepFirst(line, cell)
	if r.firstNetwork.cell != string(cell) {
		return r.errorf(line, "network_id is %s here but %s in %s; keep the rows of one network",
			quote(cell), quote(r.firstNetwork.cell), r.place(r.firstNetwork.line))
	}
	return nil
}
