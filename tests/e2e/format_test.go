package e2e

import (
	"maps"
	"os"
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
			if stored[name] = rows(t, out, name); len(stored[name]) == 0 {
				t.Errorf("%s: %s is empty", model, name)
			}
		}
		ok(t, "verify", out, "--resimulate", "4")
		ok(t, "check", out)
		ok(t, "replay", out, stored["trials"][0]["trial_id"])
		if got := run(t, out, out)["simulate"]; got != 0 {
			t.Errorf("%s: %d stored trials were simulated again", model, got)
		}
		// A new run has the same ids and spikes.
		now := fresh(t, out)
		for _, name := range []string{"edges", "activity", "spikes"} {
			for i, r := range rows(t, now, name) {
				for column, value := range stored[name][i] {
					if r[column] != value {
						t.Fatalf("%s: row %d of %s has %s %q, and had %q", model, i, name, column, r[column], value)
					}
				}
			}
		}
	}
}

func TestNewerFormatIsRefusedByName(t *testing.T) {
	out := copyOfFormat1(t, "izhikevich")
	write(t, out, "manifest.json", strings.Replace(string(must(os.ReadFile(out+"/manifest.json"))), `"format": 1`, `"format": 99`, 1))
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
