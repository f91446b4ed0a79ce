//go:build !amd64 && !arm64

package impulse

import "github.com/spikephase/spikephase/sim"

var (
	rowAdders  map[sim.Kernel]rowAdder
	wideLister lister
)
