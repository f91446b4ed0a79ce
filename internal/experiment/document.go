package experiment

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/spikephase/spikephase/internal/input"
)

// document is an experiment's TOML tree. It remembers where each key came
// from, and collects the problems found in it so that all are told at once.
type document struct {
	name     string
	root     map[string]any
	places   map[string]string // dotted key -> "file:line" or "--set ..."
	problems []error
}

func parseDocument(name string, text []byte) (*document, error) {
	text, err := input.Text(name, text)
	if err != nil {
		return nil, err
	}
	d := &document{name: name, root: map[string]any{}, places: map[string]string{}}
	if err := toml.Unmarshal(text, &d.root); err != nil {
		return nil, syntaxError(name, text, err)
	}
	var parser unstable.Parser
	parser.Reset(text)
	section := ""
	line, counted := 1, 0
	var locate func(prefix string, node *unstable.Node) string
	locate = func(prefix string, node *unstable.Node) string {
		for keys := node.Key(); keys.Next(); {
			prefix = join(prefix, string(keys.Node().Data))
			for ; counted < int(keys.Node().Raw.Offset); counted++ {
				if text[counted] == '\n' {
					line++
				}
			}
			if d.places[prefix] == "" {
				d.places[prefix] = fmt.Sprintf("%s:%d", name, line)
			}
		}
		if node.Kind == unstable.KeyValue && node.Value().Kind == unstable.InlineTable {
			for entries := node.Value().Children(); entries.Next(); {
				locate(prefix, entries.Node())
			}
		}
		return prefix
	}
	for parser.NextExpression() {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			locate(section, node)
		} else {
			section = locate("", node)
		}
	}
	return d, nil
}

func syntaxError(name string, text []byte, err error) error {
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	var decode *toml.DecodeError
	if !errors.As(err, &decode) {
		return fmt.Errorf("%s: not valid TOML: %s", name, problem)
	}
	row, column := decode.Position()
	lines := strings.Split(string(text), "\n")
	line := lines[min(row, len(lines))-1]
	mend := `write key = value, with text in quotes, lists in [ ] and a point in decimals`
	switch {
	case strings.Contains(problem, "already"):
		mend = "keep one of the two"
	case strings.HasPrefix(line, "```"):
		mend = "remove the lines of ```, which are Markdown"
	case strings.ContainsFunc(line, looksBlank):
		mend = "the line has a non-breaking or invisible character; type it again with plain spaces"
	case strings.Contains(line, `\`):
		mend = "write a path with / or in 'single quotes'"
	case strings.ContainsAny(line, "“”‘’"):
		mend = `use straight quotes (")`
	}
	return fmt.Errorf("%s:%d:%d: not valid TOML: %s; %s\n    %.120q", name, row, column, problem, mend, line)
}

// looksBlank is true of what pasting from a web page or a PDF leaves in place
// of a space, or of nothing.
func looksBlank(r rune) bool { return r > unicode.MaxASCII && unicode.In(r, unicode.Zs, unicode.Cf) }

func join(prefix, key string) string {
	if prefix == "" {
		return key
	}
	return prefix + "." + key
}

// set overrides a dotted key with a TOML value, or with plain text.
func (d *document) set(key, text, place string) {
	var parsed map[string]any
	var value any = text
	if err := toml.Unmarshal([]byte("v = "+text), &parsed); err == nil && len(parsed) == 1 {
		value = parsed["v"]
	}
	maps.DeleteFunc(d.places, func(k, _ string) bool { return strings.HasPrefix(k, key+".") })
	d.places[key] = place
	table, path := d.root, strings.Split(key, ".")
	for i, name := range path[:len(path)-1] {
		inner, ok := table[name].(map[string]any)
		if !ok {
			inner = map[string]any{}
			table[name] = inner
			d.places[strings.Join(path[:i+1], ".")] = place
		}
		table = inner
	}
	table[path[len(path)-1]] = value
}

// place returns where a key, or the nearest table around it, was written.
func (d *document) place(key string) string {
	for ; key != ""; key = key[:max(strings.LastIndex(key, "."), 0)] {
		if place, ok := d.places[key]; ok {
			return place
		}
	}
	return d.name
}

// node is a place in a document. Its value is nil if nothing is written there.
type node struct {
	doc   *document
	key   string
	value any
}

func (d *document) top() node { return node{d, "", d.root} }

func (n node) given() bool { return n.value != nil }

func (n node) at(name string) node {
	table, _ := n.value.(map[string]any)
	return node{n.doc, join(n.key, name), table[name]}
}

func (n node) fail(format string, args ...any) {
	n.doc.problems = append(n.doc.problems,
		fmt.Errorf("%s: %s: %s", n.doc.place(n.key), n.key, fmt.Sprintf(format, args...)))
}

// failParameter is fail for a problem that may start with the parameter's name,
// which the key would only repeat.
func (n node) failParameter(name, problem string) {
	if !strings.HasPrefix(problem, name+" ") {
		n.fail("%s", problem)
		return
	}
	n.doc.problems = append(n.doc.problems, fmt.Errorf("%s: %s", n.doc.place(n.key), problem))
}

// keys returns a table's keys in order.
func (n node) keys() []string {
	table, ok := n.value.(map[string]any)
	if !ok && n.given() {
		n.fail("%s is not a table; write [%s] on a line, and its keys below", n.shown(), n.key)
	}
	return slices.Sorted(maps.Keys(table))
}

// allow refuses every key but the known ones. elsewhere gives the table where
// a misplaced key belongs.
func (n node) allow(known []string, elsewhere map[string]string) {
	for _, key := range n.keys() {
		if slices.Contains(known, key) {
			continue
		}
		if home, ok := elsewhere[key]; ok {
			n.at(key).fail("this key does not belong here; move it %s", home)
		} else {
			n.at(key).fail("unknown key%s", input.Suggest(key, known))
		}
	}
}

// items returns the elements of a list, or the node itself.
func (n node) items() []node {
	list, ok := n.value.([]any)
	if !ok {
		if !n.given() {
			return nil
		}
		return []node{n}
	}
	items := make([]node, len(list))
	for i, value := range list {
		items[i] = node{n.doc, n.key, value}
	}
	return items
}

func (n node) shown() string {
	switch value := n.value.(type) {
	case string:
		return fmt.Sprintf("%.60q", value)
	case []any:
		return "a list"
	case map[string]any:
		return "a table"
	}
	return fmt.Sprint(n.value)
}

var commaList = regexp.MustCompile(`^[-+.\d]+(, *[-+.\d]+){1,20}$`)

func (n node) number() (float64, bool) {
	switch value := n.value.(type) {
	case int64:
		return float64(value), true
	case float64:
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			return value, true
		}
	case string:
		if commaList.MatchString(value) {
			n.fail("%s is not one number; write a list as [%s], and decimals with a point", n.shown(), value)
			return 0, false
		}
	case nil:
		n.fail("missing; give a number")
		return 0, false
	}
	n.fail("%s is not a finite number; write one such as 0.02, without quotes", n.shown())
	return 0, false
}

func (n node) integer(fallback, low, high int64) int64 {
	value, ok := n.value.(int64)
	if x, isFloat := n.value.(float64); isFloat && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		value, ok = int64(x), true
	}
	if ok && low <= value && value <= high {
		return value
	}
	if n.given() {
		n.fail("%s is not allowed; give a whole number from %d to %d (the limit)", n.shown(), low, high)
	}
	return fallback
}

func (n node) text(fallback string) string {
	value, ok := n.value.(string)
	if !ok {
		if n.given() {
			n.fail("%s is not text; write it in quotes", n.shown())
		}
		return fallback
	}
	return value
}

func (n node) choice(fallback string, choices []string) string {
	value := n.text(fallback)
	if n.value == value && !slices.Contains(choices, value) {
		n.fail("%q is unknown%s", value, input.Suggest(value, choices))
		return fallback
	}
	return value
}
