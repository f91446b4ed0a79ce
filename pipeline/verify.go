package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/store"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/schemas"
	"github.com/spikephase/spikephase/stages/simulate"
)

// Verify compares every file of a folder with its checksum, then simulates a
// sample of so many trials again and compares those. It writes a line for each
// fault, and returns an error if there is any.
func Verify(ctx context.Context, out io.Writer, dir string, sample int, o Options) error {
	if sample < 0 {
		return fmt.Errorf("--resimulate %d: give a number of trials", sample)
	}
	folder, err := store.OpenExisting(dir)
	if err != nil {
		return err
	}
	job, err := o.job(folder)
	if err != nil {
		return err
	}
	if folder.ManifestLost() {
		return manifestLost(folder)
	}
	problems, files, err := folder.Audit(stepNames(cached()), job.Workers)
	if err != nil {
		return err
	}
	for _, problem := range problems {
		fmt.Fprintln(out, folder.Path(problem.Path), problem.Fault)
	}
	if len(problems) > 0 {
		return fmt.Errorf("%s is damaged, starting with %s; `spikephase run %s` rebuilds it", dir, problems[0].Path, quoted(dir))
	}
	fmt.Fprintf(out, "%s files match their checksums.\n", progress.Count(files))
	if !folder.Manifest.Done("report") {
		fmt.Fprintf(out, "The folder is unfinished; `spikephase run %s` finishes it.\n", quoted(dir))
	}
	if !folder.Manifest.Done(keepStep.Name) && sample == 0 {
		return nil
	}
	p, err := openFolder(dir, o)
	if err != nil {
		return err
	}
	foreign, err := p.foreignFilesWarning()
	if foreign != "" {
		p.Log.Printf("warning: %s", foreign)
	}
	if err != nil || sample == 0 {
		return err
	}
	return explain(folder, p.resimulate(ctx, out, min(sample, p.Trials())))
}

// resimulate holds trials to their cached activity, exactly, and to their rows
// of the trials table.
func (p *project) resimulate(ctx context.Context, out io.Writer, count int) error {
	if _, err := checked(p.Folder, schemas.Trials); err != nil {
		return err
	}
	// One trial from each of count equal stretches of the sweep.
	random, stored, wanted := rand.New(rand.NewPCG(uint64(count), 0)), map[int][]float64{}, map[ident.ID]bool{}
	sample := make([]int, count)
	for i := range sample {
		from, to := i*p.Trials()/count, (i+1)*p.Trials()/count
		sample[i] = from + random.IntN(to-from)
		stored[sample[i]], wanted[p.Key(p.TrialAt(sample[i]))] = []float64{}, true
	}
	j := p.job(simulate.Stage)
	d := study.NewData(ctx, j)
	d.Each(schemas.Trials, nil, func(r *study.Row) {
		for m := 0; stored[r.Index] != nil && m < len(p.Metrics); m++ {
			stored[r.Index] = append(stored[r.Index], r.Number(p.Metrics[m].Name))
		}
	})
	index, err := p.Folder.Cache(stage.Simulated).Index(store.Filter{Key: func(key ident.ID) bool { return wanted[key] }})
	faults := make([]string, count)
	if err = errors.Join(err, d.Err()); err == nil {
		err = j.Each(ctx, count, "trials", func(w *stage.Worker, i int) (err error) {
			faults[i], err = p.compare(w, index, sample[i], stored[sample[i]])
			return err
		})
	}
	if err = errors.Join(err, index.Close()); err != nil {
		return err
	}
	faults = slices.DeleteFunc(faults, func(fault string) bool { return fault == "" })
	for _, fault := range faults {
		fmt.Fprintln(out, fault)
	}
	if len(faults) > 0 {
		return fmt.Errorf("%d of %d trials come out differently here; run the experiment into a new folder, and compare", len(faults), count)
	}
	fmt.Fprintf(out, "%s trials were simulated again, and agree.\n", progress.Count(count))
	return nil
}

func (p *project) compare(w *stage.Worker, index *store.Index, at int, stored []float64) (fault string, err error) {
	trial := w.TrialAt(at)
	if !index.Has(p.Key(trial)) {
		return trial.Name() + " is not in the cache, or was made by another version of the simulator", nil
	}
	cachedActivity, err := w.Stored(index, trial)
	if err != nil {
		return "", err
	}
	before := slices.Concat(cachedActivity.Counts...)
	activity, err := w.Play(trial, nil)
	if err != nil {
		return "", err
	}
	if !slices.Equal(before, slices.Concat(activity.Counts...)) {
		return trial.Name() + " has different activity", nil
	}
	for m, value := range p.Model.Measure(trial.Parameters(), activity).Metrics {
		// Derived floats may differ in their last bits between processors.
		if math.IsNaN(value) != math.IsNaN(stored[m]) || math.Abs(value-stored[m]) > 1e-12*max(math.Abs(value), 1) {
			return fmt.Sprintf("%s has %s %v, and the table says %v", trial.Name(), p.Metrics[m].Name, value, stored[m]), nil
		}
	}
	return "", nil
}
