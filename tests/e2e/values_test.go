package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func TestNeMoTrialsThroughTheCLI(t *testing.T) {
	data := must(filepath.Abs(root + "/testdata/nemo"))
	byNetwork := map[string][]row{}
	for _, r := range parseCSV(string(must(os.ReadFile(data + "/trials.csv")))) {
		byNetwork[r["network"]] = append(byNetwork[r["network"]], r)
	}
	key := func(r row) string { return fmt.Sprint(number(r["w_exc"]), number(r["w_inh"]), r["stimulus"]) }
	for _, kernel := range []string{"auto", "portable"} {
		compared := 0
		for network, wanted := range byNetwork {
			dir, points := t.TempDir(), "w_exc,w_inh\n"
			for _, r := range wanted {
				points += r["w_exc"] + "," + r["w_inh"] + "\n"
			}
			write(t, dir, "points.csv", points)
			out := fresh(t, write(t, dir, "nemo.toml", fmt.Sprintf(
				"model = 'izhikevich'\nnetwork = '%s/%s'\npoints = 'points.csv'\nrecord = 'none'\n[parameters]\ninhibitory = %s\n",
				data,
				network,
				wanted[0]["inhibitory"],
			)), "--kernel", kernel, "--until", "reduce")
			got := map[string]row{}
			for _, r := range rows(t, out, "trials") {
				got[key(r)] = r
			}
			for _, want := range wanted {
				for _, column := range []string{"exc_spikes", "inh_spikes", "peak_spikes", "peak_time_ms", "last_spike_ms"} {
					if value, ok := got[key(want)][column]; !ok || value != want[column] {
						t.Errorf("%s, %s, trial %s: %s is %q, NeMo has %q", kernel, network, key(want), column, value,
							want[column])
					}
				}
				compared++
			}
		}
		if compared != 204 {
			t.Errorf("compared %d trials", compared)
		}
	}
}

func TestWorkersAndKernelsGiveTheSameValues(t *testing.T) {
	bothModels(t, func(t *testing.T, experiment string) {
		sameValues(t, fresh(t, experiment, "--workers", "7"),
			fresh(t, experiment, "--workers", "1", "--kernel", "portable"))
	})
	lif := write(t, t.TempDir(), "lif.toml",
		strings.NewReplacer("izhikevich", "lif", "[0, 60]", "[0, 15]").Replace(neurons))
	sameValues(t, fresh(t, lif, "--set", "delay_ms=[1,3]"),
		fresh(t, lif, "--set", "delay_ms=[3,1]", "--kernel", "portable"))
}

func TestReplayGivesTheRecordedSpikes(t *testing.T) {
	bothModels(t, func(t *testing.T, experiment string) {
		all, none := fresh(t, experiment, "--set",
			"record.trials=8"), fresh(t, experiment, "--set", "record.trials=none")
		busiest := slices.MaxFunc(rows(t, all, "recorded"),
			func(a, b row) int { return int(number(a["spikes"]) - number(b["spikes"])) })
		id := busiest["trial_id"]
		want := slices.DeleteFunc(rows(t, all, "spikes"), func(r row) bool { return r["trial_id"] != id })

		paths := strings.Fields(ok(t, "replay", none, id, "--node", "3").out)
		got := parseCSV(string(must(os.ReadFile(paths[0]))))
		if len(want) == 0 || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("replayed %d spikes, recorded %d", len(got), len(want))
		}
		says(t, strings.Join(paths, " "), "potentials-3.csv", "raster-3.png", "raster-3.svg")
		ok(t, "replay", none, id, "--node", "3") // the same files again are no conflict
		says(t, refused(t, "replay", none, "t0"), "has no trial or point", "trial_id")
		says(t, refused(t, "replay", none, id, "--node", "300"), "this network has nodes 0 to")
	})
}

func TestRecordKeepsWhatItsFilterSelects(t *testing.T) {
	out := fresh(t, write(t, t.TempDir(), "e.toml", neurons), "--set", "record.trials=all", "--set",
		"record.where={outcome='rested', stimulus={min=64}}")
	var want, got []string
	for _, r := range rows(t, out, "trials") {
		if r["outcome"] == "rested" && number(r["stimulus"]) >= 64 {
			want = append(want, r["trial_id"]+" "+r["energy"])
		}
	}
	for _, r := range rows(t, out, "recorded") {
		got = append(got, r["trial_id"]+" "+r["spikes"])
	}
	if len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("recorded %v, want %v", got, want)
	}
}

func TestBadInputIsRefusedBeforeAnyWork(t *testing.T) {
	for text, parts := range map[string][]string{
		"smples = 3": {"e.toml:2", "samples"},
		"[parameters]\nconnection_probability = 2": {"e.toml:3", "connection_probability"},
		"[parameters]\ninhibitory = 1200":          {"e.toml:3", "at most 1000"},
		"network = 'edges.csv'":                    {"edges.csv, line 3", "1000"},
		"samples = 999_999_999":                    {"limit"},
	} {
		dir, out := t.TempDir(), newOut(t)
		write(t, dir, "edges.csv", "source,target\n0,1\n5,7000\n")
		says(t, refused(t, "run", write(t, dir, "e.toml", "model = 'izhikevich'\n"+text), "--out", out), parts...)
		if _, err := os.Stat(out); err == nil {
			t.Errorf("%q left a folder", text)
		}
	}
	says(t, refused(t, "run", "izhikevich-quik"), "izhikevich-quick")
	says(t, refused(t, "run", "izhikevich-quick", "--until", "simulat"), "simulate")
	says(t, refused(t, "run", "izhikevich-quick", "--shard", "4/4"), "from 0 to N-1")
}

func TestInitWritesAnExperimentThatRuns(t *testing.T) {
	for _, model := range []string{"izhikevich", "spikeants", "lif"} {
		path := filepath.Join(t.TempDir(), "mine.toml")
		ok(t, "init", path, "--model", model)
		out := fresh(t, path, "--set", "samples=2")
		if len(rows(t, out, "hexbins")) == 0 {
			t.Errorf("%s: no hexagons", model)
		}
		// The parameters that are commented out hold the defaults.
		var lines []string
		for line := range strings.Lines(string(must(os.ReadFile(path)))) {
			if strings.HasPrefix(line, "# duration_ms = ") || strings.HasPrefix(line, "# timeout = ") ||
				strings.HasPrefix(line, "# exc_a = ") {
				line = line[2:]
			}
			lines = append(lines, line)
		}
		run(t, write(t, filepath.Dir(path), "mine.toml", strings.Join(lines, "")), out, "--set",
			"samples=2").equal(t, counts{})
		says(t, refused(t, "init", path, "--model", model), "exists")
	}
}

func TestUsersTextStaysTextInTheReport(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a<script>.c<b>sv", "source,target\n0,1\n1,2\n")
	out := fresh(t, write(t, dir, "e.toml", neurons), "--set", "network="+dir+"/a<script>.c<b>sv")
	if page := string(must(os.ReadFile(out + "/report.html"))); strings.Count(page, "<script") != 1 ||
		strings.Contains(page, "<b>") {
		t.Error("a file's name became markup")
	}
}

func TestWhereExportAndReplayWrite(t *testing.T) {
	out, dir := fresh(t, write(t, t.TempDir(), "e.toml", neurons), "--until", "reduce"), t.TempDir()
	for name, magic := range map[string]string{"a.parquet": "PAR1", "a.ARROW": "ARROW1", "a.txt": "trial_id"} {
		ok(t, "export", out, "trials", "--output", filepath.Join(dir, name))
		if !strings.HasPrefix(string(must(os.ReadFile(filepath.Join(dir, name)))), magic) {
			t.Errorf("%s does not begin with %s", name, magic)
		}
	}
	if ok(t, "export", out, "trials", "--output", "/dev/stdout").out != ok(t, "export", out, "trials").out {
		t.Error("/dev/stdout is not standard output")
	}
	pipe := filepath.Join(dir, "pipe")
	check(t, exec.Command("mkfifo", pipe).Run())
	says(t, refused(t, "export", out, "trials", "--output", pipe), "name a file")
	for _, place := range []string{"trials", "arrow/points"} {
		says(t, refused(t, "export", out, "trials", "--output", filepath.Join(out, place, "x.parquet")),
			"must hold nothing else")
		says(t, refused(t, "replay", out, rows(t, out, "trials")[0]["trial_id"], "--output", filepath.Join(out, place)),
			"must hold nothing else")
	}
}
