package pipeline

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/slurm"
)

const submissionsDir = "slurm"

// earlierJobs is what the folder's earlier submissions still have in the queue.
type earlierJobs struct {
	shards    int          // of the latest submission of this sweep; 0 if there is none
	covered   map[int]bool // the shards that are running or will run
	arrays    []string     // their jobs
	finishing string       // a finishing job that is running
	replaced  []string     // waiting finishing jobs and stuck tasks, to cancel once others are sent
}

// earlierJobs may go without an answer from Slurm if nothing is to be sent.
func (p *project) earlierJobs(ctx context.Context, dryRun bool) (earlierJobs, error) {
	e := earlierJobs{covered: map[int]bool{}}
	all := slurm.Submissions(p.Folder.Private(submissionsDir))
	if err := slurm.Ask(ctx, all); err != nil && !dryRun {
		return e, fmt.Errorf("%w\nnothing was sent; try again when the cluster answers", err)
	}
	for _, s := range all {
		if s.Trials != p.sweepID() && s.Active() {
			return e, fmt.Errorf("jobs of another sweep are still at work in %s; wait for them, use another --out, or stop them with `scancel %s`",
				p.Folder.Dir, strings.TrimSpace(s.Array+" "+s.Finish))
		}
		if s.Trials == p.sweepID() && s.Array != "" && len(e.arrays) == 0 {
			e.shards = s.Shards
		}
		for _, task := range s.Tasks {
			switch {
			case task.Stuck():
				e.replaced = append(e.replaced, task.ID)
			case !task.Ended():
				e.shards, e.covered[task.Index()], e.arrays = s.Shards, true, slices.Compact(append(e.arrays, task.Job()))
			}
		}
		for _, task := range s.Finishing {
			if task.Waiting() {
				e.replaced = append(e.replaced, task.ID)
			} else if !task.Ended() {
				e.finishing = task.ID
			}
		}
	}
	return e, nil
}

// writeJobs tells of the latest submission, and of any other that is still at
// work. The cache says what is done; Slurm is asked only what is going on.
func (p *project) writeJobs(ctx context.Context, out io.Writer, missing []uint32) {
	all := slurm.Submissions(p.Folder.Private(submissionsDir))
	errAsk := slurm.Ask(ctx, all)
	all = slices.DeleteFunc(all, func(s *slurm.Submission) bool { return s.Array == "" && s.Finish == "" && !s.Active() })
	active := false
	for i, s := range all {
		if i < len(all)-1 && !s.Active() {
			continue
		}
		if active = active || s.Active(); errAsk == nil {
			s.Recall(ctx)
		}
		fmt.Fprintf(out, "Submitted %s, with logs in %s\n", s.Sent.Local().Format("2006-01-02 15:04"), p.Folder.Private(submissionsDir+"/"+s.ID))
		if s.Array != "" && errAsk == nil {
			fmt.Fprintf(out, "  shards, job %s: %s\n", s.Array, tally(s.Tasks))
		}
		if s.Finish != "" && errAsk == nil {
			fmt.Fprintf(out, "  finishing, job %s: %s\n", s.Finish, tally(s.Finishing))
		}
		if s.Trials != p.sweepID() {
			fmt.Fprintln(out, "  those are jobs of another sweep")
		} else if unfinished := shardsOf(missing, s.Shards); len(unfinished) > 0 {
			fmt.Fprintf(out, "  %d of %d shards are done; %s trials are missing from shards %s\n",
				s.Shards-len(unfinished), s.Shards, progress.Count(len(missing)), slurm.Ranges(unfinished))
		} else {
			fmt.Fprintf(out, "  all %d shards are done\n", s.Shards)
		}
	}
	switch {
	case len(all) == 0:
	case errAsk != nil:
		fmt.Fprintf(out, "The state of the jobs is unknown: %v\n", errAsk)
	case !active && !p.current(p.steps[len(p.steps)-1]):
		fmt.Fprintln(out, "No job is at work; `spikephase submit` sends what is missing.")
	}
}

// tally counts tasks by their state.
func tally(tasks []slurm.Task) string {
	counts := map[string]int{}
	for _, task := range tasks {
		state := strings.ToLower(task.State)
		if task.Waiting() && task.Reason != "None" {
			state += " (" + task.Reason + ")"
		}
		counts[state]++
	}
	var parts []string
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprint(counts[state], " ", state))
	}
	if len(parts) == 0 {
		return "no longer in the queue"
	}
	return strings.Join(parts, ", ")
}
