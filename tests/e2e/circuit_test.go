package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// spikesOf returns the recorded spikes of a folder as sorted texts of name and time.
func spikesOf(t *testing.T, dir string) (spikes []string) {
	names := map[string]string{}
	for _, node := range rows(t, dir, "nodes") {
		names[node["node_id"]] = node["name"]
	}
	for _, spike := range rows(t, dir, "spikes") {
		spikes = append(spikes, names[spike["node_id"]]+" "+spike["time_ms"])
	}
	slices.Sort(spikes)
	return spikes
}

func TestCircuitsGiveThePeersSpikes(t *testing.T) {
	experiments := must(filepath.Glob(filepath.Join(root, "testdata", "circuits", "*", "circuit.toml")))
	if len(experiments) < 3 {
		t.Fatalf("only %d circuits were found", len(experiments))
	}
	for _, experiment := range experiments {
		dir := filepath.Dir(experiment)
		var want []string
		for _, spike := range parseCSV(string(must(os.ReadFile(filepath.Join(dir, "spikes.csv"))))) {
			want = append(want, fmt.Sprint(spike["name"], " ", must(strconv.ParseFloat(spike["time_ms"], 64))))
		}
		slices.Sort(want)
		for _, kernel := range []string{"auto", "portable"} {
			got := spikesOf(t, fresh(t, experiment, "--kernel", kernel, "--until", "record"))
			if !slices.Equal(got, want) {
				t.Errorf("%s on the kernel %s: %d spikes differ from the peer's %d", dir, kernel, len(got), len(want))
			}
		}
	}
}

const (
	// A sweep of 4 points x 2 repeats on a ring of named neurons with some shortcuts.
	worm = `
model = "circuit"
samples = 4
repeats = 2
[parameters]
duration_ms = 200
w = { uniform = [1, 6] }
drive_hz = { uniform = [50, 200] }
[neuron]
v_rest = 0
v_threshold = 10
[populations.sensory]
ids = ["ASH", "=1+1"]
[[connections]]
file = "edges.csv"
weight = "w"
strength = { column = "synapses" }
[[drives]]
to = "sensory"
fire_hz = "drive_hz"
[record]
trials = "all"
[hexbin]
metrics = ["rate_hz"]
`
	wormEdges = "pre,post,synapses\nASH,AVA,3\n=1+1,AVA,1\nAVA,VA1,2\nAVA,VA1,1\nVA1,DD,4\nDD,AVA,-2\n720575940621039145,DD,1\n"
)

func writeWorm(t *testing.T) (experiment string) {
	dir := t.TempDir()
	write(t, dir, "edges.csv", wormEdges)
	return write(t, dir, "worm.toml", worm)
}

func TestCircuitRerunsComputeWhatChanged(t *testing.T) {
	experiment, out := writeWorm(t), newOut(t)
	dir := filepath.Dir(experiment)
	simulated := func(why string, want int, flags ...string) {
		t.Helper()
		if got := run(t, experiment, out, append(flags, "--until", "reduce")...)["simulate"]; got != want {
			t.Errorf("%s: simulated %d trials, want %d", why, got, want)
		}
	}
	simulated("at first", 8)
	first := spikesOf(t, out)

	lines := strings.Split(strings.TrimSpace(wormEdges), "\n")
	slices.Reverse(lines[1:])
	write(t, dir, "edges.csv", strings.ReplaceAll(strings.Join(lines, "\r\n"), ",", ";"))
	run(t, experiment, out, "--until", "reduce").equal(t, counts{})

	simulated("a further repeat", 4, "--set", "repeats=3")
	simulated("a border of the phases", 0, "--set", "regular_cv=0.5")
	simulated("a neuron's rate", 0, "--set", `hexbin.metrics=["AVA_rate_hz"]`)
	if rows(t, out, "trials")[0]["AVA_rate_hz"] == "" {
		t.Error("trials lacks the rate of the neuron AVA")
	}
	simulated("no node_rates", 0, "--set", "node_rates=false")
	says(t, ok(t, "status", experiment, "--out", out, "--set", "discard_ms=50").out, "(8 new trials)",
		"metrics.discard_ms changed")
	simulated("another window", 8, "--set", "discard_ms=50")
	if !slices.Equal(spikesOf(t, out), first) {
		t.Error("a setting of the metrics changed the spikes")
	}
	simulated("another seed", 8, "--set", "seed=2")
	write(t, dir, "edges.csv", strings.Replace(wormEdges, "DD,4", "DD,4.5", 1))
	simulated("an edited strength", 8)
}

func TestCircuitFolderStandsAlone(t *testing.T) {
	experiment := writeWorm(t)
	reference := fresh(t, experiment, "--workers", "1", "--kernel", "portable")
	out := newOut(t)
	for _, shard := range []string{"1/2", "0/2"} {
		run(t, experiment, out, "--shard", shard)
	}
	check(t, os.RemoveAll(filepath.Dir(experiment)))
	if again := run(t, out, out)["simulate"]; again > 0 {
		t.Errorf("%d trials of the shards were simulated again", again)
	}
	sameValues(t, out, reference)
	run(t, out, out).equal(t, counts{})
	says(t, ok(t, "verify", out, "--resimulate", "8").out, "agree")

	trials := rows(t, out, "trials")
	if trials[0]["point_id"] != trials[1]["point_id"] || trials[0]["rate_hz"] == trials[1]["rate_hz"] {
		t.Errorf("two repeats should share a point and differ in their noise: %v", trials[:2])
	}
	id := trials[1]["trial_id"]
	ok(t, "replay", out, id)
	replayed := parseCSV(string(must(os.ReadFile(filepath.Join(out, "replays", id+"-spikes.csv")))))
	recorded := slices.DeleteFunc(rows(t, out, "spikes"), func(r row) bool { return r["trial_id"] != id })
	if len(replayed) == 0 || fmt.Sprint(replayed) != fmt.Sprint(recorded) {
		t.Errorf("the replay has %d spikes, and the table %d", len(replayed), len(recorded))
	}
	if added := computed(t, ok(t, "refine", out, "--points", "3", "--rounds", "1", "--json"))["simulate"]; added != 6 {
		t.Errorf("3 more points of 2 repeats took %d trials", added)
	}
	says(t, ok(t, "export", out, "nodes").out, "0,720575940621039145\n", "'=1+1\n")
}

func TestSilencedNeuronsFireAndReachNobody(t *testing.T) {
	out := fresh(t, writeWorm(t), "--set", "populations.sensory.silenced=true", "--until", "reduce")
	for _, trial := range rows(t, out, "trials") {
		if trial["active_share"] != fmt.Sprint(2.0/6) {
			t.Errorf("only the 2 driven neurons of 6 should fire, and a share of %s did", trial["active_share"])
		}
	}
}

// The paper's experiment as a circuit, on the edges that model = "izhikevich" has.
func TestPulseOnACircuitIsThePapersProtocol(t *testing.T) {
	dir := t.TempDir()
	const sweep = "[record]\ntrials = 'all'\n[parameters]\nduration_ms = 256\nw_exc = [12, 50, 70]\nw_inh = [-200, -20]\nstimulus = [0, 2, 8, 32, 128]\n"
	paper := fresh(
		t,
		write(t, dir, "paper.toml",
			"model = 'izhikevich'\n"+sweep+"neurons = 300\ninhibitory = 60\nconnection_probability = 0.05\n"),
		"--until",
		"reduce",
	)
	ok(t, "export", paper, "edges", "--output", filepath.Join(dir, "edges.parquet"))
	circuit := fresh(t, write(t, dir, "circuit.toml", "model = 'circuit'\n"+sweep+`dt_ms = 1
[neuron]
model = "izhikevich"
[populations.exc]
size = 240
[populations.inh]
size = 60
a = 0.1
d = 2
[[connections]]
file = "edges.parquet"
from = "exc"
weight = "w_exc"
[[connections]]
file = "edges.parquet"
from = "inh"
weight = "w_inh"
[[drives]]
pulse = "stimulus"
`), "--until", "reduce")

	columns := func(dir, table string, names ...string) (lines []string) {
		for _, r := range rows(t, dir, table) {
			line := ""
			for _, name := range names {
				line += r[name] + " "
			}
			lines = append(lines, line)
		}
		return lines
	}
	same := func(got, want []string) {
		t.Helper()
		if !slices.Equal(got, want) {
			t.Errorf("the circuit gives\n%.2000q\nand the paper's model\n%.2000q", fmt.Sprint(got), fmt.Sprint(want))
		}
	}
	metrics := []string{
		"w_exc", "w_inh", "stimulus", "exc_spikes", "inh_spikes", "peak_spikes", "peak_time_ms", "max_rate_hz",
		"last_spike_ms", "outcome",
	}
	same(columns(circuit, "spikes", "node_id", "time_ms"), columns(paper, "spikes", "node_id", "time_ms"))
	same(columns(circuit, "trials", append(metrics, "sustained_hz")...),
		columns(paper, "trials", append(metrics, "dominant_hz")...))
	same(columns(circuit, "points", "dynamic_range"), columns(paper, "points", "dynamic_range"))
	says(t, fmt.Sprint(columns(paper, "trials", "outcome")), "rested", "sustained", "saturated")
}

func TestExpressionsInAnyModel(t *testing.T) {
	const small = "model = 'izhikevich'\n[parameters]\nneurons = [100, 200]\nduration_ms = 128\nstimulus = [16]\nw_exc = 30\n"
	dir, out := t.TempDir(), newOut(t)
	plain := write(t, dir, "plain.toml",
		strings.Replace(small, "[100, 200]", "200", 1)+"inhibitory = 40\nw_inh = -60\n")
	run(t, plain, out, "--until", "reduce")
	computed := write(t, dir, "computed.toml", small+"inhibitory = 'neurons / 5'\nw_inh = '-2 * w_exc'\n")
	if got := run(t, computed, out, "--until", "reduce")["simulate"]; got != 1 {
		t.Errorf("simulated %d trials; the one of 200 neurons was there already", got)
	}

	run(t, computed, out, "--set", "w_inh=-g * w_exc", "--set", "g={uniform=[0,8]}", "--set", "samples=3",
		"--set", "metrics.balance=exc_spikes / inh_spikes", "--set", `hexbin.metrics=["balance"]`)
	run(t, out, out).equal(t, counts{})
	for _, trial := range rows(t, out, "trials") {
		number := func(name string) float64 { return must(strconv.ParseFloat(trial[name], 64)) }
		if number("w_inh") != -number("g")*30 || number("inhibitory") != number("neurons")/5 {
			t.Errorf("the expressions do not hold in %v", trial)
		}
		if trial["inh_spikes"] == "0" && trial["balance"] != "" ||
			trial["inh_spikes"] != "0" && number("balance") != number("exc_spikes")/number("inh_spikes") {
			t.Errorf("the metric of one's own does not hold in %v", trial)
		}
	}

	never := newOut(t)
	says(
		t,
		refused(t, "run", computed, "--out", never, "--set", "w_inh=-sqrt(abs(g) - 0.5)", "--set",
			"g={uniform=[-1,1]}"),
		"w_inh",
		"at g = ",
	)
	if _, err := os.Stat(never); err == nil {
		t.Error("work began on a sweep with a point that cannot be run")
	}
}
