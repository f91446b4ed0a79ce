//go:build system

package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func tool(t *testing.T, name string, args ...string) string {
	t.Helper()
	return start(t, exec.Command(name, args...)).succeed(t).out
}

func freePort() int {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	return listener.Addr().(*net.TCPAddr).Port
}

// startCluster runs a controller and a node of two CPUs on loopback, with no
// accounting and arrays of at most four tasks, until the test ends. It needs root.
func startCluster(t *testing.T) {
	dir := must(os.MkdirTemp("", "slurm")) // short, since it holds sockets
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	host, _, _ := strings.Cut(must(os.Hostname()), ".")
	t.Setenv("SLURM_CONF", write(t, dir, "slurm.conf", fmt.Sprintf(`ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=%[1]s/munge.socket
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MpiDefault=none
MailProg=/bin/true
MaxArraySize=4
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=%[2]s NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=main Nodes=ALL Default=YES MaxTime=60 State=UP
`, dir, host, freePort(), freePort())))

	daemon := func(name string, args ...string) {
		p := start(t, exec.Command("/usr/sbin/"+name, args...))
		t.Cleanup(func() {
			_ = p.Process.Signal(syscall.SIGTERM)
			if r := p.wait(t); t.Failed() {
				t.Logf("%s:\n%s", name, r.log)
			}
		})
	}
	check(t, os.Chmod(dir, 0o755))
	tool(t, "/usr/sbin/mungekey", "--create", "--keyfile", dir+"/munge.key")
	daemon("munged", "--foreground", "--force", "--key-file", dir+"/munge.key", "--socket", dir+"/munge.socket",
		"--pid-file", dir+"/munge.pid", "--seed-file", dir+"/munge.seed")
	await(t, "munge", func() bool { _, err := os.Stat(dir + "/munge.socket"); return err == nil })
	check(t, os.Mkdir(dir+"/state", 0o755))
	check(t, os.Mkdir(dir+"/spool", 0o755))
	daemon("slurmctld", "-D")
	daemon("slurmd", "-D")
	await(t, "an idle node", func() bool {
		state, _ := exec.Command("sinfo", "--noheader", "--format=%T").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
	t.Cleanup(func() {
		tool(t, "scancel", "--partition=main")
		awaitEmptyQueue(t)
	})
}

func queue(t *testing.T, args ...string) []string {
	t.Helper()
	return strings.Fields(tool(t, "squeue", append([]string{"--noheader", "--array", "--format=%i"}, args...)...))
}

func awaitEmptyQueue(t *testing.T) {
	t.Helper()
	await(t, "an empty queue", func() bool { return len(queue(t)) == 0 })
}
