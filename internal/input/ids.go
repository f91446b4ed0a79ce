package input

import (
	"bytes"
	"errors"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

const keepIDsWhole = "export the table again from its source with the ids as text or integers " +
	"(in pandas, dtype=str; in a spreadsheet, import the column as Text)"

// idSet numbers the ids of a table as they appear. Ids are text, but 7, 7.0 and
// 7e+00 are one id, since that is how NumPy and pandas write whole numbers.
type idSet struct {
	table     *table
	names     []string
	lines     []int // where each first appears
	byText    map[string]int32
	byInteger map[int64]int32
	whole     wholeNumbers
}

func newIDSet(t *table) *idSet {
	return &idSet{table: t, byText: map[string]int32{}, byInteger: map[int64]int32{}}
}

// number returns an id's number. role says what the cell is, for messages.
func (s *idSet) number(role string, cell []byte, line int) (int32, error) {
	if id, seen := s.byText[string(cell)]; seen {
		return id, nil
	}
	name, err := s.name(role, cell, line)
	if err != nil {
		return 0, err
	}
	id, seen := s.byText[name]
	if !seen {
		if len(s.names) == MaxNodes {
			return 0, s.table.errorf(line, "more than %d ids, which is the limit; use fewer nodes", MaxNodes)
		}
		id = int32(len(s.names))
		s.names, s.lines = append(s.names, name), append(s.lines, line)
		s.byText[name] = id
	}
	if name != string(cell) {
		s.byText[string(cell)] = id
	}
	return id, nil
}

func isDigits(cell []byte) bool {
	return len(cell) > 0 && !bytes.ContainsFunc(cell, func(r rune) bool { return r < '0' || r > '9' })
}

// isName is true of text that is no number, and of a code such as 12E3.
func isName(cell []byte) bool {
	return !isNumber(cell) || bytes.ContainsAny(cell, "eE") && !bytes.ContainsAny(cell, "+-.,")
}

// name returns the id that a cell holds.
func (s *idSet) name(role string, cell []byte, line int) (string, error) {
	at := s.table.origin
	if isDigits(cell) {
		return string(cell), s.whole.see(number{}, at, line, cell)
	}
	n, err := parseNumber(cell)
	switch {
	case errors.Is(err, errEmpty):
		return "", at.errorf(line, "the %s %w", role, err)
	case errors.Is(err, errMissing), errors.Is(err, errThousands) && !bytes.Contains(cell, []byte("_")):
		return "", at.errorf(line, "%s %s %w", role, quote(cell), err)
	case spreadsheetError.Match(cell):
		return "", at.errorf(line, "%s %s is a spreadsheet's failed formula; fill in the id or remove the row",
			role, quote(cell))
	case bytes.ContainsAny(cell, "\n\t\x00") || cell[0] == '"':
		return "", at.errorf(line, "%s %s holds a line break, a tab or a stray quote; "+
			"check the row's quotes, and separate every row's cells alike", role, quote(cell))
	case isName(cell):
		return string(cell), nil
	case n.doubtful && !isWhole(n.value):
		return "", at.errorf(line, "%s %s %w", role, quote(cell), errThousands)
	case !isWhole(n.value):
		return "", at.errorf(line, "%s %s is a fraction, so it is no id; check which columns hold the ids, "+
			"or put a letter before each", role, quote(cell))
	case cell[0] == '-' && isDigits(cell[1:]):
		return string(cell), nil
	case lostDigits(cell, n.value):
		return "", at.errorf(line, "%s %s has lost digits: a spreadsheet or a column of floats rounded it; %s",
			role, quote(cell), keepIDsWhole)
	}
	return strconv.FormatInt(int64(n.value), 10), s.whole.see(n, at, line, cell)
}

// lostDigits is true of a whole number that was written as a float, and rounded
// on the way. R writes 100000 as 1e+05, which is whole; 1.23457e+06 is not.
func lostDigits(cell []byte, value float64) bool {
	size := math.Abs(value)
	if size >= 1<<53 {
		return true
	}
	mantissa, _, scientific := bytes.Cut(bytes.ToLower(cell), []byte("e"))
	written := len(bytes.Map(keepDigit, mantissa))
	needed := len(strconv.FormatInt(int64(size), 10))
	return scientific && written < needed && (size >= 1e11 || size >= 1e6 && written >= 4)
}

func keepDigit(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// checkLongIDs finds ids that were rounded and then written in full again. One
// such id may be chance, but not all of them.
func (s *idSet) checkLongIDs() error {
	const spreadsheetDigits = 15
	first, zeros, spareBits := -1, 0, 0
	allZeros, allFloats := true, true
	for id, name := range s.names {
		if len(name) <= spreadsheetDigits || name[0] == '0' || !isDigits([]byte(name)) {
			continue
		}
		if first < 0 {
			first = id
		}
		zeros += len(name) - spreadsheetDigits
		allZeros = allZeros && strings.Trim(name[spreadsheetDigits:], "0") == ""
		n, err := strconv.ParseUint(name, 10, 64)
		spare := max(0, bits.Len64(n)-53)
		spareBits += spare
		allFloats = allFloats && err == nil && bits.TrailingZeros64(n) >= spare
	}
	switch {
	case first < 0:
	case allZeros && (zeros >= 6 || zeros >= 3 && len(s.names) == 1):
		return s.table.errorf(s.lines[first], "%s, like every long id here, has only zeros after its 15th digit: "+
			"a spreadsheet rounded it; %s", quote(s.names[first]), keepIDsWhole)
	case allFloats && spareBits >= 20:
		s.table.note(s.lines[first], "%s, like every long id here, is a number that a float can hold, so the ids may "+
			"have been rounded; if so, %s", quote(s.names[first]), keepIDsWhole)
	}
	return nil
}

// An idColumn collects the ids of one column.
type idColumn struct {
	set       *idSet
	role      string
	ids       []int32
	wholeUpTo float64 // 0 unless the file holds the column as floats
	last      int64   // the integer behind the last id: tables are often sorted
	hasLast   bool
}

func (s *idSet) column(role string, column, rows int) *idColumn {
	c := &idColumn{set: s, role: role, ids: make([]int32, 0, rows)}
	if s.table.parquet {
		c.wholeUpTo = s.table.columns[column].wholeUpTo()
	}
	return c
}

func (c *idColumn) addText(cell []byte, line int) error {
	if c.wholeUpTo > 0 {
		if n, err := parseNumber(cell); err == nil && math.Abs(n.value) >= c.wholeUpTo {
			return c.set.table.errorf(line, "%s %s has lost digits: its column holds floats; %s",
				c.role, quote(cell), keepIDsWhole)
		}
	}
	id, err := c.set.number(c.role, cell, line)
	c.ids, c.hasLast = append(c.ids, id), false
	return err
}

func (c *idColumn) addInteger(n int64, line int) error {
	if c.hasLast && n == c.last {
		c.ids = append(c.ids, c.ids[len(c.ids)-1])
		return nil
	}
	id, seen := c.set.byInteger[n]
	if !seen {
		var err error
		if id, err = c.set.number(c.role, strconv.AppendInt(nil, n, 10), line); err != nil {
			return err
		}
		c.set.byInteger[n] = id
	}
	c.ids, c.last, c.hasLast = append(c.ids, id), n, true
	return nil
}

func (c *idColumn) addFloat(x float64, line int) error {
	if isWhole(x) && math.Abs(x) < c.wholeUpTo {
		return c.addInteger(int64(x), line)
	}
	return c.addText(appendFloat(nil, x, 64), line)
}
