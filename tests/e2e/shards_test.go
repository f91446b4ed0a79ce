package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestShardsRunAtOnceIntoOneFolder(t *testing.T) {
	bothModels(t, func(t *testing.T, experiment string) {
		reference, out := fresh(t, experiment), newOut(t)
		var shards []*process
		for i := range 5 {
			shards = append(
				shards,
				start(t,
					exec.Command(program, "run", experiment, "--out", out, "--json", "--shard", fmt.Sprint(i, "/5"))),
			)
		}
		total := 0
		for _, p := range shards {
			total += computed(t, p.succeed(t))["simulate"]
		}
		if want := len(rows(t, reference, "trials")); total != want {
			t.Errorf("the shards simulated %d trials of %d", total, want)
		}
		says(t, refused(t, "check", out), "no tables yet")
		for _, again := range []string{"2/5", "1/3"} {
			run(t, experiment, out, "--shard", again).equal(t, counts{})
		}
		if got := run(t, experiment, out, "--no-simulate")["simulate"]; got != 0 {
			t.Errorf("the plain run simulated %d trials", got)
		}
		sameValues(t, out, reference)
		ok(t, "verify", out)
	})
}

func TestFoldersFromSeparateMachinesMerge(t *testing.T) {
	bothModels(t, func(t *testing.T, experiment string) {
		reference, out := fresh(t, experiment), newOut(t)
		first, second := fresh(t, experiment, "--shard", "0/2"), fresh(t, experiment, "--shard", "1/2")
		check(t, os.Remove(experiment))
		ok(t, "merge", out, first)
		says(t, refused(t, "run", out, "--no-simulate"), "not simulated yet")
		says(t, ok(t, "merge", out, first, second).log, first+": 0 new")
		if got := computed(t, ok(t, "run", out, "--json"))["simulate"]; got != 0 {
			t.Errorf("simulated %d trials after the merge", got)
		}
		sameValues(t, out, reference)
	})
}

func TestSubmitWithoutSlurm(t *testing.T) {
	experiment, out := write(t, t.TempDir(), "e.toml", neurons), filepath.Join(t.TempDir(), `it's 100% "odd"`)
	t.Setenv("PATH", t.TempDir())
	says(t, refused(t, "submit", experiment, "--out", out), "sbatch is not on the PATH", "nothing was sent",
		"spikephase run")
	says(t, refused(t, "submit", experiment, "--out", out, "--sbatch=--array=1-2"), "--shards")
	says(
		t,
		ok(t, "submit", experiment, "--out", out, "--print", "--shards", "4", "--max-running", "2", "--partition",
			"long", "--account", "lab", "--time", "30", "--mem", "2G", "--cpus", "8", "--finish-mem", "9G",
			"--sbatch=--qos=low").out,
		"--array=0-3%2",
		"--partition=long",
		"--account=lab",
		"--time=30",
		"--mem=2G",
		"--mem=9G",
		"--cpus-per-task=8",
		"--qos=low",
		"--dependency=afterany:",
		`it'\''s 100%% "odd"`,
		"SLURM_CPUS_ON_NODE",
	)
	if _, err := os.Stat(out); err == nil {
		t.Error("a folder was made")
	}
}
