// Package experiments holds the presets, as commented TOML.
package experiments

import (
	"embed"
	"strings"
)

//go:embed *.toml
var files embed.FS

// Names lists the presets.
func Names() []string {
	entries, _ := files.ReadDir(".") // an embedded folder always reads
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".toml")
	}
	return names
}

// Text returns a preset, and whether there is one of that name.
func Text(name string) ([]byte, bool) {
	text, err := files.ReadFile(name + ".toml")
	return text, err == nil
}
