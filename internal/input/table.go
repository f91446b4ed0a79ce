package input

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
)

// A table is a file's rows as cells of text, whatever its format.
type table struct {
	origin
	file *os.File

	names       []string // nil if there is no header
	headerLine  int
	headerAdded bool     // the header is not separated as the rows are, so a person typed it
	comments    []string // those at the top of the file
	rowCount    int      // the rows that are no comments, with the header and any title
	semicolons  bool     // separate the cells, which suggests decimal commas
	commas      bool     // separate the cells
	blanks      bool     // separate the cells, so none is empty
	notes       []string

	head     []row // the first rows, to tell what the columns hold
	replayed int   // how many of them next has returned
	headEnd  error // what ended the head early: io.EOF or a fault

	read    func() (cells [][]byte, line int, err error)
	columns []*parquetColumn // nil unless the file is Parquet
	lines   *lineReader      // nil unless it is text
}

type row struct {
	cells [][]byte
	line  int
}

// A layout is what a table is expected to hold.
type layout struct {
	known    func(name string) bool    // tells a header from a title; nil if no header is looked for
	complete func(names []string) bool // these names are all that a header needs; may be nil
	doubtful func(name string) bool    // a known name that a cell could hold too, such as V1; may be nil
	named    bool                      // cells may hold text, and there may be columns that nobody reads
	streamed bool                      // the rows are not kept, so there may be none, or any number
	sheet    string                    // of a workbook; "" if only one is filled
	rows     string                    // what the rows are, in the plural
	maxRows  int
}

func (l layout) isComplete(names []string) bool { return l.complete != nil && l.complete(names) }

// next returns a row, valid until the next call, or io.EOF. Cells are trimmed,
// and the empty ones at the end of a row may be left off.
func (t *table) next() (cells [][]byte, line int, err error) {
	if t.replayed < len(t.head) {
		t.replayed++
		first := t.head[t.replayed-1]
		return first.cells, first.line, nil
	}
	if t.headEnd != nil {
		return nil, 0, t.headEnd
	}
	return t.read()
}

// isUnended is true of the last line of a text, if no line break follows it.
func (t *table) isUnended(line int) bool { return t.lines != nil && t.lines.unended == line }

// each calls visit with every remaining row.
func (t *table) each(visit func(cells [][]byte, line int) error) error {
	for {
		cells, line, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := visit(cells, line); err != nil {
			return err
		}
	}
}

func (t *table) readHead() {
	const mostCells = 1 << 18
	for size := 0; len(t.head) < windowLines && (size < mostCells || len(t.head) < 5); {
		cells, line, err := t.read()
		if err != nil {
			t.headEnd = err
			return
		}
		t.head = append(t.head, row{cloneCells(cells), line})
		size += len(cells)
	}
}

// holdsNumbers is true of a column whose first rows hold numbers more often than other text.
func (t *table) holdsNumbers(column int) bool {
	cells := columnOf(t.head, column)
	return slices.ContainsFunc(cells, isNumber) && !mostlyText(cells)
}

// checkNotTotals refuses a last row that sums up the others.
func (o origin) checkNotTotals(label string, line int) error {
	if totals.MatchString(label) {
		return o.errorf(line, "%s seems to add up the others; remove the totals", quote(label))
	}
	return nil
}

var totals = regexp.MustCompile(`(?i)^((grand |sub)?totals?|summe|gesamt|insgesamt):?$`)

// countsRows is true if the first rows start with 0, 1, 2... or with 1, 2, 3...
func (t *table) countsRows() bool {
	_, counted := countFrom(t.head)
	return counted
}

func countFrom(rows []row) (first int, ok bool) {
	for i, r := range rows {
		label := string(cellAt(r.cells, 0))
		if i == 0 && label == "1" {
			first = 1
		}
		if label != strconv.Itoa(first+i) {
			return 0, false
		}
	}
	return first, true
}

func (t *table) note(line int, format string, args ...any) {
	t.notes = append(t.notes, t.where(line)+": "+fmt.Sprintf(format, args...))
}

func (l layout) tooLong(at origin) error {
	return at.errorf(0, "more than %d %s, which is the limit; use fewer", l.maxRows, l.rows)
}

func (t *table) close() { _ = t.file.Close() } // it was only read

// orUnits adds a likely cause to the error of a first row that holds no number.
func (t *table) orUnits(err error, cells [][]byte) error {
	if t.parquet || t.names == nil || len(cells) < 2 || slices.ContainsFunc(cells, isNumber) {
		return err
	}
	return fmt.Errorf("%w (if this is a row of units, start it with #)", err)
}
