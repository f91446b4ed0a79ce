package sim

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// CheckValues refuses, with a *ParameterError, a name that is no parameter of
// the model, a parameter that is missing, and a value outside its parameter's
// range. Only the Protocol parameter may be missing. A model's Check begins
// with it.
func (d *Description) CheckValues(p Values) error {
	if err := d.checkNames(p, Protocol); err != nil {
		return err
	}
	for i := range d.Parameters {
		parameter := &d.Parameters[i]
		value, given := p[parameter.Name]
		if !given {
			continue
		}
		if err := parameter.Check(value); err != nil {
			return err
		}
	}
	return nil
}

// checkNames refuses unknown names, and missing ones that lack the optional role.
func (d *Description) checkNames(p Values, optional Role) error {
	known, missing := 0, ""
	for i := range d.Parameters {
		parameter := &d.Parameters[i]
		_, given := p[parameter.Name]
		if given {
			known++
		} else if missing == "" && parameter.Role != optional {
			missing = parameter.Name
		}
	}
	if known < len(p) {
		return d.refuseUnknown(p)
	}
	if missing != "" {
		return Refuse(missing, "%s has no value: give it one, or complete the values with Description.Defaults",
			missing)
	}
	return nil
}

func (d *Description) refuseUnknown(p Values) error {
	var known []string
	for _, parameter := range d.Parameters {
		known = append(known, parameter.Name)
	}
	unknown := slices.DeleteFunc(slices.Sorted(maps.Keys(p)), func(name string) bool {
		return slices.Contains(known, name)
	})
	return Refuse(unknown[0], "the model %s has no parameter %q: use one of %s",
		d.Name, unknown[0], strings.Join(known, ", "))
}

// Check refuses a value that the parameter cannot take, with a *ParameterError.
func (p *Parameter) Check(value float64) error {
	low, high := p.Min, p.Max
	switch p.Kind {
	case Switch:
		low, high = 0, 1
	case Choice:
		low, high = 0, float64(len(p.Choices)-1)
	case Real, Integer:
	}
	if !(low <= value && value <= high) {
		return Refuse(p.Name, "%s is %v: give it a value from %v to %v", p.Name, value, low, high)
	}
	if p.Kind != Real && value != math.Trunc(value) {
		return Refuse(p.Name, "%s is %v: give it a whole number", p.Name, value)
	}
	return nil
}

// Checked returns a circuit that holds each trial to the preconditions of
// Circuit.Run before it passes the trial on. A model's Wire ends with it.
func (d *Description) Checked(net *Network, circuit Circuit) Circuit {
	return &checkedCircuit{description: d, nodes: net.Nodes(), circuit: circuit}
}

type checkedCircuit struct {
	description *Description
	nodes       int
	circuit     Circuit
}

func (c *checkedCircuit) Run(p Values, out *Activity, watch *Observer) {
	if err := c.check(p, watch); err != nil {
		out.Reset(len(c.description.Channels), 0, 0)
		out.Err = err
		return
	}
	c.circuit.Run(p, out, watch)
}

func (c *checkedCircuit) check(p Values, watch *Observer) error {
	if err := c.description.checkNames(p, Analysis); err != nil {
		return err
	}
	size := c.description.Size
	if p[size] != float64(c.nodes) {
		return Refuse(size, "%s is %v, but the graph has %d nodes: set %[1]s to %[3]d", size, p[size], c.nodes)
	}
	followsNode := watch != nil && watch.Potentials != nil
	if followsNode && (watch.Node < 0 || int(watch.Node) >= c.nodes) {
		return Refuse(size, "the observer follows node %d, but the graph has nodes 0 to %d", watch.Node, c.nodes-1)
	}
	return nil
}

// NullMeasures returns the measures of an activity whose Err is set: all null.
func (d *Description) NullMeasures() Measures {
	return Measures{Metrics: slices.Repeat([]float64{math.NaN()}, len(d.Metrics))}
}
