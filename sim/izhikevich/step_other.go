//go:build !amd64

package izhikevich

import "github.com/spikephase/spikephase/sim/internal/impulse"

func (n *population) Step(in *impulse.Input, fired impulse.Set) { n.step(in, fired) }
