package store

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path"
	"regexp"
	"slices"

	"github.com/spikephase/spikephase/internal/ident"
)

// The shelf holds parts that are whole but not published: those of a step that
// is under way, and those of an earlier experiment. A part there is its files,
// numbered, and a note that lists them.
const shelfDir = privateDir + "/shelf"

var shelfName = regexp.MustCompile(`^[0-9a-z]{16}\.(json|[0-9]+)$`)

func shelved(step, recipe string, entry any) string {
	return fmt.Sprintf("%s/%s/%s.%v", shelfDir, step, recipe, entry)
}

// Draft is a part being written.
type Draft struct {
	folder *Folder
	files  []File
	temps  []*temp
}

// Create starts the file that will be published under a name. For a table,
// rows must hold its number of rows by the time the part is finished.
func (d *Draft) Create(name string, rows *int64) (io.Writer, error) {
	t, err := d.folder.newTemp()
	if err != nil {
		return nil, err
	}
	d.files, d.temps = append(d.files, File{Path: name, Rows: rows}), append(d.temps, t)
	return t, nil
}

// Make returns the part that has a recipe, from the shelf if it lies there
// undamaged, and else by calling write.
func (f *Folder) Make(step string, recipe ident.ID, write func(*Draft) error) (part Part, reused bool, err error) {
	if part, ok := f.fromShelf(step, recipe.String()); ok {
		return part, true, nil
	}
	draft := &Draft{folder: f}
	defer func() {
		for _, t := range draft.temps {
			t.discard()
		}
	}()
	if err := write(draft); err != nil {
		return Part{}, false, err
	}
	part = Part{Recipe: recipe.String(), Files: draft.files}
	for i, t := range draft.temps {
		kept, err := t.keep(func(Checksum) string { return shelved(step, part.Recipe, i) })
		if err != nil {
			return Part{}, false, err
		}
		part.Files[i].Bytes, part.Files[i].SHA256 = kept.Bytes, kept.SHA256
	}
	return part, false, f.writeNote(step, part)
}

// A note is its own checksum, a newline, and the part as JSON.
func (f *Folder) writeNote(step string, part Part) error {
	note, err := json.Marshal(part)
	if err != nil {
		return err
	}
	return f.put(shelved(step, part.Recipe, "json"), bytes.NewReader(fmt.Appendf(nil, "%s\n%s", seal(note), note)))
}

func (f *Folder) fromShelf(step, recipe string) (Part, bool) {
	var part Part
	text, _ := os.ReadFile(f.Path(shelved(step, recipe, "json"))) // no note, no part
	sum, note, _ := bytes.Cut(text, []byte("\n"))
	if Checksum(sum) != seal(note) || json.Unmarshal(note, &part) != nil {
		return part, false
	}
	for i, file := range part.Files {
		if file.fault(f.Path(shelved(step, recipe, i))) != "" {
			return part, false
		}
	}
	return part, true
}

// Publish moves parts from the shelf into view, in place of what the step had.
func (f *Folder) Publish(name string, step Step) error {
	before := f.Manifest.Steps[name]
	for _, file := range step.Files() {
		if err := f.Claim(file.Path); err != nil {
			return err
		}
	}
	intent := Step{Facts: step.Facts, Parts: step.Parts}
	if before != nil {
		intent.Parts = slices.Concat(before.Parts, step.Parts)
	}
	f.Manifest.Steps[name] = &intent
	if err := f.Save(); err != nil {
		return err
	}
	for _, part := range step.Parts {
		for i, file := range part.Files {
			if err := f.move(shelved(name, part.Recipe, i), file.Path); err != nil {
				return err
			}
		}
		if err := f.Remove([]File{{Path: shelved(name, part.Recipe, "json")}}); err != nil {
			return err
		}
	}
	now := step.Files()
	replaced := func(old File) bool {
		return slices.ContainsFunc(now, func(file File) bool { return file.Path == old.Path })
	}
	if err := f.Remove(slices.DeleteFunc(before.Files(), replaced)); err != nil {
		return err
	}
	step.Complete = true
	f.Manifest.Steps[name] = &step
	return f.Save()
}

// Retire takes the files of steps out of view and onto the shelf.
func (f *Folder) Retire(names []string) error {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return f.Manifest.Steps[name] == nil })
	if len(names) == 0 {
		return nil
	}
	for _, name := range names {
		f.Manifest.Steps[name].Complete = false
	}
	if err := f.Save(); err != nil {
		return err
	}
	for _, name := range names {
		for _, part := range f.Manifest.Steps[name].Parts {
			if err := f.shelve(name, part); err != nil {
				return err
			}
		}
		delete(f.Manifest.Steps, name)
	}
	return f.Save()
}

func (f *Folder) shelve(step string, part Part) error {
	for i, file := range part.Files {
		if !exists(f.Path(file.Path)) {
			continue
		}
		if err := f.move(file.Path, shelved(step, part.Recipe, i)); err != nil {
			return err
		}
		f.removeEmpty(path.Dir(file.Path))
	}
	return f.writeNote(step, part)
}

// Shelved lists the files on a step's shelf.
func (f *Folder) Shelved(step string) ([]File, error) {
	names, err := f.list(shelfDir + "/" + step)
	var files []File
	for _, name := range names {
		file := File{Path: shelfDir + "/" + step + "/" + name}
		if info, err := os.Stat(f.Path(file.Path)); err == nil && shelfName.MatchString(name) {
			file.Bytes = info.Size()
			files = append(files, file)
		}
	}
	return files, err
}

// ClearShelf removes the files on a step's shelf.
func (f *Folder) ClearShelf(step string) error {
	files, err := f.Shelved(step)
	if err != nil {
		return err
	}
	return f.Remove(files)
}

// Owns reports whether the store wrote the file of that name.
func (f *Folder) Owns(name string) bool {
	for _, step := range f.Manifest.Steps {
		for _, part := range step.Parts {
			if slices.ContainsFunc(part.Files, func(file File) bool { return file.Path == name }) {
				return true
			}
		}
	}
	return false
}

// Claim refuses a name that someone else's file has taken.
func (f *Folder) Claim(name string) error {
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		if info, err := os.Stat(f.Path(dir)); err == nil && !info.IsDir() {
			return f.inTheWay(dir)
		}
	}
	if exists(f.Path(name)) && !f.Owns(name) {
		return f.inTheWay(name)
	}
	return nil
}

func (f *Folder) inTheWay(name string) error {
	return fmt.Errorf("%s is in the way, and spikephase has no record of writing it; move it, or use another --out", f.Path(name))
}
