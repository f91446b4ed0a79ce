package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/ident"
)

// Cache holds the results of one stage by the keys of their recipes. It is a
// folder of packs. Since a pack never changes and is named by its content, any
// number of processes add to a cache with no lock, and caches are merged by
// copying their files together.
type Cache struct {
	folder *Folder
	dir    string
}

// A pack's name is its checksum, then the tag of the process that wrote it.
var packName = regexp.MustCompile(`^([0-9a-f]{64})(?:\.([0-9a-z-]+))?\.pack$`)

func packChecksum(name string) Checksum {
	sum, _, _ := strings.Cut(name, ".")
	return Checksum(sum)
}

// Tag returns the tag that a pack's writer was given.
func Tag(pack File) string {
	return packName.FindStringSubmatch(pack.Path[strings.LastIndex(pack.Path, "/")+1:])[2]
}

// Cache returns a stage's cache.
func (f *Folder) Cache(stage string) *Cache { return &Cache{f, privateDir + "/cache/" + stage} }

// Packs lists the packs that are there now.
// If one goes meanwhile, another process has merged it into a pack that the
// listing may lack, so it looks again.
func (c *Cache) Packs() (packs []File, err error) {
	seen, gone := map[string]bool{}, true
	for tries := 0; gone && err == nil && tries < 10; tries++ {
		var names []string
		names, err = c.folder.list(c.dir)
		gone = false
		for _, name := range names {
			pack := File{Path: c.dir + "/" + name, SHA256: packChecksum(name)}
			if seen[name] || !packName.MatchString(name) {
				continue
			}
			info, err := os.Stat(c.folder.Path(pack.Path))
			if seen[name] = true; err == nil {
				pack.Bytes = info.Size()
				packs = append(packs, pack)
			}
			gone = gone || err != nil
		}
	}
	return packs, err
}

func (c *Cache) namer(tag string) func(Checksum) string {
	return func(sum Checksum) string { return c.dir + "/" + strings.TrimSuffix(string(sum)+"."+tag, ".") + ".pack" }
}

// Rewrite replaces packs with fuller ones that hold the whole records which
// keep accepts; a nil keep accepts all. An old pack goes only when its records
// are safe in a new one, and as soon as they are, so little room is needed.
func (c *Cache) Rewrite(packs []File, tag string, keep func(ident.ID) bool) (written []File, err error) {
	var out *packWriter
	var read []File
	defer func() {
		if out != nil {
			out.discard()
		}
	}()
	flush := func() error {
		if out != nil {
			pack, err := out.finish(c.namer(tag))
			if out = nil; err != nil {
				return err
			}
			written = append(written, pack)
		}
		for _, old := range read {
			if !slices.ContainsFunc(written, func(pack File) bool { return pack.Path == old.Path }) {
				if err := remove(c.folder.Path(old.Path)); err != nil {
					return err
				}
			}
		}
		read = nil
		return nil
	}
	for _, pack := range packs {
		err := readRecords(c.folder.Path(pack.Path), func(key ident.ID, payload []byte) (err error) {
			if keep != nil && !keep(key) {
				return nil
			}
			if out == nil {
				if out, err = c.folder.newPack(); err != nil {
					return err
				}
			}
			return out.add(key, payload)
		})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return written, err
		}
		if read = append(read, pack); out != nil && out.size >= fullPack {
			if err := flush(); err != nil {
				return written, err
			}
		}
	}
	err = flush()
	return written, err
}

// crowd is how many small packs are let be.
const crowd = 16

func smallPacks(packs []File) []File {
	return slices.DeleteFunc(slices.Clone(packs), func(pack File) bool { return pack.Bytes >= smallerPack })
}

// Tidy merges the small packs if there are many, and lists the packs. It takes
// their tags off, so that a shard that is still running leaves them alone.
func (c *Cache) Tidy() ([]File, error) {
	packs, err := c.Packs()
	if small := smallPacks(packs); err == nil && len(small) > crowd {
		if _, err = c.Rewrite(small, "", nil); err == nil {
			packs, err = c.Packs()
		}
	}
	if err != nil {
		return nil, err
	}
	var kept []File
	for _, pack := range packs {
		tagged := pack.Path
		if pack.Path = c.namer("")(pack.SHA256); pack.Path != tagged {
			if err := c.folder.move(tagged, pack.Path); errors.Is(err, fs.ErrNotExist) {
				continue
			} else if err != nil {
				return nil, err
			}
		}
		kept = append(kept, pack)
	}
	return slices.Compact(kept), nil
}

// Import copies the packs that another folder's cache has and this one lacks,
// and returns how many. Damage travels with a pack, and the next run mends it.
func (c *Cache) Import(other *Cache) (int, error) {
	packs, err := other.Packs()
	packs = slices.DeleteFunc(packs, func(pack File) bool {
		return exists(c.folder.Path(pack.Path)) || exists(c.folder.Path(c.namer("")(pack.SHA256)))
	})
	for _, pack := range packs {
		if err != nil {
			break
		}
		err = withPack(other.folder.Path(pack.Path), func(file *os.File, size int64) error {
			return c.folder.put(pack.Path, io.NewSectionReader(file, 0, size))
		})
	}
	return len(packs), err
}

// Collect drops every record that wanted rejects, and every repeat, and returns
// how many and their size. With dryRun it only counts.
func (c *Cache) Collect(wanted *KeySet, dryRun bool) (records int, bytes int64, err error) {
	packs, err := c.Packs()
	if err != nil {
		return 0, 0, err
	}
	// A record stays in the first pack that has it. Only packs that lose one are rewritten.
	var dirty []File
	for _, pack := range packs {
		var taken []ident.ID
		before := records
		err := readIndex(c.folder.Path(pack.Path), func(key ident.ID, _, length uint32) {
			if wanted.take(key) {
				taken = append(taken, key)
			} else {
				records, bytes = records+1, bytes+int64(recordHead+indexEntry)+int64(length)
			}
		})
		if err != nil && !errors.Is(err, errDamaged) && !errors.Is(err, fs.ErrNotExist) {
			return 0, 0, err
		}
		if records > before {
			dirty = append(dirty, pack)
			wanted.owe(taken)
		}
	}
	if !dryRun {
		_, err = c.Rewrite(dirty, "", wanted.settle)
	}
	return records, bytes, err
}
