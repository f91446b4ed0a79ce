package circuit

import "github.com/spikephase/spikephase/sim"

// BlueprintOf returns the read-only blueprint of a model that New made, or nil for any other.
func BlueprintOf(m sim.Model) *Blueprint {
	made, isCircuit := m.(*model)
	if !isCircuit {
		return nil
	}
	return &made.blueprint
}
