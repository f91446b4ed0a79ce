// Package input reads the files that users bring: edge lists, lists of points
// and the text of an experiment.
//
// A format is told by its content, never by its name. However a file was saved,
// it gives the result of the clean file, or else an error with the place, the
// value and the mend. docs/input.md lists the forms.
package input

import (
	"fmt"
	"strconv"
)

// Larger input is refused before its rows are parsed.
const (
	MaxFileBytes = 4 << 30 // on disk, and again after gunzip
	MaxEdges     = 500_000_000
	MaxPoints    = 10_000_000
)

// origin names the places in a file.
type origin struct {
	path    string
	parquet bool // places are rows, not lines
}

func (o origin) place(line int) string {
	if o.parquet {
		return "row " + strconv.Itoa(line)
	}
	return "line " + strconv.Itoa(line)
}

// errorf blames a line, or the whole file if line is 0.
func (o origin) errorf(line int, format string, args ...any) error {
	where := o.path
	if line > 0 {
		where += ", " + o.place(line)
	}
	return fmt.Errorf("%s: %w", where, fmt.Errorf(format, args...))
}

// quote shows a piece of a file in a message, cut short if it is long.
func quote[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(string(text[:most]) + "...")
	}
	return strconv.Quote(string(text))
}
