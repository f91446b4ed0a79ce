package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/version"
	"github.com/spikephase/spikephase/schemas"
)

// ManifestFile is the manifest that readers use. A second copy, written first,
// lets the store know its own files if this one is lost.
const ManifestFile = "manifest.json"

var manifestCopies = []string{privateDir + "/" + ManifestFile, ManifestFile}

// Manifest says what a folder holds.
type Manifest struct {
	Format   int              `json:"format"`
	Program  string           `json:"spikephase"`
	Model    string           `json:"model"`
	Steps    map[string]*Step `json:"steps"`
	Checksum Checksum         `json:"checksum"` // of this file with "" here
}

// Step is what one step of the pipeline has published.
type Step struct {
	Complete bool              `json:"complete"` // false while its files come or go
	Facts    map[string]string `json:"inputs"`   // all that its files depend on
	Units    int               `json:"units"`
	Parts    []Part            `json:"parts"`
	Packs    []File            `json:"packs,omitempty"` // its cache, when it finished
}

// Part is files that are made together.
type Part struct {
	Recipe string `json:"recipe"`
	Files  []File `json:"files"`
}

// Files lists the files of a step, which may be nil.
func (s *Step) Files() []File {
	if s == nil {
		return nil
	}
	return filesOf(s.Parts)
}

func filesOf(parts []Part) []File {
	var files []File
	for _, part := range parts {
		files = append(files, part.Files...)
	}
	return files
}

// Done reports whether a step has published all its files.
func (m *Manifest) Done(step string) bool { return m.Steps[step] != nil && m.Steps[step].Complete }

// Table lists the Parquet files of a finished table, in the order of its rows.
func (m *Manifest) Table(name string) []File {
	var files []File
	for step := range m.Steps {
		for _, file := range m.Steps[step].Files() {
			if m.Done(step) && file.Rows != nil && strings.HasPrefix(file.Path, name+"/") && strings.HasSuffix(file.Path, ".parquet") {
				files = append(files, file)
			}
		}
	}
	return files
}

// Paths returns where files are.
func (f *Folder) Paths(files []File) []string {
	paths := make([]string, len(files))
	for i, file := range files {
		paths[i] = f.Path(file.Path)
	}
	return paths
}

func seal(text []byte) Checksum {
	hash := sha256.New()
	hash.Write(text)
	return sumOf(hash)
}

func checksumField(sum Checksum) []byte { return fmt.Appendf(nil, `"checksum": "%s"`, sum) }

// readManifest takes the first copy that is whole.
func (f *Folder) readManifest() error {
	f.Manifest, f.manifests = Manifest{}, nil
	found := false
	for _, name := range manifestCopies {
		text, err := os.ReadFile(f.Path(name))
		if errors.Is(err, fs.ErrNotExist) {
			f.manifests = append(f.manifests, Problem{Path: name, Fault: "is missing"})
			continue
		} else if err != nil {
			return err
		}
		// A newer format may differ in everything but these two fields.
		var head struct {
			Format  int    `json:"format"`
			Program string `json:"spikephase"`
		}
		if json.Unmarshal(text, &head) == nil && head.Program != "" && head.Format > schemas.FormatVersion {
			return newerFormat(f.Dir, head.Format)
		}
		var m Manifest
		if json.Unmarshal(text, &m) != nil || seal(bytes.Replace(text, checksumField(m.Checksum), checksumField(""), 1)) != m.Checksum || !m.local() {
			f.manifests = append(f.manifests, Problem{Path: name, Fault: "has been altered"})
		} else if !found {
			f.Manifest, found = m, true
		}
	}
	if !found {
		f.Manifest.Steps = map[string]*Step{}
		f.manifests = slices.DeleteFunc(f.manifests, func(p Problem) bool { return !exists(f.Path(p.Path)) })
	}
	return nil
}

// local reports whether every file named is inside the folder.
func (m *Manifest) local() bool {
	for _, step := range m.Steps {
		if step == nil || slices.ContainsFunc(append(step.Files(), step.Packs...), func(file File) bool { return !filepath.IsLocal(file.Path) }) {
			return false
		}
	}
	return m.Steps != nil
}

func newerFormat(name string, format int) error {
	return fmt.Errorf("%s has format %d, and spikephase %s reads up to format %d; install a newer spikephase, or use another folder",
		name, format, version.Number, schemas.FormatVersion)
}

// Save writes the manifest.
func (f *Folder) Save() error {
	m := &f.Manifest
	if m.Format == 0 && exists(f.Path(ManifestFile)) && !exists(f.Path(manifestCopies[0])) {
		return f.inTheWay(ManifestFile)
	}
	m.Format, m.Program, m.Checksum = schemas.FormatVersion, version.Number, ""
	text, err := json.MarshalIndent(m, "", " ")
	if err != nil {
		return err
	}
	text = append(text, '\n')
	text = bytes.Replace(text, checksumField(""), checksumField(seal(text)), 1)
	for _, name := range manifestCopies {
		if err := f.put(name, bytes.NewReader(text)); err != nil {
			return err
		}
	}
	f.manifests = nil
	return nil
}
