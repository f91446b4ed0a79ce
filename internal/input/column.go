package input

import (
	"errors"
	"math"
	"slices"
	"sort"
	"strconv"
)

// A Column is one column of an edge table or a node table. It takes 8 bytes a
// row, and each distinct text once.
type Column struct {
	Name string

	// Each value is a number, NaN for an empty cell, or a NaN whose low bits are
	// one more than an index into texts.
	values []float64
	texts  []string
	index  map[string]uint32
	marks  decimalMarks // of the numbers that were not kept as text
	places *places
}

const (
	textNaN = 0x7ffc_0000_0000_0000
	// Numbers keep their spelling, which may be a label's, until there are this many texts.
	spellingsKept = 1 << 12
)

func newColumn(name string, at *places, rows int) *Column {
	return &Column{Name: name, places: at, values: make([]float64, 0, rows), index: map[string]uint32{}}
}

// textIndex returns the index of the text that a value stands for, or -1.
func textIndex(value float64) int {
	bits := math.Float64bits(value)
	if bits>>32 != textNaN>>32 {
		return -1
	}
	return int(uint32(bits)) - 1
}

func (c *Column) addText(cell []byte, line int) error {
	if len(cell) == 0 {
		c.values = append(c.values, math.NaN())
		return nil
	}
	if len(c.texts) >= spellingsKept && c.index[string(cell)] == 0 && !isDigitsAsLabel(cell) {
		if n, err := parseNumber(cell); err == nil {
			c.marks.see(n, line, cell)
			c.values = append(c.values, n.value)
			return nil
		}
	}
	c.addSpelling(cell)
	return nil
}

func (c *Column) addSpelling(cell []byte) {
	code, seen := c.index[string(cell)]
	if !seen {
		c.texts = append(c.texts, string(cell))
		code = uint32(len(c.texts))
		c.index[c.texts[code-1]] = code
	}
	c.values = append(c.values, math.Float64frombits(textNaN|uint64(code)))
}

// isDigitsAsLabel is true of digits that a float64 would not give back.
func isDigitsAsLabel(cell []byte) bool {
	return isDigits(cell) && (len(cell) > 15 || len(cell) > 1 && cell[0] == '0')
}

func (c *Column) addInteger(n int64, _ int) error {
	if n <= -1e15 || n >= 1e15 {
		c.addSpelling(strconv.AppendInt(nil, n, 10))
		return nil
	}
	c.values = append(c.values, float64(n))
	return nil
}

func (c *Column) addFloat(x float64, line int) error {
	switch {
	case math.IsNaN(x):
		return c.addText(nil, line)
	case math.IsInf(x, 0):
		return c.addText(appendFloat(nil, x, 64), line)
	case x == 0:
		x = 0 // not -0
	}
	c.values = append(c.values, x)
	return nil
}

// Len returns the number of rows.
func (c *Column) Len() int { return len(c.values) }

// Text returns a cell as text, which is "" if the cell is empty.
func (c *Column) Text(row int) string {
	value := c.values[row]
	if at := textIndex(value); at >= 0 {
		return c.texts[at]
	}
	if math.IsNaN(value) {
		return ""
	}
	return decimal(value)
}

// Numbers returns the cells as numbers, which the caller must not change. A cell
// that is empty or marks a missing value, such as NA, is NaN.
func (c *Column) Numbers() ([]float64, error) {
	if len(c.texts) == 0 {
		return c.values, nil
	}
	numbers := slices.Clone(c.values)
	parsed := make([]float64, 0, len(c.texts)) // texts are numbered as they first appear
	marks := c.marks
	for row, value := range numbers {
		at := textIndex(value)
		if at < 0 {
			continue
		}
		if at == len(parsed) {
			cell, line := []byte(c.texts[at]), c.places.line(row)
			n, err := parseNumber(cell)
			if errors.Is(err, errMissing) {
				n.value = math.NaN()
			} else if err != nil {
				return nil, c.places.origin.errorf(line, "%s in column %s %w", quote(cell), quote(c.Name), err)
			}
			marks.see(n, line, cell)
			parsed = append(parsed, n.value)
		}
		numbers[row] = parsed[at]
	}
	if err := marks.check(c.places.origin, c.places.commasLikely); err != nil {
		return nil, err
	}
	return numbers, nil
}

// places remembers the line of each row, in little memory: most rows follow on
// the next line or, in a matrix, on the same.
type places struct {
	origin       origin
	commasLikely bool // as decimal marks, going by the rest of the table
	step         int  // lines from one row to the next
	rows         int
	jumps        []jump
}

type jump struct{ row, line int }

func newPlaces(t *table, step int) *places {
	hasDecimalComma := func(r row) bool {
		return slices.ContainsFunc(r.cells, func(cell []byte) bool {
			n, _ := parseNumber(cell)
			return n.mark == ',' && !n.doubtful
		})
	}
	commasLikely := t.semicolons || slices.ContainsFunc(t.head, hasDecimalComma)
	return &places{origin: t.origin, commasLikely: commasLikely, step: step, jumps: []jump{{0, 1}}}
}

// add notes the line of the next row.
func (p *places) add(line int) {
	last := p.jumps[len(p.jumps)-1]
	if line != last.line+p.step*(p.rows-last.row) {
		p.jumps = append(p.jumps, jump{p.rows, line})
	}
	p.rows++
}

func (p *places) line(row int) int {
	after := sort.Search(len(p.jumps), func(i int) bool { return p.jumps[i].row > row })
	last := p.jumps[max(after-1, 0)]
	return last.line + p.step*(row-last.row)
}

func (p *places) where(row int) string { return p.origin.where(p.line(row)) }

// findColumn returns the column of this name, or else the only one that differs
// from it in letter case, blanks and joining marks.
func findColumn(t *table, names []string, name string) (int, error) {
	for _, same := range []func(string) bool{
		func(other string) bool { return other == name },
		func(other string) bool { return other != "" && fold(other) == fold(name) },
	} {
		at := slices.IndexFunc(names, same)
		if at >= 0 && slices.ContainsFunc(names[at+1:], same) {
			return 0, t.errorf(t.headerLine, "two columns are named %s; rename one", quote(name))
		}
		if at >= 0 {
			return at, nil
		}
	}
	return 0, t.errorf(t.headerLine, "there is no column %s; the columns are %s", quote(name), quoteAll(names))
}

// unnamed is the name of a column that has none.
func unnamed(column int) string { return "column_" + strconv.Itoa(column+1) }
