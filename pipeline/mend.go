package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"syscall"

	"github.com/spikephase/spikephase/internal/slurm"
	"github.com/spikephase/spikephase/internal/store"
	"github.com/spikephase/spikephase/schemas"
)

// mend checks every file of the folder, saves what is whole in a damaged cache,
// and returns the steps that must make their files again.
func (p *project) mend() (damaged map[string]bool, err error) {
	problems, _, err := p.Folder.Audit(stepNames(cached()), p.Workers)
	damaged = map[string]bool{}
	for _, problem := range problems {
		if err != nil {
			break
		}
		p.Log.Printf("%s %s; rebuilding it", p.Folder.Path(problem.Path), problem.Fault)
		switch damaged[problem.Step] = true; {
		case problem.Step == "":
			err = p.Folder.Save()
		case problem.Pack:
			_, err = p.Folder.Cache(problem.Step).Rewrite([]store.File{{Path: problem.Path}}, "", nil)
		case problem.Step == keepStep.Name: // it may hold someone's edits
			var copied string
			if copied, err = p.Folder.SetAside(problem.Path); copied != "" {
				p.Log.Printf("what it held is kept as %s", copied)
			}
		}
	}
	return damaged, err
}

func (p *project) warnOfStrangers() error {
	var tables []string
	for _, t := range p.Tables() {
		tables = append(tables, t.Name)
	}
	strangers, err := p.Folder.Strangers(tables)
	for _, name := range strangers {
		p.Log.Printf("warning: spikephase did not write %s, but readers will take it for part of the table; move it", p.Folder.Path(name))
	}
	return err
}

// checked returns the files of a finished table, if they are whole.
func checked(folder *store.Folder, table string) ([]string, error) {
	files := folder.Manifest.Table(table)
	if len(files) == 0 {
		return nil, fmt.Errorf("%s has no table %s yet; finish it with `spikephase run %s`", folder.Dir, table, quoted(folder.Dir))
	}
	if problem := folder.Check(files); problem != nil {
		return nil, fmt.Errorf("%s %s; rebuild it with `spikephase run %s`", folder.Path(problem.Path), problem.Fault, quoted(folder.Dir))
	}
	return folder.Paths(files), nil
}

// measured are the tables that claims and checks are computed from.
var measured = []string{schemas.Trials, schemas.Points}

// explain says what to do about an interruption or a fault of the disk.
func explain(folder *store.Folder, err error) error {
	const again = "finished work is kept, and the same command goes on from there"
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("%w; %s", interruption{}, again)
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("there is no room left on the disk for %s (%w); free some, perhaps with `spikephase gc`: %s", folder.Dir, err, again)
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		return fmt.Errorf("%w; get access to %s, or use a folder of your own", err, folder.Dir)
	}
	return err
}

// interruption is context.Canceled in a user's words.
type interruption struct{}

func (interruption) Error() string { return "interrupted" }
func (interruption) Unwrap() error { return context.Canceled }

// quoted writes a path for a command that the user may paste into a shell.
func quoted(path string) string { return slurm.Quote(filepath.ToSlash(path)) }
