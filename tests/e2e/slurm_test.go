//go:build system

package e2e

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var jobID = regexp.MustCompile(`Job (\d+)`)

func logs(t *testing.T, out, name string) (text string) {
	t.Helper()
	for _, path := range must(fs.Glob(os.DirFS(out), "_store/slurm/*/"+name+".log")) {
		text += string(must(os.ReadFile(filepath.Join(out, path))))
	}
	return text
}

func TestSystemSlurm(t *testing.T) {
	startCluster(t)
	t.Run("a cancelled task is sent again", func(t *testing.T) { bothModels(t, cancelAndResubmit) })

	experiment := write(t, t.TempDir(), "e.toml", neurons)
	reference := fresh(t, experiment)
	t.Run("sbatch refuses", func(t *testing.T) {
		out := fresh(t, experiment, "--set", "samples=2")
		before := values(t, out)
		says(t, refused(t, "submit", experiment, "--out", out, "--partition", "nowhere"), "invalid partition",
			"nothing was sent")
		if len(queue(t)) > 0 || values(t, out)["trials"] != before["trials"] {
			t.Error("a refused submission left a job, or changed a table")
		}
		says(t, refused(t, "submit", experiment, "--out", out, "--finish-mem", "9T"), "finishing job was not sent")
		awaitEmptyQueue(t)
		if text := ok(t, "submit", experiment, "--out", out).out; strings.Contains(text, "simulates") {
			t.Errorf("finished shards were sent again:\n%s", text)
		}
		awaitEmptyQueue(t)
		sameValues(t, out, reference)
	})
	t.Run("no job waits for ever", func(t *testing.T) {
		out := filepath.Join(t.TempDir(), `back\slash %j`)
		says(t, ok(t, "submit", experiment, "--out", out, "--shards", "9", "--time", "61").log, "using 4 shards")
		await(t, "a reason",
			func() bool { return strings.Contains(ok(t, "status", out).out, "4 pending (PartitionTimeLimit)") })
		says(t, refused(t, "submit", experiment, "--out", out, "--set", "seed=5"), "another sweep")
		says(t, ok(t, "submit", experiment, "--out", out, "--time", "10", "--cpus", "2", "--mem", "500M").out,
			"4 of 4 shards")
		awaitEmptyQueue(t)
		sameValues(t, out, reference)
		says(t, logs(t, out, "shard-3"), "Shard 3/4 is done")
	})
	t.Run("a partition that is down", func(t *testing.T) {
		t.Setenv("SBATCH_ARRAY_INX", "0-2")
		out := newOut(t)
		tool(t, "scontrol", "create", "PartitionName=closed", "Nodes=ALL", "State=DOWN")
		ok(t, "submit", experiment, "--out", out, "--shards", "2", "--partition", "closed")
		await(t, "a reason",
			func() bool { return strings.Contains(ok(t, "status", out).out, "cannot start (PartitionDown)") })
		if jobs := queue(t); len(jobs) != 3 {
			t.Errorf("two shards and a finishing job are %v", jobs)
		}
		sent := ok(t, "submit", experiment, "--out", out, "--sbatch=--mem-per-cpu=900", "--finish-mem", "1G")
		says(t, sent.out, "2 of 2 shards", "2 pending (PartitionDown)")
		awaitEmptyQueue(t)
		sameValues(t, out, reference)
	})
	t.Run("tasks in the queue are not sent twice", func(t *testing.T) {
		out := newOut(t)
		array := jobID.FindStringSubmatch(ok(t, "submit", experiment, "--out", out, "--shards", "3", "--sbatch=--begin=now+1hour").out)[1]
		tool(t, "scancel", array+"_1")
		again := ok(t, "submit", experiment, "--out", out, "--sbatch=--begin=now+1hour").out
		says(t, again, "1 of 3 shards (1)")
		// Another request replaces all that still waits.
		replaced := ok(t, "submit", experiment, "--out", out).out
		says(t, replaced, "3 of 3 shards", "Cancelled earlier tasks: ")
		cancelled := 0 // they are counted by reason, which Slurm may not have given to all yet
		for _, match := range regexp.MustCompile(`(\d+) pending`).FindAllStringSubmatch(replaced, -1) {
			cancelled += must(strconv.Atoi(match[1]))
		}
		if cancelled != 3 {
			t.Errorf("%d waiting tasks were cancelled, not 3:\n%s", cancelled, replaced)
		}
		awaitEmptyQueue(t)
		sameValues(t, out, reference)
	})
}

func cancelAndResubmit(t *testing.T, experiment string) {
	// On the portable kernel a shard takes ten seconds or more, so it can be caught midway.
	size := []string{"--set", "samples=60", "--set", "duration_ms=1024"}
	if strings.Contains(string(must(os.ReadFile(experiment))), "spikeants") {
		size = []string{"--set", "realizations=16", "--set", "ants=200", "--set", "duration_ms=10000"}
	}
	reference, out := fresh(t, experiment, size...), filepath.Join(t.TempDir(), `it's 100%a "odd" $HOME`)
	sent := ok(
		t,
		slices.Concat(
			[]string{"submit", experiment, "--out", out, "--shards", "2", "--max-running", "2", "--kernel", "portable"},
			size,
		)...)
	check(t, os.Remove(experiment)) // the jobs have their own copy
	await(t, "work of shard 1", func() bool {
		return slices.ContainsFunc(packs(out), func(name string) bool { return strings.HasSuffix(name, "-2-1.pack") })
	})
	says(t, ok(t, "status", out).out, "running", "1 pending (Dependency)")
	tool(t, "scancel", jobID.FindStringSubmatch(sent.out)[1]+"_1")
	awaitEmptyQueue(t)
	says(t, logs(t, out, "finish"), "not simulated yet")
	says(t, ok(t, "status", out).out, "1 cancelled, 1 completed", "missing from shards 1", "No job is at work")

	says(t, ok(t, "submit", out).out, "1 of 2 shards (1)")
	awaitEmptyQueue(t)
	if !regexp.MustCompile(`[1-9][\d,]* computed, [1-9][\d,]* reused`).MatchString(logs(t, out, "shard-1")) {
		t.Errorf("the cancelled task's work was not kept:\n%s", logs(t, out, "shard-1"))
	}
	says(t, logs(t, out, "finish"), "simulate  trials: 0 computed")
	sameValues(t, out, reference)
	says(t, ok(t, "submit", out).out, "nothing to send")
}
