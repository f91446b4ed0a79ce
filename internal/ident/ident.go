// Package ident hashes meanings into short ids. An ID names a recipe: what a
// thing is made from. The checksum of a file is a different matter, and a
// different type (store.Checksum).
package ident

import (
	"crypto/sha256"
	"encoding/base32"
	"encoding/binary"
	"maps"
	"math"
	"slices"
)

// ID is the first 80 bits of a SHA-256. Among a billion of them, two agree with
// a probability below one in a million.
type ID [10]byte

var letters = base32.NewEncoding("0123456789abcdefghjkmnpqrstvwxyz")

// String returns 16 letters and digits.
func (id ID) String() string { return letters.EncodeToString(id[:]) }

// Bits returns 64 of the id's bits, which are as good as random.
func (id ID) Bits() uint64 { return binary.BigEndian.Uint64(id[:]) }

// Recipe is an unambiguous encoding of a sequence of values. Like append, its
// methods may share memory with their receiver.
type Recipe []byte

// New starts the recipe of a kind of thing.
func New(kind string) Recipe { return make(Recipe, 0, 256).Text(kind) }

// Text adds a string.
func (r Recipe) Text(s string) Recipe {
	return append(binary.AppendUvarint(r, uint64(len(s))), s...)
}

// Int adds an integer.
func (r Recipe) Int(n int64) Recipe { return binary.BigEndian.AppendUint64(r, uint64(n)) }

// Number adds a number. The two zeros are the same number.
func (r Recipe) Number(x float64) Recipe {
	if x == 0 {
		x = 0
	}
	return binary.BigEndian.AppendUint64(r, math.Float64bits(x))
}

// Ref adds the id of another thing.
func (r Recipe) Ref(id ID) Recipe { return append(r, id[:]...) }

// Facts adds named strings, in the order of their names.
func (r Recipe) Facts(facts map[string]string) Recipe {
	for _, name := range slices.Sorted(maps.Keys(facts)) {
		r = r.Text(name).Text(facts[name])
	}
	return r
}

// ID hashes the recipe.
func (r Recipe) ID() ID {
	sum := sha256.Sum256(r)
	return ID(sum[:])
}

// Chain hashes a sequence of any length in constant memory.
type Chain struct{ Recipe }

// Fold replaces a long recipe with its hash. Call it between items.
func (c *Chain) Fold() {
	if len(c.Recipe) > 1<<16 {
		sum := sha256.Sum256(c.Recipe)
		c.Recipe = append(c.Recipe[:0], sum[:]...)
	}
}
