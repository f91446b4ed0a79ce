package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/store"
)

// Status writes what is current, what Run would do and why, about how much time
// and disk that needs, and the state of any cluster jobs. It changes nothing.
func Status(ctx context.Context, out io.Writer, t Target, o Options) error {
	p, err := t.open(o)
	if err != nil {
		return err
	}
	problems, _, err := p.Folder.Audit(nil, p.Workers)
	if err != nil {
		return err
	}
	missing, err := p.missingTrials(ctx)
	if err != nil {
		return explain(p.Folder, err)
	}
	fmt.Fprintf(out, "%s: model %s, %s of %s trials simulated\n", p.Folder.Dir, p.Name, progress.Count(p.Trials()-len(missing)), progress.Count(p.Trials()))

	var total price
	work := false
	for _, step := range p.steps {
		reasons := p.reasons(step, problems)
		if step == keepStep && !slices.ContainsFunc(problems, func(problem store.Problem) bool { return problem.Step == step.Name }) {
			continue // the other steps tell what changed in it
		}
		if len(reasons) == 0 {
			fmt.Fprintf(out, "  %-9s current\n", step.Name)
			continue
		}
		work = true
		total.add(p.price(step, len(missing)))
		amount := ""
		if step.Name == stage.Simulated {
			amount = fmt.Sprintf(" (%s new trials)", progress.Count(len(missing)))
		}
		fmt.Fprintf(out, "  %-9s would run%s: %s\n", step.Name, amount, strings.Join(reasons, "; "))
	}
	if work {
		fmt.Fprintf(out, "That needs about %s on %d workers, and about %s more disk.\n",
			progress.Seconds(total.seconds/float64(p.Workers)), p.Workers, progress.Bytes(int64(total.bytes)))
	} else {
		fmt.Fprintln(out, "There is nothing to compute.")
	}
	p.writeJobs(ctx, out, missing)
	return nil
}

// reasons says why a step would run, if it would.
func (p *project) reasons(step *stage.Stage, problems []store.Problem) (reasons []string) {
	if !p.Folder.Manifest.Done(step.Name) {
		return []string{"it has not finished here"}
	}
	for _, problem := range problems {
		if problem.Step == step.Name {
			reasons = append(reasons, problem.Path+" "+problem.Fault)
		}
	}
	if step == keepStep {
		return reasons
	}
	before, now := p.Folder.Manifest.Steps[step.Name].Facts, step.Facts(p.Plan)
	names := slices.Concat(slices.Collect(maps.Keys(before)), slices.Collect(maps.Keys(now)))
	slices.Sort(names)
	var implied []string // facts that usually just follow from the others
	for _, name := range slices.Compact(names) {
		if before[name] == now[name] {
			continue
		}
		reason := fmt.Sprintf("%s changed from %s to %s", name, p.shown(name, before[name]), p.shown(name, now[name]))
		if name == "columns" || name == "resolved experiment" {
			implied = append(implied, reason)
		} else {
			reasons = append(reasons, reason)
		}
	}
	if len(reasons) == 0 {
		return implied
	}
	return reasons
}

// shown fills in the default of a parameter that facts leave out.
func (p *project) shown(key, value string) string {
	if parameter := p.Parameter(key[strings.LastIndex(key, ".")+1:]); value == "" && parameter != nil && parameter.Sweep == "" && parameter.Follows == "" {
		return experiment.Format(parameter, parameter.Default)
	}
	return cmp.Or(value, "nothing")
}
