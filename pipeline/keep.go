package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/spikephase/spikephase/internal/experiment"
	"github.com/spikephase/spikephase/internal/models"
	"github.com/spikephase/spikephase/internal/plan"
	"github.com/spikephase/spikephase/internal/stage"
	"github.com/spikephase/spikephase/internal/store"
)

// keepStep stores the resolved experiment and its input files, so that a folder
// stands alone. Its one fact is the text itself, which puts a second copy in the
// manifest.
var keepStep = &stage.Stage{
	Name: "experiment", Unit: "experiments",
	Facts: func(p *plan.Plan) stage.Facts { return stage.Facts{textFact: string(p.Resolved())} },
	Run:   keep,
}

const textFact = "text"

func keep(_ context.Context, j *stage.Job) (stage.Result, error) {
	part, _, err := j.Folder.Make(j.Stage.Name, j.Recipe(), func(draft *store.Draft) error {
		inputs := j.StoredInputs()
		for _, name := range slices.Sorted(maps.Keys(inputs)) {
			if err := copyInto(draft, name, inputs[name]); err != nil {
				return err
			}
		}
		file, err := draft.Create(experiment.ResolvedFile, nil)
		if err == nil {
			_, err = file.Write(j.Resolved())
		}
		return err
	})
	if err != nil {
		return stage.Result{}, err
	}
	for key, in := range j.Inputs() {
		if !slices.ContainsFunc(part.Files, func(f store.File) bool { return f.Path == in.StoredPath(key) && string(f.SHA256) == in.SHA256 }) {
			return stage.Result{}, errors.Join(fmt.Errorf("%s changed while it was being read; run again", in.Path), j.Folder.ClearShelf(j.Stage.Name))
		}
	}
	return stage.Result{Computed: 1, Parts: []store.Part{part}}, nil
}

func copyInto(draft *store.Draft, name, source string) error {
	in, err := os.Open(source)
	if err != nil {
		return err
	}
	out, err := draft.Create(name, nil)
	if err == nil {
		_, err = io.Copy(out, in)
	}
	return errors.Join(err, in.Close())
}

// keptExperiment reads the experiment behind a folder's tables from its manifest.
func keptExperiment(folder *store.Folder, set []string) (*experiment.Experiment, error) {
	step := folder.Manifest.Steps[keepStep.Name]
	if step == nil {
		if pending, _ := folder.Pending(experiment.ResolvedFile); len(pending) > 0 {
			return nil, fmt.Errorf("%s holds the work of shards but no tables yet; finish it with `spikephase run %s`", folder.Dir, quoted(folder.Dir))
		}
		return nil, fmt.Errorf("%s holds no experiment; run one into it with `spikephase run EXPERIMENT --out %s`", folder.Dir, quoted(folder.Dir))
	}
	inputs := slices.DeleteFunc(step.Files(), func(f store.File) bool { return f.Path == experiment.ResolvedFile })
	if problem := folder.Check(inputs); problem != nil && step.Complete {
		return nil, fmt.Errorf("%s %s; restore it, or run the original experiment again with --out %s", folder.Path(problem.Path), problem.Fault, quoted(folder.Dir))
	}
	return experiment.Parse(folder.Path(experiment.ResolvedFile), []byte(step.Facts[textFact]), set, models.All())
}

// latestExperiment is keptExperiment, unless shards have since begun another.
func latestExperiment(dir string, set []string) (*experiment.Experiment, error) {
	folder, err := store.OpenExisting(dir)
	if err != nil {
		return nil, err
	}
	pending, err := folder.Pending(experiment.ResolvedFile)
	if err != nil {
		return nil, err
	}
	if len(pending) > 0 {
		latest := pending[len(pending)-1]
		began, errBegan := os.Stat(latest)
		kept, errKept := os.Stat(folder.Path(experiment.ResolvedFile))
		if errBegan == nil && (errKept != nil || !kept.ModTime().After(began.ModTime())) {
			return experiment.Load(latest, set, models.All())
		}
	}
	return keptExperiment(folder, set)
}

// pend records that shards, jobs or a refinement are at work on the experiment,
// and returns the path of its frozen copy.
func (p *project) pend() (string, error) {
	return p.Folder.Pend(experiment.ResolvedFile, p.Resolved(), p.StoredInputs())
}

// eachPending visits the experiments that are pending in a folder.
func eachPending(folder *store.Folder, visit func(path string, e *experiment.Experiment) error) error {
	paths, err := folder.Pending(experiment.ResolvedFile)
	if err != nil {
		return err
	}
	for _, path := range paths {
		e, err := experiment.Load(path, nil, models.All())
		if err != nil {
			return fmt.Errorf("%w\nthis copy of a sharded experiment is damaged; delete its folder, and run that experiment again", err)
		}
		if err := visit(path, e); err != nil {
			return err
		}
	}
	return nil
}

func thaw(folder *store.Folder, path string, e *experiment.Experiment) error {
	return folder.Thaw(path, slices.Collect(maps.Keys(e.StoredInputs())))
}

// settlePending forgets the pending experiments that have the same trials as
// this one, which the folder now holds.
func (p *project) settlePending() {
	err := eachPending(p.Folder, func(path string, e *experiment.Experiment) error {
		if !maps.Equal(e.Facts(experiment.Trials), p.Facts(experiment.Trials)) {
			return nil
		}
		return thaw(p.Folder, path, e)
	})
	if err != nil {
		p.Log.Printf("warning: %v", err)
	}
}
