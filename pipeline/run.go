package pipeline

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/report"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/store"
)

// RunOptions are the options of Run.
type RunOptions struct {
	Options
	// Until names the last stage to run. By default all run, and the figures
	// and the report follow.
	Until string
	// Shard, as "I/N", asks for one share of the simulating and nothing else.
	Shard string
	// NoSimulate fails if any trial is still to be simulated, so that a job that
	// is meant to finish a sharded sweep does not take over a lost shard's work.
	NoSimulate bool
}

// Summary is what a run did.
type Summary struct {
	Out    string         `json:"out"`
	Stages []StageSummary `json:"stages"`
}

// StageSummary counts a stage's units: networks for generate, maps for hexbin,
// and trials for the others.
type StageSummary struct {
	Name     string  `json:"name"`
	Computed int     `json:"computed"`
	Reused   int     `json:"reused"`
	Seconds  float64 `json:"seconds"`
}

// Run brings a folder up to date with an experiment, computing only what it
// lacks. If ctx ends or anything fails, the work finished so far is kept.
func Run(ctx context.Context, t Target, o RunOptions) (*Summary, error) {
	p, err := t.open(o.Options)
	if err != nil {
		return nil, err
	}
	steps, err := p.through(o.Until)
	if err != nil {
		return nil, err
	}
	summary := &Summary{Out: p.Folder.Dir}
	if o.Shard != "" {
		shard, err := plan.ParseShard(o.Shard)
		if err != nil {
			return nil, err
		}
		if len(steps) < 3 {
			return nil, errors.New("--shard shares out the simulate stage, which --until generate leaves out; drop one of the two")
		}
		return summary, explain(p.Folder, p.runShard(ctx, shard, summary))
	}
	if o.NoSimulate {
		if err := p.requireSimulated(ctx); err != nil {
			return nil, explain(p.Folder, err)
		}
	}
	return summary, locked(p.Folder, p.Log, func() error {
		if err := p.saveRefined(false); err != nil {
			return err
		}
		if err := p.run(ctx, steps, summary); err != nil {
			return err
		}
		p.sayWhere()
		return nil
	})
}

// run needs the folder's lock.
func (p *project) run(ctx context.Context, steps []*stage.Stage, summary *Summary) error {
	if err := p.claimNames(); err != nil {
		return err
	}
	damaged, err := p.mend()
	if err != nil {
		return err
	}
	// Stale files go out of view first, so that what is in view always belongs
	// to the folder's experiment.
	stale := slices.DeleteFunc(slices.Clone(p.steps), func(s *stage.Stage) bool { return p.current(s) && !damaged[s.Name] })
	if err := p.Folder.Retire(slices.DeleteFunc(stepNames(stale), func(name string) bool { return name == keepStep.Name })); err != nil {
		return err
	}
	p.Folder.Manifest.Model = p.Name
	for _, step := range steps {
		began := time.Now()
		var result stage.Result
		if !slices.Contains(stale, step) {
			result.Reused = p.Folder.Manifest.Steps[step.Name].Units
		} else if result, err = p.runStep(ctx, step); err != nil {
			return err
		}
		if step == keepStep {
			p.settlePending()
		} else {
			p.account(summary, step, result, time.Since(began))
		}
	}
	return p.warnOfStrangers()
}

// current reports whether a step has published its files for this experiment.
func (p *project) current(step *stage.Stage) bool {
	m := &p.Folder.Manifest
	return m.Done(step.Name) && maps.Equal(m.Steps[step.Name].Facts, step.Facts(p.Plan))
}

func (p *project) runStep(ctx context.Context, step *stage.Stage) (stage.Result, error) {
	result, err := step.Run(ctx, p.job(step))
	if err != nil {
		return result, err
	}
	published := store.Step{Facts: step.Facts(p.Plan), Units: result.Computed + result.Reused, Parts: result.Parts}
	if step.Keys == nil {
		return result, p.Folder.Publish(step.Name, published)
	}
	if published.Packs, err = p.Folder.Cache(step.Name).Tidy(); err != nil {
		return result, err
	}
	if err := p.Folder.Publish(step.Name, published); err != nil {
		return result, err
	}
	// The cache can write any earlier table again, in a fraction of the space.
	return result, p.Folder.ClearShelf(step.Name)
}

func (p *project) account(summary *Summary, step *stage.Stage, result stage.Result, took time.Duration) {
	if !slices.Contains(stages, step) {
		if result.Computed > 0 {
			p.Log.Printf("%-9s written in %s", step.Name, progress.Seconds(took.Seconds()))
		}
		return
	}
	summary.Stages = append(summary.Stages, StageSummary{step.Name, result.Computed, result.Reused, took.Round(time.Millisecond).Seconds()})
	p.Log.Printf("%-9s %s: %s computed, %s reused (%s)",
		step.Name, step.Unit, progress.Count(result.Computed), progress.Count(result.Reused), progress.Seconds(took.Seconds()))
}

// claimNames refuses, before any work, a folder in which someone else's files
// have names that every run needs.
func (p *project) claimNames() error {
	names := []string{experiment.ResolvedFile, report.File}
	for _, t := range p.Tables() {
		names = append(names, stage.PartPath(t.Name, 0, "parquet"))
	}
	for _, m := range p.Hexbin.Maps {
		names = append(names, report.FiguresDir+"/"+m.Name+".png", report.FiguresDir+"/"+m.Name+".svg")
	}
	for _, name := range names {
		if err := p.Folder.Claim(name); err != nil {
			return err
		}
	}
	return nil
}

func (p *project) sayWhere() {
	if p.Folder.Manifest.Done("report") {
		p.Log.Printf("Results are in %s: open %s; figures are in %s", p.Folder.Dir, p.Folder.Path(report.File), p.Folder.Path(report.FiguresDir))
	} else {
		p.Log.Printf("Tables so far are in %s; `spikephase run %s` makes the rest", p.Folder.Dir, quoted(p.Folder.Dir))
	}
}
