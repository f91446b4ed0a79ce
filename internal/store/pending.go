package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/spikephase/spikephase/internal/ident"
)

// A pending experiment is a frozen copy of one that shards or cluster jobs are
// filling the cache for, and whose tables are still to be made.
const pendingDir = privateDir + "/pending"

var pendingName = regexp.MustCompile(`^[0-9a-z]{16}$`)

// Pend marks an experiment as pending. Any number of processes may do so at
// once. The arguments and the result are those of Freeze.
func (f *Folder) Pend(name string, text []byte, inputs map[string]string) (string, error) {
	return f.Freeze("pending/"+ident.New("experiment").Text(string(text)).ID().String(), name, text, inputs)
}

// Freeze stores an experiment's text under a name in a folder under _store,
// with copies of its input files (stored name -> present path), and returns the
// path of the text.
func (f *Folder) Freeze(under, name string, text []byte, inputs map[string]string) (string, error) {
	dir := privateDir + "/" + under + "/"
	for stored, source := range inputs {
		if exists(f.Path(dir + stored)) {
			continue
		}
		file, err := os.Open(source)
		if err != nil {
			return "", err
		}
		if err := errors.Join(f.put(dir+stored, file), file.Close()); err != nil {
			return "", err
		}
	}
	path := f.Path(dir + name)
	if present, _ := os.ReadFile(path); bytes.Equal(present, text) { // if unreadable, it is written again
		return path, os.Chtimes(path, time.Now(), time.Now())
	}
	return path, f.put(dir+name, bytes.NewReader(text))
}

// Pending lists the paths of the frozen experiments, the latest last.
func (f *Folder) Pending(name string) ([]string, error) {
	dirs, err := f.list(pendingDir)
	var paths []string
	times := map[string]time.Time{}
	for _, dir := range dirs {
		path := f.Path(pendingDir + "/" + dir + "/" + name)
		if info, err := os.Stat(path); err == nil && pendingName.MatchString(dir) {
			paths, times[path] = append(paths, path), info.ModTime()
		}
	}
	slices.SortStableFunc(paths, func(a, b string) int { return times[a].Compare(times[b]) })
	return paths, err
}

// Thaw removes the pending experiment at path, and its input files.
func (f *Folder) Thaw(path string, inputs []string) error {
	dir := pendingDir + "/" + filepath.Base(filepath.Dir(path)) + "/"
	files := []File{{Path: dir + filepath.Base(path)}}
	for _, stored := range inputs {
		files = append(files, File{Path: dir + stored})
	}
	return f.Remove(files)
}

// Private returns the path of a folder under _store, for another package's
// records.
func (f *Folder) Private(name string) string { return f.Path(privateDir + "/" + name) }
