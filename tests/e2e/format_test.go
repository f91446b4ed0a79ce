package e2e

import (
	"maps"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

func copyOfFormat1(t *testing.T, model string) string {
	t.Helper()
	out := newOut(t)
	check(t, os.CopyFS(out, os.DirFS(root+"/testdata/format-1/"+model)))
	return out
}

// These folders were written by the first release. Never make them again.
func TestFoldersOfFormat1Open(t *testing.T) {
	for _, model := range []string{"izhikevich", "spikeants"} {
		out := copyOfFormat1(t, model)
		stored := map[string][]row{}
		for _, name := range []string{"networks", "edges", "activity", "spikes", "trials", "points", "hexbins"} {
			stored[name] = rows(t, out, name)
			if len(stored[name]) == 0 {
				t.Errorf("%s: %s is empty", model, name)
			}
		}
		ok(t, "verify", out, "--resimulate", "4")
		ok(t, "check", out)
		ok(t, "replay", out, stored["trials"][0]["trial_id"])
		if got := run(t, out, out)["simulate"]; got != 0 {
			t.Errorf("%s: %d stored trials were simulated again", model, got)
		}
		// A new run has the same rows. Bins may be drawn otherwise by a later release.
		now := fresh(t, out)
		for _, name := range []string{"networks", "edges", "activity", "spikes", "trials", "points"} {
			sameRows(t, model+": "+name, rows(t, now, name), stored[name])
			sameRows(t, model+", brought up to date: "+name, rows(t, out, name), stored[name])
		}
	}
}

func TestFoldersOfFormat1TakeEveryCommandAtOnce(t *testing.T) {
	for _, model := range []string{"izhikevich", "spikeants"} {
		out := copyOfFormat1(t, model)
		says(t, ok(t, "status", out).out, "simulate  current")
		ok(t, "gc", out)
		ok(t, "verify", out, "--resimulate", "2")
		before := len(rows(t, out, "trials"))
		added := computed(t, ok(t, "refine", out, "--points", "2", "--rounds", "1", "--json"))["simulate"]
		if after := len(rows(t, out, "trials")); added == 0 || after != before+added {
			t.Errorf("%s: refine simulated %d trials, and there were %d and are %d", model, added, before, after)
		}
	}
}

// sameRows lets a table gain columns, and a derived float differ in its last bits.
func sameRows(t *testing.T, what string, now, stored []row) {
	t.Helper()
	if len(now) != len(stored) {
		t.Fatalf("%s has %d rows, and had %d", what, len(now), len(stored))
	}
	for i, r := range now {
		for column, value := range stored[i] {
			got, errGot := strconv.ParseFloat(r[column], 64)
			want, errWant := strconv.ParseFloat(value, 64)
			near := errGot == nil && errWant == nil && math.Abs(got-want) <= 1e-12*max(math.Abs(want), 1)
			if r[column] != value && !near {
				t.Fatalf("%s: row %d has %s %q, and had %q", what, i, column, r[column], value)
			}
		}
	}
}

func TestNewerFormatIsRefusedByName(t *testing.T) {
	out := copyOfFormat1(t, "izhikevich")
	write(t, out, "manifest.json",
		strings.Replace(string(must(os.ReadFile(out+"/manifest.json"))), `"format": 1`, `"format": 99`, 1))
	before := snapshot(t, out)
	for _, args := range [][]string{
		{"run", out}, {"run", "izhikevich-quick", "--out", out}, {"run", "izhikevich-quick", "--out", out, "--shard", "0/2"}, {"status", out},
		{"verify", out}, {"gc", out}, {"export", out, "trials"}, {"check", out}, {"refine", out, "--points", "1"}, {"merge", newOut(t), out},
	} {
		says(t, refused(t, args...), "has format 99", "newer spikephase")
	}
	if !maps.Equal(before, snapshot(t, out)) {
		t.Error("the folder was changed")
	}
}
