//go:build system

package e2e

import (
	"os"
	"testing"

	"github.com/spikephase/spikephase/pipeline"
)

func TestSystemDiskEstimateIsWithinASmallFactor(t *testing.T) {
	experiment := write(t, t.TempDir(), "e.toml", `model = "spikeants"
realizations = 1
parameters = { ants = 200, duration_ms = 60000, connection_probability = 0.3, weight = 0.1 }
`)
	out := newOut(t)
	estimate := decode[pipeline.StatusReport](t, ok(t, "status", experiment, "--out", out, "--json")).Estimate.DiskBytes
	run(t, experiment, out)
	written := int64(0)
	eachFile(t, out, func(path string) { written += must(os.Stat(path)).Size() })
	if written > 3*estimate || estimate > 3*written {
		t.Errorf("%d bytes were written, for an estimate of %d", written, estimate)
	}
}
