// Package guard lets a test catch assembly that writes outside a slice.
package guard

import (
	"slices"
	"testing"
)

// margin is the number of guard values on each side: more than a vector holds.
const margin = 65

// Around returns a copy of s that lies between guard values, and fails the test
// at its end if any of them has changed. The copy is not aligned.
func Around[E comparable](t testing.TB, s []E, value E) []E {
	t.Helper()
	fence := slices.Repeat([]E{value}, margin)
	all := slices.Concat(fence, s, fence)
	end := margin + len(s)
	t.Cleanup(func() {
		if !slices.Equal(all[:margin], fence) || !slices.Equal(all[end:], fence) {
			t.Errorf("something was written outside a %T of length %d", s, len(s))
		}
	})
	return all[margin:end:end]
}
