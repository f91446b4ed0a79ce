//go:build !amd64 && !arm64

package izhikevich

import "github.com/spikephase/spikephase/sim"

var vectorSteps map[sim.Kernel]vectorStep
