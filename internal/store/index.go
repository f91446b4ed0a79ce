package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/spikephase/spikephase/internal/ident"
)

// Index finds the records that a cache held when it was read, in 24 bytes of
// memory each. It is safe for concurrent use.
type Index struct {
	cache  *Cache
	filter Filter

	mu      sync.RWMutex
	entries []entry // by key
	packs   []*openPack
}

// Filter narrows an index. A nil function accepts everything.
type Filter struct {
	Pack func(File) bool
	Key  func(ident.ID) bool
}

type entry struct {
	key                  ident.ID
	pack, offset, length uint32
}

type openPack struct {
	path string
	mu   sync.Mutex
	file *os.File
}

// Packs beyond this many are opened for each read.
const maxOpenPacks = 2048

// Index reads the indexes of the cache's packs. It passes over a damaged one,
// whose records then count as missing.
func (c *Cache) Index(filter Filter) (*Index, error) {
	x := &Index{cache: c, filter: filter}
	return x, x.load()
}

// load starts again if a pack goes while it reads: another process has merged
// it into a newer one.
func (x *Index) load() (err error) {
	for range 10 {
		if err = x.loadOnce(); !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	return err
}

func (x *Index) loadOnce() error {
	packs, err := x.cache.Packs()
	if err = errors.Join(err, x.Close()); err != nil {
		return err
	}
	if x.filter.Pack != nil {
		packs = slices.DeleteFunc(packs, func(pack File) bool { return !x.filter.Pack(pack) })
	}
	for _, path := range x.cache.folder.Paths(packs) {
		x.packs = append(x.packs, &openPack{path: path})
	}
	// Counting first halves the memory that a large sweep needs.
	count := 0
	if err := x.scan(func(entry) { count++ }); err != nil {
		return err
	}
	x.entries = make([]entry, 0, count)
	if err := x.scan(func(e entry) { x.entries = append(x.entries, e) }); err != nil {
		return err
	}
	slices.SortFunc(x.entries, func(a, b entry) int { return compareKeys(a.key, b.key) })
	return nil
}

func (x *Index) scan(visit func(entry)) error {
	for i, pack := range x.packs {
		err := readIndex(pack.path, func(key ident.ID, offset, length uint32) {
			if x.filter.Key == nil || x.filter.Key(key) {
				visit(entry{key, uint32(i), offset, length})
			}
		})
		if err != nil && !errors.Is(err, errDamaged) {
			return err
		}
	}
	return nil
}

func (x *Index) find(key ident.ID) (int, bool) {
	return slices.BinarySearchFunc(x.entries, key, func(e entry, key ident.ID) int { return compareKeys(e.key, key) })
}

// Has reports whether there is a record with a key.
func (x *Index) Has(key ident.ID) bool {
	x.mu.RLock()
	defer x.mu.RUnlock()
	_, ok := x.find(key)
	return ok
}

// Get returns a record's payload, in buffer's memory if it fits, and whether
// there is one that is whole.
func (x *Index) Get(key ident.ID, buffer []byte) ([]byte, bool, error) {
	payload, ok, err := x.get(key, buffer)
	if errors.Is(err, fs.ErrNotExist) {
		x.mu.Lock()
		err = x.load()
		x.mu.Unlock()
		if err == nil {
			return x.get(key, buffer)
		}
	}
	return payload, ok, err
}

func (x *Index) get(key ident.ID, buffer []byte) ([]byte, bool, error) {
	x.mu.RLock()
	defer x.mu.RUnlock()
	i, _ := x.find(key)
	for ; i < len(x.entries) && x.entries[i].key == key; i++ {
		e := x.entries[i]
		record := slices.Grow(buffer[:0], recordHead+int(e.length))[:recordHead+int(e.length)]
		if err := x.packs[e.pack].read(record, int64(e.offset), e.pack < maxOpenPacks); err != nil && !errors.Is(err, io.EOF) {
			return buffer, false, err
		}
		if recordCRC(key, record[recordHead:]) == le.Uint32(record[indexEntry:]) {
			return record[:copy(record, record[recordHead:])], true, nil
		}
	}
	return buffer, false, nil
}

func (p *openPack) read(into []byte, offset int64, keepOpen bool) (err error) {
	p.mu.Lock()
	file := p.file
	if file == nil {
		if file, err = os.Open(p.path); err == nil && keepOpen {
			p.file = file
		}
	}
	p.mu.Unlock()
	if err != nil {
		return err
	}
	if _, err = file.ReadAt(into, offset); !keepOpen {
		err = errors.Join(err, file.Close())
	}
	return err
}

// Close frees the index, which is then empty.
func (x *Index) Close() (err error) {
	for _, pack := range x.packs {
		if pack.file != nil {
			err = errors.Join(err, pack.file.Close())
		}
	}
	x.entries, x.packs = nil, nil
	return err
}
