package input

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A number is a cell's value, with how it was written.
type number struct {
	value    float64
	mark     byte // the decimal mark: '.', ',' or 0 for none
	doubtful bool // the mark could as well separate thousands, as in 1,234
}

var (
	errEmpty     = errors.New("is empty; fill in the value or remove the row")
	errMissing   = errors.New("marks a missing value; fill in the value or remove the row")
	errInfinite  = errors.New("is not finite; write an ordinary number")
	errThousands = errors.New("seems to have a thousands separator; write the number without it")
	errNotNumber = errors.New("is not a number; write one such as 12 or -0.5")
)

var (
	grouped       = regexp.MustCompile(`^[-+]?\d{1,3}([.,'’_\p{Zs}]\d{2,3})*[.,'’_\p{Zs}]\d{3}([.,]\d+)?$`)
	typographic   = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2010", "-", "\u2011", "-")
	missingValues = []string{"nan", "-nan", "na", "n/a", "<na>", "#n/a", "null", "none", "missing", "-", "?"}
)

// parseDigits is the fast path for ids.
func parseDigits(cell []byte) (n int, ok bool) {
	if len(cell) == 0 || len(cell) > 9 {
		return 0, false
	}
	for _, c := range cell {
		c -= '0'
		if c > 9 {
			return 0, false
		}
		n = 10*n + int(c)
	}
	return n, true
}

// parseNumber reads a finite decimal number with a point or a comma. Its errors
// continue a sentence that starts with the cell.
func parseNumber(cell []byte) (number, error) {
	if len(cell) == 0 {
		return number{}, errEmpty
	}
	var n number
	var buffer [40]byte
	text := append(buffer[:0], cell...)
	if slices.ContainsFunc(cell, func(c byte) bool { return c > '~' }) {
		text = []byte(typographic.Replace(width.Fold.String(string(cell))))
	}
	decimal := true // ParseFloat also takes hexadecimal, underscores and words
	for i, c := range text {
		switch c {
		case '.', ',':
			n.mark, text[i] = c, '.'
			whole := bytes.TrimLeft(text[:i], "+-")
			_, digits := parseDigits(text[i+1:])
			n.doubtful = digits && len(text) == i+4 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0'
		case '+', '-', 'e', 'E':
		default:
			decimal = decimal && '0' <= c && c <= '9'
		}
	}
	value, err := strconv.ParseFloat(string(text), 64)
	switch {
	case math.IsInf(value, 0):
		return number{}, errInfinite
	case err == nil && decimal:
		if value != 0 { // -0 is 0
			n.value = value
		}
		return n, nil
	case slices.Contains(missingValues, strings.ToLower(string(cell))):
		return number{}, errMissing
	case grouped.MatchString(string(text)):
		return number{}, errThousands
	}
	return number{}, errNotNumber
}

func isNumber(cell []byte) bool {
	_, err := parseNumber(cell)
	return err == nil
}

// A sighting is a cell that is kept for a later message.
type sighting struct {
	line int // 0 if there was none
	cell string
}

func (s *sighting) keepFirst(line int, cell []byte) {
	if s.line == 0 {
		*s = sighting{line, string(cell)}
	}
}

// wholeNumbers settles whether 1.000 is one, in a series of whole numbers: it
// is unless another is written without decimals.
type wholeNumbers struct {
	bare     bool
	doubtful sighting
}

func (w *wholeNumbers) see(n number, at origin, line int, cell []byte) error {
	w.bare = w.bare || n.mark == 0
	if n.doubtful {
		w.doubtful.keepFirst(line, cell)
	}
	if w.bare && w.doubtful.line > 0 {
		return at.errorf(w.doubtful.line, "%s %w", quote(w.doubtful.cell), errThousands)
	}
	return nil
}

// decimalMarks settles whether 1,234 and 1.234 are fractions, from the other
// numbers in the file.
type decimalMarks struct {
	point, comma               bool // seen where it can only be decimal
	doubtedPoint, doubtedComma sighting
}

func (d *decimalMarks) see(n number, line int, cell []byte) {
	switch {
	case n.doubtful && n.mark == '.':
		d.doubtedPoint.keepFirst(line, cell)
	case n.doubtful:
		d.doubtedComma.keepFirst(line, cell)
	default:
		d.point = d.point || n.mark == '.'
		d.comma = d.comma || n.mark == ','
	}
}

func (d *decimalMarks) check(at origin, commasLikely bool) error {
	commas := d.comma || commasLikely && !d.point
	var s sighting
	switch {
	case d.doubtedComma.line > 0 && (!commas || d.point):
		s = d.doubtedComma
	case d.doubtedPoint.line > 0 && commas:
		s = d.doubtedPoint
	default:
		return nil
	}
	return at.errorf(s.line, "%s could be a fraction or have a thousands separator; write %s or %s0",
		quote(s.cell), strings.NewReplacer(",", "", ".", "").Replace(s.cell), s.cell)
}

// isMissing is true of an empty cell, and of one that marks a missing value.
func isMissing(cell []byte) bool {
	_, err := parseNumber(cell)
	return errors.Is(err, errEmpty) || errors.Is(err, errMissing)
}
