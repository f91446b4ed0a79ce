package e2e

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestWhatAResultSaysOfItself(t *testing.T) {
	experiment, out := write(t, t.TempDir(), "e.toml", neurons), newOut(t)
	type warned struct{ Warnings []string }
	first := decode[warned](t, ok(t, "run", experiment, "--out", out, "--json"))

	t.Run("commit", func(t *testing.T) {
		says(t, ok(t, "--version").out, commit)
		says(t, string(must(os.ReadFile(out+"/manifest.json"))), `"commit": "`+commit+`"`)
		says(t, string(must(os.ReadFile(out+"/report.html"))), commit)
	})
	t.Run("warnings", func(t *testing.T) {
		says(t, fmt.Sprint(first.Warnings), "unstable")
		cached := ok(t, "run", out, "--json")
		says(t, cached.log, "warning: "+strings.Join(first.Warnings, "\nwarning: "))
		for _, r := range []result{cached, ok(t, "status", out, "--json")} {
			if again := decode[warned](t, r); !slices.Equal(again.Warnings, first.Warnings) {
				t.Errorf("the warnings were %q, and now are %q", first.Warnings, again.Warnings)
			}
		}
	})
	t.Run("status", func(t *testing.T) {
		status := decode[struct {
			Trials   int
			Uncached int `json:"uncached_trials"`
			Current  bool
			Steps    []struct {
				Name    string
				Current bool
				Reasons []string
			}
		}](t, ok(t, "status", out, "--set", "samples=6", "--json"))
		if status.Trials != 240 || status.Uncached != 40 || status.Current {
			t.Errorf("got %+v", status)
		}
		says(t, fmt.Sprint(status.Steps), "{generate true []}", "{simulate false [samples changed from 5 to 6]}")
	})
}
