package store

import (
	"bufio"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"time"
)

// Checksum is the SHA-256 of a file's bytes, in hexadecimal.
type Checksum string

// File is a file that the store wrote.
type File struct {
	Path   string   `json:"path"` // relative to the folder, with forward slashes
	Bytes  int64    `json:"bytes"`
	SHA256 Checksum `json:"sha256"`
	Rows   *int64   `json:"rows,omitempty"` // of a table
}

// fault says what is wrong with the content at a path, or returns "".
func (file File) fault(at string) string {
	sum, size, err := checksumOf(at)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "is missing"
	case err != nil:
		return "cannot be read (" + err.Error() + ")"
	case size < file.Bytes:
		return "is truncated"
	case sum != file.SHA256:
		return "has been altered"
	}
	return ""
}

func checksumOf(name string) (_ Checksum, size int64, err error) {
	file, err := os.Open(name)
	if err != nil {
		return "", 0, err
	}
	hash := sha256.New()
	size, err = io.Copy(hash, file)
	return sumOf(hash), size, errors.Join(err, file.Close())
}

func sumOf(h hash.Hash) Checksum { return Checksum(hex.EncodeToString(h.Sum(nil))) }

// temp is a file being written, out of view. Its name is random, since
// processes on many hosts share the folder.
type temp struct {
	*bufio.Writer
	folder *Folder
	name   string
	file   *os.File
	hash   hash.Hash
}

var tempName = regexp.MustCompile(`^[A-Z2-7]{26}\.tmp$`)

func (f *Folder) newTemp() (*temp, error) {
	if err := os.MkdirAll(f.Path(tempDir), 0o777); err != nil {
		return nil, err
	}
	t := &temp{folder: f, name: tempDir + "/" + rand.Text()[:26] + ".tmp", hash: sha256.New()}
	var err error
	t.file, err = os.OpenFile(f.Path(t.name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	t.Writer = bufio.NewWriterSize(io.MultiWriter(t.file, t.hash), 1<<17)
	return t, err
}

// keep puts the file on disk, under the name that its checksum gives it.
func (t *temp) keep(name func(Checksum) string) (File, error) {
	err := t.Flush()
	if err == nil {
		err = t.file.Sync()
	}
	size, errSeek := t.file.Seek(0, io.SeekCurrent)
	file := File{Path: name(sumOf(t.hash)), Bytes: size, SHA256: sumOf(t.hash)}
	if err = errors.Join(err, errSeek, t.file.Close()); err == nil {
		err = t.folder.move(t.name, file.Path)
	}
	if err != nil {
		t.discard()
	}
	return file, err
}

// discard does nothing to a file that was kept. What it fails to remove, Litter
// finds later.
func (t *temp) discard() {
	_ = t.file.Close()
	_ = os.Remove(t.folder.Path(t.name))
}

// put writes a whole file at once.
func (f *Folder) put(name string, content io.Reader) error {
	t, err := f.newTemp()
	if err != nil {
		return err
	}
	defer t.discard()
	if _, err := io.Copy(t, content); err != nil {
		return err
	}
	_, err = t.keep(func(Checksum) string { return name })
	return err
}

// abandoned is how long a temporary file must lie untouched to count as a dead
// process's. It is generous, because the clocks of a cluster differ.
const abandoned = time.Hour

// Litter lists the temporary files that dead processes left.
func (f *Folder) Litter() ([]File, error) {
	names, err := f.list(tempDir)
	var litter []File
	for _, name := range names {
		if info, err := os.Stat(f.Path(tempDir + "/" + name)); err == nil && tempName.MatchString(name) && time.Since(info.ModTime()) > abandoned {
			litter = append(litter, File{Path: tempDir + "/" + name, Bytes: info.Size()})
		}
	}
	return litter, err
}

// Remove deletes files that the store listed, and the folders that they leave
// empty.
func (f *Folder) Remove(files []File) error {
	for _, file := range files {
		if err := remove(f.Path(file.Path)); err != nil {
			return err
		}
		if dir := path.Dir(file.Path); dir != tempDir {
			f.removeEmpty(dir)
		}
	}
	return nil
}
