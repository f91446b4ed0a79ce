package ident

import (
	"math"
	"testing"
)

// The id is from Python: the first ten bytes of
// sha256(b"\x04kind" + struct.pack(">qd", -2, 0.02)), in Crockford's base 32.
func TestEncodingNeverChanges(t *testing.T) {
	if got := New("kind").Int(-2).Number(0.02).ID().String(); got != "ftr2hwa1zw9mwcnz" {
		t.Errorf("got %s", got)
	}
}

func TestOnlyMeaningCounts(t *testing.T) {
	if New("a").Number(0).ID() != New("a").Number(math.Copysign(0, -1)).ID() {
		t.Error("the two zeros differ")
	}
	if New("a").Text("bc").ID() == New("ab").Text("c").ID() {
		t.Error("a boundary between texts is lost")
	}
	if New("a").Facts(map[string]string{"z": "1", "b": "2", "m": ""}).ID() !=
		New("a").Text("b").Text("2").Text("m").Text("").Text("z").Text("1").ID() {
		t.Error("facts are not in the order of their names")
	}
}

func TestAChainStaysShortAndForgetsNothing(t *testing.T) {
	chain := func(first int64) Chain {
		c := Chain{New("a").Int(first)}
		for range 100_000 {
			c.Recipe = c.Int(7)
			c.Fold()
		}
		return c
	}
	if a, b := chain(1), chain(2); a.ID() == b.ID() || cap(a.Recipe) > 1<<17 {
		t.Errorf("%v and %v, in %d bytes", a.ID(), b.ID(), cap(a.Recipe))
	}
}
