package engine

import "golang.org/x/sys/unix"

// preferHugePages asks for a large, still unused array to be kept in huge
// pages, which makes it quicker to read at random.
func preferHugePages(bytes []byte) {
	const hugePage = 2 << 20
	if len(bytes) < 2*hugePage {
		return
	}
	// It is only advice. Go starts an array of this size on a page, as Linux requires.
	_ = unix.Madvise(bytes, unix.MADV_HUGEPAGE)
}
