package engine

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for a large, still unused array to be kept in huge
// pages, which makes it quicker to read at random.
func preferHugePages(words []uint32) {
	const hugePage = 2 << 20
	if 4*len(words) < 2*hugePage {
		return
	}
	// It is only advice. Go starts an array of this size on a page, as Linux requires.
	_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 4*len(words)), unix.MADV_HUGEPAGE)
}
