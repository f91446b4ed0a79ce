// Package store keeps a result folder: the published files, a manifest of
// them, and under _store the work that lets any of them be rebuilt.
//
// Every file is written under another name and renamed when whole, and is
// named in the manifest before it appears. So a crash leaves nothing half
// written in view, and the store always knows which files are its own. It
// removes or replaces no others.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

const (
	privateDir = "_store"
	lockFile   = privateDir + "/lock"
	tempDir    = privateDir + "/tmp"
)

// Folder is a result folder.
//
// Any number of processes may read it and add to its caches at once, with no
// lock. Changing what is published takes Lock, and one goroutine; Make alone
// may be called from several.
type Folder struct {
	Dir      string
	Manifest Manifest

	lock      *flock.Flock
	manifests []Problem // what Open found wrong with the two copies of the manifest
}

// Open reads a folder, which need not exist. It writes nothing, and refuses a
// folder of a newer format.
func Open(dir string) (*Folder, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file; name a folder", dir)
	}
	f := &Folder{Dir: dir}
	return f, f.readManifest()
}

// OpenExisting is Open for a folder that spikephase has already written to.
func OpenExisting(dir string) (*Folder, error) {
	f, err := Open(dir)
	if err == nil && len(f.Manifest.Steps) == 0 && !exists(f.Path(privateDir)) {
		return nil, fmt.Errorf("%s is not a result folder; make one with `spikephase run EXPERIMENT --out %s`", dir, dir)
	}
	return f, err
}

// Path returns the place of a file that is named relative to the folder, with
// forward slashes.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, filepath.FromSlash(name)) }

// Lock makes this process the only one that publishes. The system drops the
// lock when the process ends, however it ends. On a file system with no locks
// it returns false, and the caller goes on unguarded.
func (f *Folder) Lock() (guarded bool, err error) {
	if err := os.MkdirAll(f.Path(privateDir), 0o777); err != nil {
		return false, err
	}
	f.lock = flock.New(f.Path(lockFile), flock.SetPermissions(0o666))
	locked, err := f.lock.TryLock()
	var failure *fs.PathError
	switch {
	case errors.As(err, &failure) && failure.Op == "open":
		return false, err
	case err == nil && !locked:
		return false, fmt.Errorf("another spikephase is working in %s; wait for it, use another --out, or share the work with --shard", f.Dir)
	}
	return locked, f.readManifest() // it may have changed since Open
}

// Unlock ends what Lock began.
func (f *Folder) Unlock() error { return f.lock.Close() }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// removeEmpty removes a folder and its parents inside the result folder, as far
// as they are empty.
func (f *Folder) removeEmpty(dir string) {
	for ; dir != "." && dir != privateDir; dir = filepath.ToSlash(filepath.Dir(dir)) {
		if info, err := os.Lstat(f.Path(dir)); err != nil || !info.IsDir() || os.Remove(f.Path(dir)) != nil {
			return
		}
	}
}

// list returns the names in a folder, which need not exist.
func (f *Folder) list(dir string) ([]string, error) {
	entries, err := os.ReadDir(f.Path(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

func (f *Folder) move(from, to string) error {
	if err := os.MkdirAll(filepath.Dir(f.Path(to)), 0o777); err != nil {
		return err
	}
	return os.Rename(f.Path(from), f.Path(to))
}
