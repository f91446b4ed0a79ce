//go:build system

package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func TestSystemArm64GivesTheSameSpikes(t *testing.T) {
	arm := filepath.Join(t.TempDir(), "spikephase")
	start(t, in(root, exec.Command("go", "build", "-o", arm, "./cmd/spikephase"), "GOARCH=arm64")).succeed(t)
	for _, text := range []string{neurons, ants, strings.NewReplacer("izhikevich", "lif", "[0, 60]", "[0, 15]").Replace(neurons)} {
		experiment, out := write(t, t.TempDir(), "e.toml", text), newOut(t)
		flags := []string{
			"--set", "record.trials=8", "--until", "reduce", "--set", "connection_probability={log_uniform=[0.03,0.3]}",
			"--set", "samples=2",
		}
		tool(t, "qemu-aarch64", append([]string{arm, "run", experiment, "--out", out}, flags...)...)
		got, want := values(t, out), values(t, fresh(t, experiment, flags...))
		for _, name := range []string{"networks", "edges", "activity", "spikes"} {
			if got[name] != want[name] || want[name] == "" {
				t.Errorf("%s differs on arm64 for\n%s", name, text)
			}
		}
		ok(t, "verify", out, "--resimulate", "20") // and the metrics agree but for their last bits
	}
}

// Both installations run outside the checkout. To keep CI short, only the Linux
// archives are built, and the presets are thinned; tests/python runs them whole.
func TestSystemInstalledBinariesRunTheQuickPresets(t *testing.T) {
	dist, unpacked, clone, installed := t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()
	start(t, in(root, exec.Command("make", "dist", "DIST="+dist, "PLATFORMS=linux-amd64 linux-arm64"))).succeed(t)
	if archives := must(filepath.Glob(dist + "/spikephase-*")); len(archives) != 4 {
		t.Errorf("make dist built %v, not a wheel and an archive for each", archives)
	}
	tool(t, "tar", "-xzf", must(filepath.Glob(dist + "/*-linux-" + runtime.GOARCH + ".tar.gz"))[0], "-C", unpacked,
		"--strip-components=1")
	checkLinks(t, unpacked)
	tool(t, "git", "clone", "--quiet", "file://"+must(filepath.Abs(root)), clone)
	start(t, in(clone, exec.Command("go", "install", "./cmd/spikephase"), "GOBIN="+installed)).succeed(t)
	check(t, os.RemoveAll(clone))

	for preset, thinned := range map[string]string{"izhikevich-quick": "samples=2", "spikeants-quick": "weight=[0.01,0.2]"} {
		for _, dir := range []string{unpacked, installed} {
			command := exec.Command(dir+"/spikephase", "run", preset, "--set", "realizations=1", "--set", thinned)
			says(t, start(t, in(dir, command)).succeed(t).log, "report.html")
		}
		sameValues(t, unpacked+"/results/"+preset, installed+"/results/"+preset)
	}
	regimes := map[string]bool{}
	for _, r := range rows(t, installed+"/results/spikeants-quick", "trials") {
		regimes[r["regime"]] = true
	}
	if panels := rows(t, installed+"/results/izhikevich-quick", "panels"); len(regimes) != 3 || len(panels) != 25 {
		t.Errorf("the presets show the regimes %v and %d panels", regimes, len(panels))
	}
}

// /dev/shm is a file system of its own, as a cluster's scratch is.
func TestSystemStoreOnAnotherFileSystem(t *testing.T) {
	experiment, out := write(t, t.TempDir(), "e.toml", neurons), t.TempDir()
	scratch := must(os.MkdirTemp("/dev/shm", "scratch"))
	t.Cleanup(func() { _ = os.RemoveAll(scratch) })
	if err := os.Rename(write(t, scratch, "probe", ""), out+"/probe"); err == nil {
		t.Fatal("the test needs TMPDIR on another file system than /dev/shm")
	}
	check(t, os.Symlink(scratch, out+"/_store"))
	run(t, experiment, out, "--set", "samples=2")
	run(t, experiment, out)
	ok(t, "gc", out)
	ok(t, "verify", out)
	sameValues(t, out, fresh(t, experiment))
}

func TestSystemTwoUsersShareAGroupFolder(t *testing.T) {
	const group = 60000
	dir := must(os.MkdirTemp("", "group"))
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	check(
		t,
		errors.Join(os.Chown(dir, 0, group), os.Chmod(dir, 0o775|os.ModeSetgid),
			os.Chmod(filepath.Dir(program), 0o755)),
	)
	experiment := write(t, dir, "e.toml", neurons)
	for i, flags := range []string{"--shard 0/2", "--shard 1/2", "--no-simulate --until reduce", "--no-simulate"} {
		command := exec.Command("sh", "-c", `umask 002 && exec "$0" run e.toml --out out `+flags, program)
		command.SysProcAttr = &syscall.SysProcAttr{
			Credential: &syscall.Credential{Uid: uint32(60001 + i%2), Gid: group},
		}
		start(t, in(dir, command)).succeed(t)
	}
	sameValues(t, dir+"/out", fresh(t, experiment))
}

func TestSystemSnakemakeExample(t *testing.T) {
	dir := t.TempDir()
	experiment := write(t, dir, "my sweep.toml", neurons)
	reference := fresh(t, experiment)
	for range 2 { // the second time, after the result folder was deleted
		command := exec.Command(must(filepath.Abs(root+"/.venv/bin/snakemake")), "--cores", "2",
			"--snakefile", must(filepath.Abs(root+"/examples/snakemake/Snakefile")),
			"--config", "experiment="+experiment, "shards=3", "out=results/my sweep")
		r := start(t, in(dir, command, "PATH="+filepath.Dir(program)+":"+os.Getenv("PATH"))).succeed(t)
		says(t, r.log, "Shard 2/3 is done", "simulate  trials: 0 computed")
		sameValues(t, dir+"/results/my sweep", reference)
		check(t, os.RemoveAll(dir+"/results/my sweep"))
	}
}
