package slurm

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Task is a job, or one task of an array.
type Task struct {
	ID     string // "JOB" or "JOB_INDEX"
	Name   string
	State  string // such as "RUNNING"
	Reason string // why it waits
}

// Job returns the id of the task's array, or of the job.
func (t Task) Job() string {
	job, _, _ := strings.Cut(t.ID, "_")
	return job
}

// Index returns the task's place in its array, or 0 if it is in none.
func (t Task) Index() int {
	_, suffix, _ := strings.Cut(t.ID, "_")
	index, _ := strconv.Atoi(suffix)
	return index
}

// A task that is COMPLETING has been told to stop, or has stopped.
var endings = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "COMPLETING", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Ended reports whether the task will do no more work.
func (t Task) Ended() bool { return slices.Contains(endings, t.State) }

// Waiting reports whether the task has yet to start.
func (t Task) Waiting() bool { return t.State == "PENDING" }

var hopeless = regexp.MustCompile(`(?i)held|NeverSatisfied|BadConstraints|Invalid|Partition(Config|TimeLimit|NodeLimit|Inactive)|PerJob|MaxWall`)

// Stuck reports whether the task waits for a reason that time does not mend.
func (t Task) Stuck() bool { return t.Waiting() && hopeless.MatchString(t.Reason) }

// Queue returns the tasks with some names that the controller still knows: those
// that have not ended, and those that ended in the last few minutes. Asking by
// name is no error when they are forgotten, as asking by id is.
func Queue(ctx context.Context, names []string) ([]Task, error) {
	out, err := call(ctx, "squeue", "--noheader", "--all", "--array", "--states=all", "--name="+strings.Join(names, ","), "--format=%i|%j|%T|%r")
	return parseTasks(out), err
}

// History returns how jobs ended. It fails on a cluster with no accounting.
func History(ctx context.Context, ids []string) ([]Task, error) {
	out, err := call(ctx, "sacct", "--noheader", "--parsable2", "--allocations", "--jobs="+strings.Join(ids, ","), "--format=JobID,JobName,State")
	return parseTasks(out), err
}

func parseTasks(text string) (tasks []Task) {
	for line := range strings.Lines(text) {
		if fields := append(strings.Split(strings.TrimSpace(line), "|"), ""); len(fields) > 3 {
			state, _, _ := strings.Cut(fields[2], " ") // sacct says "CANCELLED by 1000"
			tasks = append(tasks, Task{fields[0], fields[1], state, fields[3]})
		}
	}
	return tasks
}
