//go:build linux

package e2e

import (
	"os/exec"
	"testing"
)

func TestWhatCannotFitIsRefusedAtOnce(t *testing.T) {
	for name, text := range map[string]string{
		"neurons": "model = 'izhikevich'\nparameters = { neurons = 150000 }",
		"delay":   "model = 'lif'\nparameters = { neurons = 5000000, connection_probability = 1e-7, delay_ms = 1000 }",
		"ants":    "model = 'spikeants'\nparameters = { ants = 20000, connection_probability = [0.01, 1] }",
		"circuit": "model = 'circuit'\npopulations.E.size = 100000\n" +
			"connections = [{ from = 'E', to = 'E', indegree = 3000, weight = 0.1 }]",
	} {
		experiment := write(t, t.TempDir(), name+".toml", text)
		for _, flag := range []string{"--workers=2", "--shard=0/2"} {
			script := `ulimit -v 3000000 && exec "$@"`
			r := start(t,
				exec.Command("sh", "-c", script, "sh", program, "run", experiment, "--out", newOut(t), flag)).wait(t)
			says(t, r.log, "of memory even on one worker, and ulimit allows", "--ignore-limits")
		}
		says(t, ok(t, "submit", experiment, "--out", newOut(t), "--print", "--mem", "1G").log, "each shard needs about")
	}
}

// Looking at each of these trials would take half an hour.
func TestStatusOfAHugeSweep(t *testing.T) {
	experiment := write(t, t.TempDir(), "e.toml", neurons)
	huge := []string{"--set", "samples=10000000", "--set", "connection_probability={uniform=[0.01,0.1]}"}
	says(t, ok(t, append([]string{"status", experiment, "--out", newOut(t)}, huge...)...).out,
		"0 of 400,000,000 trials")
	out := fresh(t, experiment, "--shard", "0/2")
	says(t, ok(t, "status", out, "--set", "samples=10000000").out, "of 400,000,000 trials", "That needs")
}
