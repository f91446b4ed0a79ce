package store

import (
	"bytes"
	"slices"

	"github.com/spikephase/spikephase/internal/ident"
)

// KeySet is the keys that Collect keeps, in 11 bytes each. It serves one call.
type KeySet struct {
	keys  []ident.ID
	state []keyState
}

type keyState byte

const (
	unseen keyState = iota
	safe            // in a pack that stays
	owed            // in a pack that is to be rewritten
)

func compareKeys(a, b ident.ID) int { return bytes.Compare(a[:], b[:]) }

// NewKeySet takes over keys.
func NewKeySet(keys []ident.ID) *KeySet {
	slices.SortFunc(keys, compareKeys)
	keys = slices.Compact(keys)
	return &KeySet{keys, make([]keyState, len(keys))}
}

// advance changes a key's state if it is in the set and has the state from.
func (s *KeySet) advance(key ident.ID, from, to keyState) bool {
	i, ok := slices.BinarySearchFunc(s.keys, key, compareKeys)
	if ok = ok && s.state[i] == from; ok {
		s.state[i] = to
	}
	return ok
}

func (s *KeySet) take(key ident.ID) bool   { return s.advance(key, unseen, safe) }
func (s *KeySet) settle(key ident.ID) bool { return s.advance(key, owed, safe) }

func (s *KeySet) owe(keys []ident.ID) {
	for _, key := range keys {
		s.advance(key, safe, owed)
	}
}
