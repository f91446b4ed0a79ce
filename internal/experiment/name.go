package experiment

import (
	"path/filepath"
	"strings"
	"unicode"
)

// readName finds the title of the report: the key `name`, or else the name of the
// file or the preset. It is one line of printable text, which TOML and Go quote alike.
func (l *loader) readName() {
	file := filepath.Base(l.doc.name)
	stem := strings.TrimSuffix(file, filepath.Ext(file))
	if file == ResolvedFile {
		stem = ""
	}
	name := strings.ToValidUTF8(l.top.at("name").text(stem), "\uFFFD")
	l.Label = strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}
