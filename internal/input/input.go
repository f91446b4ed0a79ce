// Package input reads the files that users bring: tables of edges, nodes,
// points and spikes, and the text of an experiment.
//
// A format is told by its content, never by its name. However a file was saved,
// it gives the result of the clean file, or else an error with the place, the
// value and the fix. docs/input.md lists the forms.
//
// There is one reader: openTable gives the rows of text, Parquet or a workbook
// as cells, under the header that a layout recognises. Each kind of table is a
// layout and a loop over those rows.
package input

import (
	"fmt"
	"strconv"
	"strings"
)

// Larger input is refused before its rows are parsed.
const (
	MaxFileBytes = 4 << 30 // on disk, and again after gunzip
	MaxEdges     = 500_000_000
	MaxNodes     = 10_000_000
	MaxPoints    = 10_000_000
)

// origin names the places in a file.
type origin struct {
	path    string
	sheet   string // of a workbook
	parquet bool
	listed  bool // its columns are lists of JSON
}

func (o origin) place(line int) string {
	if o.parquet || o.listed || o.sheet != "" {
		return "row " + strconv.Itoa(line)
	}
	return "line " + strconv.Itoa(line)
}

// where names a line, or the whole file if line is 0.
func (o origin) where(line int) string {
	where := o.path
	if o.sheet != "" {
		where += ", sheet " + quote(o.sheet)
	}
	if line > 0 {
		where += ", " + o.place(line)
	}
	return where
}

// errorf blames a line, or the whole file if line is 0.
func (o origin) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s: %w", o.where(line), fmt.Errorf(format, args...))
}

// quote shows a piece of a file in a message, cut short if it is long.
func quote[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most]) + "...")
	}
	return strconv.Quote(string(text))
}

// quoteAll lists names in a message; of many, the first.
func quoteAll(names []string) string {
	const most = 24
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}
