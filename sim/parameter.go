package sim

import (
	"fmt"
	"maps"

	"github.com/spikephase/spikephase/schemas"
)

// Values holds parameters by name. A Switch is 0 or 1, and a Choice is an
// index into its Choices. Models only read it.
type Values map[string]float64

// Int returns an Integer or Choice parameter.
func (v Values) Int(name string) int { return int(v[name]) }

// On returns a Switch parameter.
func (v Values) On(name string) bool { return v[name] != 0 }

// Kind is the set of values that a parameter takes.
type Kind int

// The kinds of parameter.
const (
	Real Kind = iota
	Integer
	Switch
	Choice
)

// Role says what depends on a parameter, and so what is redone when it changes.
type Role int

// The roles of a parameter.
const (
	Dynamics Role = iota // part of a point
	Wiring               // part of a network
	Protocol             // tells a point's trials apart; at most one for a model
	Analysis             // read by the measures alone; set under [metrics]
)

// Parameter describes one constant of a model.
//
// Ids leave out the values that equal Default, so a new parameter whose
// default keeps the old behaviour leaves stored work valid. For the same
// reason a Default never changes, and Choices only grow at the end.
type Parameter struct {
	Name    string
	Unit    string
	Meaning string // one sentence, with the source of the default
	Kind    Kind
	Role    Role

	Min, Max float64 // inclusive; for Real and Integer
	Choices  []string

	Default float64
	// Sweep, if given, is the list or range that an experiment gets by leaving
	// the parameter out, as a TOML value.
	Sweep string
	// Example, if given, is the TOML value that `spikephase init` suggests.
	Example string
	// Follows, if given, names an earlier parameter whose value this one takes
	// when an experiment leaves it out.
	Follows string

	// Headline parameters are columns of the tables even when left at their
	// default.
	Headline bool
	// Tallied is for an Analysis parameter that the simulator reads too, as it adds
	// up spikes. Changing it plays the same trials again.
	Tallied bool
	// CountsLastNodes is for a parameter that makes so many nodes, the last ones,
	// what its name says. On a user's own network, its default gets a note.
	CountsLastNodes bool
}

// ParameterError blames one parameter for values that do not fit together.
type ParameterError struct {
	Name    string
	Problem string // what is wrong, then the fix
}

func (e *ParameterError) Error() string { return e.Problem }

// Refuse returns a *ParameterError.
func Refuse(name, format string, args ...any) error {
	return &ParameterError{Name: name, Problem: fmt.Sprintf(format, args...)}
}

// Parameter returns the named parameter, or nil.
func (d *Description) Parameter(name string) *Parameter {
	for i := range d.Parameters {
		if d.Parameters[i].Name == name {
			return &d.Parameters[i]
		}
	}
	return nil
}

// Protocol returns the parameter that tells a point's trials apart, or nil.
func (d *Description) Protocol() *Parameter {
	for i := range d.Parameters {
		if d.Parameters[i].Role == Protocol {
			return &d.Parameters[i]
		}
	}
	return nil
}

// Defaults returns the given values completed with every default. It keeps a
// name that is no parameter, so that Check and Run refuse the misspelling.
func (d *Description) Defaults(given Values) Values {
	v := make(Values, len(d.Parameters))
	maps.Copy(v, given)
	for _, p := range d.Parameters {
		_, isGiven := given[p.Name]
		switch {
		case isGiven:
		case p.Follows != "":
			v[p.Name] = v[p.Follows]
		default:
			v[p.Name] = p.Default
		}
	}
	return v
}

// Column returns the parameter as a column of a table.
func (p *Parameter) Column() schemas.Column {
	types := [...]schemas.Type{
		Real: schemas.Float64, Integer: schemas.Int32, Switch: schemas.Bool, Choice: schemas.String,
	}
	return schemas.Column{Name: p.Name, Type: types[p.Kind], Unit: p.Unit, Meaning: p.Meaning, Labels: p.Choices}
}
