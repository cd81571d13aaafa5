package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/prometheus/procfs"
)

// node is a running mrserver.
type node struct {
	cmd  *exec.Cmd
	grpc string
}

func start(args ...string) node {
	cmd := exec.Command("bin/mrserver", append(args, "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0", "--log-level", "warn")...)
	cmd.Stderr = os.Stderr
	out := check(cmd.StdoutPipe())
	must(cmd.Start())
	return node{cmd, await(out, "grpc: ")}
}

// await returns what follows the text on the first line that holds it.
func await(r io.Reader, text string) string {
	var said []string
	for lines := bufio.NewScanner(r); lines.Scan(); said = append(said, lines.Text()) {
		if _, rest, found := strings.Cut(lines.Text(), text); found {
			return rest
		}
	}
	log.Panicf("a command ended early: %s", said)
	return ""
}

func (n node) stop() {
	must(n.cmd.Process.Signal(os.Interrupt))
	must(n.cmd.Wait())
}

// usage returns the processor seconds and the resident megabytes of a process and, if asked, its children.
func usage(pid int, children bool) (seconds, megabytes float64) {
	for _, process := range check(procfs.AllProcs()) {
		if stat, err := process.Stat(); err == nil && (stat.PID == pid || children && stat.PPID == pid) {
			seconds, megabytes = seconds+stat.CPUTime(), megabytes+float64(stat.ResidentMemory())/(1<<20)
		}
	}
	return seconds, megabytes
}

func (c benchCase) kiseki(dir string) (result cost) {
	args := append(strings.Fields(c.server), dir)
	var owner node
	if c.cluster {
		nats := startNATS(dir)
		defer nats.Shutdown()
		defer func() { result.note += "; " + hop(nats.ClientURL()) }()
		args = append(args, "--nats", nats.ClientURL())
		owner = start(args...)
		defer owner.stop()
		time.Sleep(time.Second)
	}
	server := start(args...)
	defer server.stop()

	// It runs a second before and after the time measured, so that joining and leaving do not count.
	var out bytes.Buffer
	load := exec.Command("bin/mrclient", append(strings.Fields("load "+c.load), server.grpc, "--json",
		"--clients", fmt.Sprint(c.clients), "--for", (*duration+2*time.Second).String())...)
	load.Stdout = &out
	progress := check(load.StderrPipe())
	must(load.Start())
	await(progress, "have joined")
	time.Sleep(time.Second)
	cores := func() (all [3]float64) {
		all[0], result.Memory = usage(server.cmd.Process.Pid, true)
		if c.cluster {
			all[1], _ = usage(owner.cmd.Process.Pid, true)
			all[2], _ = usage(os.Getpid(), false)
		}
		return all
	}
	before, began := cores(), time.Now()
	time.Sleep(*duration)
	after, seconds := cores(), time.Since(began).Seconds()
	check(io.Copy(os.Stderr, progress))
	must(load.Wait())
	must(json.Unmarshal(out.Bytes(), &result))
	result.Cores = (after[0] - before[0]) / seconds
	result.note = fmt.Sprintf("%.1f%% on time, 99%% within %.0f ms", 100*result.OnTime, result.Lag)
	if c.cluster {
		result.note += fmt.Sprintf("; the owner takes %.3f cores and NATS %.3f", (after[1]-before[1])/seconds, (after[2]-before[2])/seconds)
	}
	return result
}

func (c benchCase) baseline(dir string) (result cost) {
	cmd := exec.Command("node", "bench/server/colyseus/run.js", fmt.Sprint(c.clients), fmt.Sprint(c.objects), fmt.Sprint(duration.Seconds()))
	cmd.Stderr = os.Stderr
	if c.scene == "hands" {
		cmd.Env = append(os.Environ(), "PATH_FILE="+filepath.Join(dir, "path.json"))
	}
	out := bytes.TrimSpace(check(cmd.Output()))
	must(json.Unmarshal(out[bytes.LastIndexByte(out, '\n')+1:], &result))
	return result
}
