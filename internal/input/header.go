package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
)

// The header is looked for in a window at the top of the file.
const (
	windowLines = 200 // that are not comments
	windowBytes = 4 << 20
)

type textLine struct {
	text   []byte
	number int
}

// textReader reads the rows of delimited text.
type textReader struct {
	lines     *lineReader
	window    []textLine // read ahead; neither blank nor comments
	comments  []textLine // those above the first line of numbers
	separator byte       // 0 until it is known
	cells     [][]byte

	counted bool // rows start with their number, and nothing else marks it as such
	count   int  // the next row's
}

func (t *table) startText(lines *lineReader, want layout) error {
	r := &textReader{lines: lines}
	if err := r.fillWindow(); err != nil {
		return err
	}
	var err error
	if at := r.bestHeader(want); at >= 0 {
		err = r.takeHeader(t, at)
	} else {
		r.withoutHeader(t, want)
	}
	if err != nil {
		return err
	}
	if t.names == nil && len(r.window) == 0 {
		return t.errorf(0, "the file is empty; it needs a header that names the columns, then the %s", want.rows)
	}
	t.semicolons, t.commas = r.separator == ';', r.separator == ','
	t.matrix = r.looksLikeMatrix()
	t.next = r.next
	return nil
}

var excelSeparator = regexp.MustCompile(`^(?i)"?sep=([,;|\t ])"?[,;\t ]*$`)

func (r *textReader) fillWindow() error {
	inData := false
	for size := 0; len(r.window) < windowLines && size < windowBytes; {
		text, err := r.lines.raw()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		line := textLine{bytes.Clone(asUTF8(text)), r.lines.number}
		switch declared := excelSeparator.FindSubmatch(text); {
		case isBlank(line.text):
		case declared != nil && !inData:
			r.separator = declared[1][0]
		case isComment(line.text):
			if !inData {
				r.comments = append(r.comments[max(0, len(r.comments)-20):], line)
			}
		default:
			inData = inData || allNumbers(r.split(line))
			r.window = append(r.window, line)
			size += len(text)
		}
	}
	return nil
}

// split cuts a line at the file's separator or, until that is known, at its own.
func (r *textReader) split(line textLine) [][]byte {
	if r.separator == 0 {
		return split(nil, line.text, separatorOf(line.text))
	}
	return split(nil, line.text, r.separator)
}

// knownShare is the part of the cells that name a column. Numbers count only
// after an empty corner, as pandas writes them: 0,1 alone is an edge.
func knownShare(cells [][]byte, want layout) float64 {
	known, named := 0, 0
	for i, name := range columnNames(cells) {
		if name == "" || isIndex(i, name) {
			continue
		}
		named++
		if want.known(name) && !isNumber([]byte(name)) {
			known++
		}
	}
	return float64(known) / float64(max(named, 1))
}

// isNumberedHeader is true of the header that pandas gives a bare array.
func isNumberedHeader(cells [][]byte) bool {
	for i, cell := range cells {
		if i == 0 && len(cell) > 0 || i > 0 && string(cell) != strconv.Itoa(i-1) {
			return false
		}
	}
	return len(cells) > 2
}

// bestHeader returns the line of the window that is most like a header, or -1.
// A title may mention a column, but names fewer than the header does.
func (r *textReader) bestHeader(want layout) int {
	best, bestShare := -1, 0.0
	for i, line := range r.window {
		cells := r.split(line)
		share := knownShare(cells, want)
		if best < 0 && i+1 < len(r.window) && isNumberedHeader(cells) && len(cellAt(r.split(r.window[i+1]), 0)) > 0 {
			return i
		}
		if best >= 0 && allNumbers(cells) {
			break
		}
		// A sentence such as "Edges from run 3" is a title.
		prose := share < 0.5 && separatorOf(line.text) == blanks && !r.fitsNext(i, len(columnNames(cells)))
		if share > 0 && share >= bestShare && !prose {
			best, bestShare = i, share
		}
	}
	return best
}

// fitsNext is true if the line after line i of the window has this many cells.
func (r *textReader) fitsNext(i, cells int) bool {
	return i+1 < len(r.window) && len(r.split(r.window[i+1])) == cells
}

func (r *textReader) takeHeader(t *table, at int) error {
	header, above := r.window[at], r.window[:at]
	r.window = r.window[at+1:]
	t.setHeader(r.split(header), header.number)
	if r.separator == 0 {
		r.separator = r.separatorBelow(header, len(t.names))
	}
	for _, line := range above {
		if cells := r.split(line); allNumbers(cells) && len(cells) >= min(2, len(t.names)) {
			return t.errorf(line.number, "%s looks like data, but the header comes later, on line %d; "+
				"move the header to the top, or start this line with #", quote(line.text), header.number)
		}
	}
	if len(r.window) == 0 {
		return nil
	}
	// R's write.table leaves the row names out of the header.
	if first := r.window[0]; len(r.split(first)) == len(t.names)+1 {
		quoted := first.text[0] == '"'
		if !quoted && (len(t.names) > 1 || r.separator != ',') {
			r.count, r.counted = r.countsRows()
		}
		if quoted || r.counted {
			t.names = slices.Insert(t.names, 0, "")
		}
	}
	return nil
}

// separatorBelow returns the separator of the rows under a header.
func (r *textReader) separatorBelow(header textLine, columns int) byte {
	own := separatorOf(header.text)
	if len(r.window) == 0 {
		return own
	}
	first := r.window[0].text
	switch shown := separatorOf(first); {
	case columns == 1 && shown == ',' && own == blanks && first[0] != '"':
		// A lone column has no separator, so its commas are decimal, unless
		// what precedes them counts the rows. Such a file is refused later.
		r.separator = shown
		if _, counted := r.countsRows(); !counted {
			return blanks
		}
		return shown
	case columns == 1 && own == blanks, len(split(nil, first, own)) == 1 && len(split(nil, first, shown)) == columns:
		return shown
	}
	return own
}

// countsRows is true if the rows start with 0, 1, 2... or with 1, 2, 3...
func (r *textReader) countsRows() (first int, ok bool) {
	for i, line := range r.window {
		cells := r.split(line)
		if len(cells) == 0 {
			return 0, false
		}
		if i == 0 && string(cells[0]) == "1" {
			first = 1
		}
		if string(cells[0]) != strconv.Itoa(first+i) {
			return 0, false
		}
	}
	return first, len(r.window) >= 3
}

// withoutHeader handles a file in which no line names a known column. There may
// be a title, a header of unknown names, or a header inside a comment.
func (r *textReader) withoutHeader(t *table, want layout) {
	if len(r.window) == 0 {
		r.headerFromComment(t, want, 0)
		return
	}
	start := slices.IndexFunc(r.window, func(line textLine) bool { return allNumbers(r.split(line)) })
	first := r.window[max(start, 0)]
	if r.separator == 0 {
		r.separator = separatorOf(first.text)
		if cells := split(nil, first.text, blanks); r.separator == '\t' || decimalCommas(cells) {
			r.separator = blanks
		}
	}
	width := len(withoutEmptyAttributes(r.split(first)))
	if r.headerFromComment(t, want, width); t.names != nil && t.headerLine < r.window[0].number {
		return // whatever follows a header is a row
	}
	for ; start > 0; start-- {
		line := r.window[0]
		cells := r.split(line)
		if slices.ContainsFunc(cells[:min(2, len(cells))], isNumber) || allNumbers(split(nil, line.text, separatorOf(line.text))) {
			return // it may be a row, and is judged as one
		}
		if len(cells) == width && start > 1 {
			return
		}
		r.window = r.window[1:]
		if len(cells) == width {
			t.setHeader(cells, line.number)
			return
		}
		t.notes = append(t.notes, fmt.Sprintf("%s, line %d: %s was skipped as a title", t.path, line.number, quote(line.text)))
	}
}

// decimalCommas is true of cells such as 1,5 and -2,25.
func decimalCommas(cells [][]byte) bool {
	return len(cells) > 1 && allNumbers(cells) && !slices.ContainsFunc(cells, func(cell []byte) bool {
		return bytes.HasSuffix(cell, []byte(",")) || bytes.HasPrefix(cell, []byte(","))
	})
}

// headerFromComment finds a header as numpy.savetxt writes it: a comment with a
// name for each column, not always separated as the rows are.
func (r *textReader) headerFromComment(t *table, want layout, width int) {
	bestShare := 0.5
	for _, line := range r.comments {
		text := bytes.TrimLeft(trim(line.text), "#%/ ")
		text = trim(text[bytes.LastIndexByte(text, ':')+1:]) // "# columns: a b"
		cells := split(nil, text, separatorOf(text))
		share := knownShare(cells, want)
		if share >= bestShare && (len(columnNames(cells)) == width || share == 1 && len(cells) > 1) {
			t.setHeader(cells, line.number)
			bestShare = share
		}
	}
}

func (t *table) setHeader(cells [][]byte, line int) {
	t.names, t.headerLine = columnNames(cells), line
}

// columnNames gives a unit that was cut off at its blank back to its name.
func columnNames(cells [][]byte) []string {
	names := []string{}
	for i, cell := range cells {
		if i > 0 && len(cell) > 0 && (cell[0] == '(' || cell[0] == '[') {
			names[len(names)-1] += " " + string(cell)
		} else {
			names = append(names, string(cell))
		}
	}
	return names
}

// looksLikeMatrix is true if the rows are equally long, and either too long
// for a list or as many as their cells.
func (r *textReader) looksLikeMatrix() bool {
	if len(r.window) < 3 {
		return false
	}
	width := len(r.split(r.window[0]))
	for _, line := range r.window {
		cells := r.split(line)
		if len(cells) != width || width == 3 && slices.ContainsFunc(cells, notBinary) {
			return false
		}
	}
	return width > 8 || width == len(r.window) || width == len(r.window)+1
}

func notBinary(cell []byte) bool {
	n, _ := parseNumber(cell)
	return n.value != 0 && n.value != 1
}

func (r *textReader) next() ([][]byte, int, error) {
	var line textLine
	if len(r.window) > 0 {
		line, r.window = r.window[0], r.window[1:]
	}
	for line.text == nil {
		text, err := r.lines.raw()
		if err != nil {
			return nil, 0, err
		}
		if text = asUTF8(text); !isBlank(text) && !isComment(text) {
			line = textLine{text, r.lines.number}
		}
	}
	r.cells = split(r.cells[:0], line.text, r.separator)
	if r.counted {
		if n, ok := parseDigits(cellAt(r.cells, 0)); !ok || n != r.count {
			return nil, 0, r.lines.errorf(line.number, "%s has more cells than the header has names, "+
				"and the first is not the row's number; name every column", quote(line.text))
		}
		r.count++
	}
	return r.cells, line.number, nil
}

// cellAt returns a row's cell, which is empty beyond the row's end.
func cellAt(cells [][]byte, column int) []byte {
	if column < len(cells) {
		return cells[column]
	}
	return nil
}

// withoutEmptyAttributes drops the {} that networkx writes after a bare edge.
func withoutEmptyAttributes(cells [][]byte) [][]byte {
	if last := len(cells) - 1; last >= 2 && string(cells[last]) == "{}" {
		return cells[:last]
	}
	return cells
}

// allNumbers is true of a row of numbers, with or without empty cells and
// networkx's attributes.
func allNumbers(cells [][]byte) bool {
	return slices.ContainsFunc(cells, isNumber) && !slices.ContainsFunc(cells, func(cell []byte) bool {
		return len(cell) > 0 && cell[0] != '{' && !isNumber(cell)
	})
}
