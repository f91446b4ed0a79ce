package figure

import (
	"math"
	"strings"
	"sync"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The kinds of text. Liberation Sans has the widths of Arial and Helvetica, so
// the layout holds for an SVG viewer that has any of the three.
var (
	titleText   = sans(12, xfont.WeightBold)
	headingText = sans(9, xfont.WeightBold)
	axisText    = sans(9, xfont.WeightNormal)
	smallText   = sans(8, xfont.WeightNormal)
	tickText    = sans(7.5, xfont.WeightNormal)
)

func sans(size vg.Length, weight xfont.Weight) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Weight: weight, Size: size}
}

var typesetter = sync.OnceValue(func() text.Handler {
	return text.Plain{Fonts: font.NewCache(liberation.Collection())}
})

// A label is text that has been broken into lines.
type label struct {
	lines []string
	font  font.Font
}

const leading = 1.2 // line height over font size

func plain(words string, f font.Font) label {
	// Control characters have no glyph, and XML forbids them.
	fields := strings.FieldsFunc(strings.ToValidUTF8(words, "\uFFFD"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF
	})
	if len(fields) == 0 {
		return label{font: f}
	}
	return label{lines: []string{strings.Join(fields, " ")}, font: f}
}

// fit breaks text at spaces to a width, and shrinks it if a word is still too
// wide. "name = value" breaks before the sign.
func fit(words string, f font.Font, width vg.Length) label {
	l := plain(words, f)
	if l.width() <= width {
		return l
	}
	var lines []string
	for word := range strings.SplitSeq(strings.ReplaceAll(l.lines[0], "= ", "=\n"), " ") {
		word = strings.ReplaceAll(word, "\n", " ")
		if last := len(lines) - 1; last >= 0 && textWidth(lines[last]+" "+word, f) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	l.lines = lines
	l.font.Size *= min(1, width/l.width())
	return l
}

func textWidth(line string, f font.Font) vg.Length {
	face := typesetter().Cache().Lookup(f, f.Size)
	return face.Width(line)
}

func (l label) width() (width vg.Length) {
	for _, line := range l.lines {
		width = max(width, textWidth(line, l.font))
	}
	return width
}

func (l label) height() vg.Length { return vg.Length(len(l.lines)) * leading * l.font.Size }

// depth is the room that the label takes with a gap, or none if it is empty.
func (l label) depth(gap vg.Length) vg.Length {
	if len(l.lines) == 0 {
		return 0
	}
	return ceil(l.height() + gap)
}

func (l label) draw(s surface, x, y vg.Length, across draw.XAlignment, down draw.YAlignment) {
	const baseline = 0.94 // below a line's top; it centres digits and capitals
	face := typesetter().Cache().Lookup(l.font, l.font.Size)
	top := y + l.height()*vg.Length(1+down)
	s.SetColor(Black.rgba())
	for i, line := range l.lines {
		at := vg.Point{X: x + face.Width(line)*vg.Length(across), Y: top - (vg.Length(i)*leading+baseline)*l.font.Size}
		s.FillString(face, at, line)
	}
}

// drawUp draws the label reading upwards, centred on y, to the right of x.
func (l label) drawUp(s surface, x, y vg.Length) {
	if len(l.lines) == 0 {
		return
	}
	s.Push()
	s.Translate(vg.Point{X: x, Y: y})
	s.Rotate(math.Pi / 2)
	l.draw(s, 0, 0, draw.XCenter, draw.YTop)
	s.Pop()
}
