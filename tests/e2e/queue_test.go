//go:build unix

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// fakeSlurm stands in for a cluster in states that a real one is hard to bring
// into. Its commands only write down how they were called.
type fakeSlurm struct {
	t   *testing.T
	dir string
}

func newFakeSlurm(t *testing.T) fakeSlurm {
	dir := t.TempDir()
	for name, script := range map[string]string{
		"sbatch":   `echo "$* ${SBATCH_ARRAY_INX:+multiplied}" >>"$d/sent"; echo "$*" >>"$d/all"; wc -l <"$d/all" | tr -d ' '`,
		"scancel":  `echo "$*" >>"$d/cancelled"`,
		"squeue":   `cat "$d/queue"`,
		"scontrol": `echo MaxArraySize = 1001`,
		"sacct":    `exit 1`,
	} {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\nd=${0%/*}\n"+script+"\n"), 0o777))
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	return fakeSlurm{t, dir}
}

// queue puts the two tasks of a folder's only array in some states, such as "PENDING|Priority".
func (s fakeSlurm) queue(out, first, second string) {
	name := "spikephase-" + must(os.ReadDir(out + "/_store/slurm"))[0].Name()
	write(s.t, s.dir, "queue",
		fmt.Sprintf("1_0|%[1]s|%[2]s\n1_1|%[1]s|%[3]s\n2|%[1]s-finish|PENDING|Dependency\n", name, first, second))
}

// take returns and forgets what was "sent" or "cancelled".
func (s fakeSlurm) take(name string) string {
	text, _ := os.ReadFile(filepath.Join(s.dir, name)) // there is none before the first call
	write(s.t, s.dir, name, "")
	return strings.TrimSpace(string(text))
}

func TestSubmitReplacesWhatWouldWaitInVain(t *testing.T) {
	experiment := write(t, t.TempDir(), "e.toml", neurons)
	for name, c := range map[string]struct {
		state, memory string
		replaced      bool
		stuck         string
	}{
		"the same request":  {"PENDING|Priority", "2G", false, ""},
		"another request":   {"PENDING|Resources", "500M", true, ""},
		"a limit":           {"PENDING|MaxMemPerLimit", "2G", true, "MaxMemPerLimit"},
		"a wrong account":   {"PENDING|AccountNotAllowed", "2G", true, "AccountNotAllowed"},
		"a closed queue":    {"PENDING|PartitionDown", "2G", true, "PartitionDown"},
		"held on a requeue": {"REQUEUE_HOLD|None", "2G", true, "REQUEUE_HOLD"},
		"a special exit":    {"SPECIAL_EXIT|JobHeldUser", "2G", true, "JobHeldUser"},
	} {
		t.Run(name, func(t *testing.T) {
			cluster, out := newFakeSlurm(t), newOut(t)
			ok(t, "submit", experiment, "--out", out, "--shards", "2", "--mem", "2G")
			cluster.take("sent")
			cluster.queue(out, "RUNNING|None", c.state)
			status := ok(t, "status", out).out
			if strings.Contains(status, "cannot start ("+c.stuck) != (c.stuck != "") {
				t.Errorf("status says:\n%s", status)
			}
			ok(t, "submit", experiment, "--out", out, "--mem", c.memory)
			sent, cancelled := cluster.take("sent"), cluster.take("cancelled")
			if c.replaced {
				says(t, sent, "--mem="+c.memory, "--array=1 ", "afterany:1:3 ")
				says(t, cancelled, "2 1_1")
			} else if strings.Contains(sent, "--array") || cancelled != "2" {
				t.Errorf("sent %q, and cancelled %q", sent, cancelled)
			}
		})
	}
}

func TestTheFinishingJobIsOneJobWithItsOwnResources(t *testing.T) {
	cluster := newFakeSlurm(t)
	t.Setenv("SBATCH_ARRAY_INX", "0-9")
	ok(t, "submit", write(t, t.TempDir(), "e.toml", neurons), "--out", newOut(t), "--finish-mem", "9G", "--finish-time",
		"60", "--sbatch=--mem-per-cpu=100", "--sbatch=-t", "--sbatch=5", "--sbatch=--qos=low")
	array, finish, _ := strings.Cut(cluster.take("sent"), "\n")
	says(t, array, "--mem-per-cpu=100 -t 5 --qos=low")
	says(t, finish, "--time=60 --mem=9G --qos=low --job-name")
	if strings.Contains(array+finish, "multiplied") {
		t.Error("sbatch saw SBATCH_ARRAY_INX")
	}
}
