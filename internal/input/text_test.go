package input

import (
	"encoding/binary"
	"testing"
	"unicode/utf16"
)

func asUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestText(t *testing.T) {
	const want, windows = "seed = 1 # µs\nname = \"#\"\n", "seed = 1 # µs\r\nname = \"#\"\r\n"
	for _, content := range []string{
		want, windows, "\uFEFF" + windows, "seed = 1 # \xb5s\rname = \"#\"",
		asUTF16("\uFEFF"+windows, binary.LittleEndian), asUTF16("\uFEFF"+windows, binary.BigEndian),
		asUTF16(windows, binary.LittleEndian), asUTF16(windows, binary.BigEndian),
	} {
		if got, err := Text("a.toml", []byte(content)); err != nil || string(got) != want {
			t.Errorf("%q gave %q, %v", content, got, err)
		}
	}
	for content, part := range map[string]string{
		"seed = 1\nnetwork = \"#r\xe9seau.csv\"\n": "a.toml, line 2",
		"PK\x03\x04":     "zip",
		"seed = 1\x00\n": "binary",
	} {
		_, err := Text("a.toml", []byte(content))
		wantError(t, content, err, part, "UTF-8")
	}
}
