package store

import (
	"errors"
	"sync"
	"time"

	"github.com/spikephase/spikephase/internal/ident"
)

// sealEvery bounds the work that a crash loses.
const sealEvery = 2 * time.Second

// Writer adds records to a cache. It is safe for concurrent use.
type Writer struct {
	cache *Cache
	tag   string
	full  chan struct{}
	stop  chan struct{}
	done  chan struct{}
	mine  []File // the packs sealed so far; only the sealing goroutine uses it

	mu   sync.Mutex
	open *packWriter
	err  error
}

// NewWriter returns a writer whose packs carry a tag, which may be empty. The
// caller must Close it.
func (c *Cache) NewWriter(tag string) *Writer {
	w := &Writer{cache: c, tag: tag, full: make(chan struct{}), stop: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(w.done)
		ticker := time.NewTicker(sealEvery)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
			case <-w.full:
			case <-w.stop:
				w.seal(1)
				return
			}
			w.seal(crowd)
		}
	}()
	return w
}

// Put adds a record, which is on disk within seconds.
func (w *Writer) Put(key ident.ID, payload []byte) error {
	w.mu.Lock()
	if w.err == nil && w.open == nil {
		w.open, w.err = w.cache.folder.newPack()
	}
	if w.err == nil {
		w.err = w.open.add(key, payload)
	}
	err := w.err
	full := err == nil && w.open.size >= fullPack
	w.mu.Unlock()
	if full {
		w.full <- struct{}{}
	}
	return err
}

// seal finishes the open pack, and merges this writer's small packs if there
// are more than allowed. So a process leaves few files however long it runs.
func (w *Writer) seal(allowed int) {
	w.mu.Lock()
	pack, err := w.open, w.err
	w.open = nil
	w.mu.Unlock()
	if pack != nil && err != nil {
		pack.discard()
	} else if pack != nil {
		var file File
		if file, err = pack.finish(w.cache.namer(w.tag)); err == nil {
			w.mine = append(w.mine, file)
		}
	}
	if small := smallPacks(w.mine); err == nil && len(small) > allowed {
		w.mine, err = w.cache.Rewrite(small, w.tag, nil)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil {
		w.err = err
	}
}

// Close puts the last records on disk, and returns cause, the caller's own
// error or nil, together with any of the writer's.
func (w *Writer) Close(cause error) error {
	close(w.stop)
	<-w.done
	if errors.Is(cause, w.err) {
		return cause
	}
	return errors.Join(cause, w.err)
}
