package spikeants

import "math/bits"

// calendar holds numbered entries until the step in which they are due. An
// entry is in it at most once, and every step's entries must be taken.
type calendar struct {
	first []int32 // by step, in a ring: the head of a list
	next  []int32 // by entry
}

// none ends a list of entries.
const none = -1

// reset empties c, and makes room for entries due up to horizon steps ahead.
func (c *calendar) reset(entries, horizon int) {
	c.first, c.next = resize(c.first, 1<<bits.Len(uint(horizon))), resize(c.next, entries)
	for i := range c.first {
		c.first[i] = none
	}
}

func (c *calendar) add(step, entry int32) {
	head := &c.first[int(step)&(len(c.first)-1)]
	c.next[entry], *head = *head, entry
}

// take removes a step's list and returns its head. c.next leads through it.
func (c *calendar) take(step int32) int32 {
	head := &c.first[int(step)&(len(c.first)-1)]
	entry := *head
	*head = none
	return entry
}

// resize returns n zeros, in the memory of s if they fit.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}
