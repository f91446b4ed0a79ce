package store

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
)

// Problem is a file that is not as the store left it.
type Problem struct {
	Step  string // empty for the manifest
	Path  string
	Fault string // such as "is missing"
	Pack  bool   // it is part of the step's cache
}

// Audit reads every file of the finished steps and every pack in the caches, and
// compares it with its checksum.
func (f *Folder) Audit(caches []string, workers int) (problems []Problem, checked int, err error) {
	var files []File
	for name, step := range f.Manifest.Steps {
		if !step.Complete {
			continue
		}
		for i, file := range slices.Concat(step.Packs, step.Files()) {
			files, problems = append(files, file), append(problems, Problem{Step: name, Path: file.Path, Pack: i < len(step.Packs)})
		}
	}
	listed := len(files)
	known := map[string]bool{}
	for _, file := range files {
		known[file.Path] = true
	}
	for _, name := range caches {
		packs, err := f.Cache(name).Packs()
		if err != nil {
			return nil, 0, err
		}
		for _, pack := range packs {
			if !known[pack.Path] {
				files, problems = append(files, pack), append(problems, Problem{Step: name, Path: pack.Path, Pack: true})
			}
		}
	}
	var group errgroup.Group
	group.SetLimit(workers)
	for i, file := range files {
		group.Go(func() error {
			// A pack that no step lists may be a running shard's, and go as that merges its packs.
			if fault := file.fault(f.Path(file.Path)); i < listed || exists(f.Path(file.Path)) {
				problems[i].Fault = fault
			}
			return nil
		})
	}
	err = group.Wait()
	problems = append(slices.DeleteFunc(problems, func(p Problem) bool { return p.Fault == "" }), f.manifests...)
	slices.SortFunc(problems, func(a, b Problem) int { return cmp.Compare(a.Path, b.Path) })
	return problems, len(files), err
}

// Check compares some files with their checksums, and returns the first that
// differs.
func (f *Folder) Check(files []File) *Problem {
	for _, file := range files {
		if fault := file.fault(f.Path(file.Path)); fault != "" {
			return &Problem{Path: file.Path, Fault: fault}
		}
	}
	return nil
}

// tableDirs maps the folders of a table to the ending of the files in each.
func tableDirs(table string) map[string]string {
	return map[string]string{table: ".parquet", "arrow/" + table: ".arrow"}
}

// OutsideTables refuses a place where readers would take a new file for rows of
// a table.
func (f *Folder) OutsideTables(dir string, tables []string) error {
	place, _ := os.Stat(dir) // one that does not exist is the same as no other
	for _, table := range tables {
		for own := range tableDirs(table) {
			if info, err := os.Stat(f.Path(own)); err == nil && os.SameFile(info, place) {
				return fmt.Errorf("%s holds the table %s and must hold nothing else; give another --output", dir, table)
			}
		}
	}
	return nil
}

// Strangers lists the files that a reader's glob would take for part of a
// table, although the store did not write them.
func (f *Folder) Strangers(tables []string) ([]string, error) {
	var strangers []string
	for _, table := range tables {
		for dir, extension := range tableDirs(table) {
			names, err := f.list(dir)
			if err != nil {
				return nil, err
			}
			for _, name := range names {
				if name = path.Join(dir, name); strings.HasSuffix(name, extension) && !f.Owns(name) {
					strangers = append(strangers, name)
				}
			}
		}
	}
	slices.Sort(strangers)
	return strangers, nil
}
