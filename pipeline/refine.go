package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/input"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/refine"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/stages/hexbin"
)

// RefineOptions are the options of Refine.
type RefineOptions struct {
	Options
	Points int    // how many to add
	Metric string // the map to sharpen; by default the phases, or the first map of numbers for the papers' models
	Rounds int    // how often to look at the diagram again; by default 4
}

// Refine adds points to a folder's experiment where neighbouring hexagons
// disagree or an interval is wide, and runs them. The points become an input file
// of the experiment. The summary counts what all the rounds computed.
func Refine(ctx context.Context, dir string, o RefineOptions) (*Summary, error) {
	const mostPoints, mostRounds = 1_000_000, 100
	if o.Points < 1 || o.Points > mostPoints {
		return nil, fmt.Errorf("--points %d: give a number from 1 to %d (the limit)", o.Points, mostPoints)
	}
	if o.Rounds < 0 || o.Rounds > mostRounds {
		return nil, fmt.Errorf("--rounds %d: give a number from 1 to %d", o.Rounds, mostRounds)
	}
	p, err := openFolder(dir, o.Options)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, m := range p.Hexbin.Maps {
		names = append(names, m.Name)
	}
	if len(names) == 0 {
		return nil, errors.New("the diagram has no map to refine; list a metric in hexbin.metrics")
	}
	at := slices.Index(names, cmp.Or(o.Metric, p.MapToRefine()))
	if at < 0 {
		return nil, fmt.Errorf("--metric %s: the diagram has no such map%s", o.Metric, input.Suggest(o.Metric, names))
	}
	total := newSummary(p)
	return total, locked(p.Folder, p.Log, func() error {
		// Another run may have replaced the experiment before the lock was taken.
		if step := p.Folder.Manifest.Steps[keepStep.Name]; step == nil || step.Facts[textFact] != string(p.Resolved()) {
			return fmt.Errorf("%s is not up to date; finish it with `spikephase run %s` first", dir, quoted(dir))
		}
		if err := p.saveRefined(p.RefinedOutside > 0); err != nil {
			return err
		}
		return p.refine(ctx, p.Hexbin.Maps[at], o, total)
	})
}

func (p *project) refine(ctx context.Context, m experiment.Map, o RefineOptions, total *Summary) error {
	binned := p.steps[:slices.Index(p.steps, hexbin.Stage)+1]
	rounds := min(cmp.Or(o.Rounds, 4), o.Points)
	for round, left := 0, o.Points; ; round++ {
		steps := binned
		if round == rounds {
			steps = p.steps
		}
		if err := p.run(ctx, steps, total); err != nil {
			return err
		}
		if round == rounds {
			return p.conclude(total)
		}
		points, err := refine.Choose(study.NewData(ctx, p.job(hexbin.Stage)), m, left/(rounds-round))
		if err != nil {
			return err
		}
		left -= len(points)
		p.Log.Printf("refine    round %d of %d: %s more points for %s", round+1, rounds, progress.Count(len(points)), m.Name)
		if err := p.addRefined(ctx, points); err != nil {
			return err
		}
	}
}

// addRefined makes the folder's experiment one with more refined points.
func (p *project) addRefined(ctx context.Context, points []*plan.Point) (err error) {
	scratch, err := os.MkdirTemp("", "spikephase-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	list := filepath.Join(scratch, "refined.csv")
	if err := os.WriteFile(list, refine.List(p.Plan, points), 0o666); err != nil {
		return err
	}
	e, err := p.options.keptExperiment(p.Folder, []string{"refined=" + strconv.Quote(list)})
	if err != nil {
		return err
	}
	p.Plan = plan.New(e)
	if err := p.run(ctx, p.steps[:1], &Summary{}); err != nil {
		return err
	}
	// From here on the list is read from the folder.
	if e, err = p.options.keptExperiment(p.Folder, nil); err == nil {
		p.Plan = plan.New(e)
	}
	return err
}

// saveRefined keeps a copy of the folder's list of refined points if the
// experiment does not name that list, or if some of its rows are about to go.
// Nothing else could bring them back.
func (p *project) saveRefined(losesRows bool) error {
	for _, file := range p.Folder.Manifest.Steps[keepStep.Name].Files() {
		_, stays := p.StoredInputs()[file.Path]
		if !strings.HasPrefix(file.Path, experiment.StoredPrefix("refined")) || stays && !losesRows {
			continue
		}
		place, err := p.Folder.SetAside(file.Path)
		if err != nil {
			return err
		}
		if place != "" {
			p.Log.Printf("note: points that an earlier `refine` added leave the experiment. To get that list back: `spikephase run %s --set %s`",
				quoted(p.Folder.Dir), quoted("refined="+place))
		}
	}
	return nil
}
