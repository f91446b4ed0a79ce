package experiment

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/ident"
	"github.com/spikephase/spikephase/sim"
)

// describedModel is a kind of model that each experiment describes anew.
type describedModel struct {
	name string
	keys []string // that it adds to the top of an experiment
	// parameters are all those that it can have without the experiment declaring them.
	parameters []sim.Parameter
	// homes has keys of its tables that a user may take for parameters, by table.
	homes map[string][]string
	// read reads the description, and may leave fewer of those in the loader. It returns
	// what makes the model once the user's own parameters are known.
	read func(l *loader) func(parameters []sim.Parameter) sim.Model
}

var describedModels = []describedModel{circuitModel, externalModel}

// homeOf returns the table of a key that is no parameter, or "". m may be nil.
func (m *describedModel) homeOf(key string) string {
	if m == nil {
		return ""
	}
	for table, keys := range m.homes {
		if slices.Contains(keys, key) {
			return table
		}
	}
	return ""
}

// DescribedModels lists the names of the models that an experiment describes.
func DescribedModels() []string {
	var names []string
	for _, m := range describedModels {
		names = append(names, m.name)
	}
	return names
}

// readModel settles the model and all its parameters.
func (l *loader) readModel() {
	var build func([]sim.Parameter) sim.Model
	if l.described != nil {
		build = l.described.read(l)
	}
	if l.failed() {
		return
	}
	l.declareParameters()
	if build == nil || l.failed() {
		return
	}
	nodesVary := l.Description.NodesVary
	l.setModel(build(l.Description.Parameters))
	l.Description.NodesVary = nodesVary
	l.ownParameters = nil // the model has them too
}

// setModel copies the description, to which the experiment adds names of its own.
func (l *loader) setModel(m sim.Model) {
	description := *m.Describe()
	l.Model, l.Description = m, &description
}

// preferAxes gives a described model's diagram the parameters that vary, in the order
// in which the experiment has them.
func (l *loader) preferAxes() {
	if l.described == nil {
		return
	}
	var axes []string
	for _, name := range slices.Concat(l.top.at("parameters").keysAsWritten(), l.pointColumns) {
		isNumber := l.Description.Parameter(name).Kind != sim.Choice // text makes panels
		if l.Main().Varies(name) && l.choices(name) != 1 && isNumber && !slices.Contains(axes, name) {
			axes = append(axes, name)
		}
	}
	if len(axes) > 2 { // lists can be panels, and ranges cannot
		isList := func(name string) int { return min(l.choices(name), 1) }
		slices.SortStableFunc(axes, func(a, b string) int { return isList(a) - isList(b) })
	}
	if p := l.Description.Protocol(); p != nil && axes == nil && l.Main().Points == nil {
		axes = []string{p.Name}
	}
	axes = append(axes, "", "")
	l.Description.Diagram.X, l.Description.Diagram.Y = axes[0], axes[1]
}

// keep adds the line of a key to the model's part of the resolved experiment.
func (l *loader) keep(n node, scope Scope, value string) *Setting {
	dot := strings.LastIndex(n.key, ".")
	l.modelSettings = append(l.modelSettings,
		Setting{Table: n.key[:dot], Name: n.key[dot+1:], Value: value, scope: scope})
	return &l.modelSettings[len(l.modelSettings)-1]
}

// keepText reads a key that holds text, and keeps it if it is given.
func (l *loader) keepText(n node, scope Scope) string {
	text := n.text("")
	if n.given() {
		l.keep(n, scope, Quote(text))
	}
	return text
}

// keepFile has the result folder keep a copy of a file, and names that copy on the line
// of a key. content stands for all that the key takes from the file.
func (l *loader) keepFile(n node, scope Scope, kind, path, content string) {
	if l.modelFiles == nil {
		l.modelFiles = map[string]Input{}
	}
	key := kind
	for number := 2; l.modelFiles[key].Path != "" && l.modelFiles[key].Path != path; number++ {
		key = fmt.Sprint(kind, number)
	}
	if l.modelFiles[key].Path == "" {
		file, err := describeInput(path, ident.ID{})
		if err != nil {
			l.refuse(err)
			return
		}
		l.modelFiles[key] = file
	}
	l.keep(n, scope, Quote(l.modelFiles[key].StoredPath(key))).fact = "content " + content
}

// Quote writes any text as a TOML string.
func Quote(text string) string {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out) // JSON's escapes are TOML's too
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string always encodes
	return strings.ReplaceAll(strings.TrimSpace(out.String()), "\x7f", `\u007f`)
}
