//go:build linux && !race

package e2e

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/prometheus/procfs"

	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/mrclient"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

var must, until = testwait.Must, testwait.Until

// bin is the folder of the commands. KISEKI_BIN names one that is already built. Without it the commands
// are built here, as this test was: with OpenCV or without.
var bin = os.Getenv("KISEKI_BIN")

func TestMain(m *testing.M) {
	if bin != "" {
		m.Run()
		return
	}
	var err error
	bin, err = os.MkdirTemp("", "kiseki-bin")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	tags := "-tags="
	if opencv.Available {
		tags += "opencv"
	}
	out, err := exec.Command("go", "build", tags, "-o", bin+"/", "../../../cmd/...").CombinedOutput()
	if err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// attempt runs a command to its end. Its error holds what it wrote to standard error.
func attempt(t *testing.T, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, name), args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s %v: %w\n%s", name, args, err, &stderr)
	}
	return string(out), err
}

func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := attempt(t, name, args...)
	must(t, err)
	return out
}

func fails(t *testing.T, says, name string, args ...string) {
	t.Helper()
	if _, err := attempt(t, name, args...); err == nil || !strings.Contains(err.Error(), says) {
		t.Errorf("want a failure that says %q, got %v", says, err)
	}
}

func write(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// server is a running mrserver.
type server struct {
	process      *os.Process
	out, log     *testwait.Log
	grpc, viewer string
	wait         func() error
}

func serve(t *testing.T, args ...string) *server {
	t.Helper()
	s := &server{out: testwait.NewLog(t), log: testwait.NewLog(t)}
	cmd := exec.Command(filepath.Join(bin, "mrserver"), append([]string{"--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"}, args...)...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = s.out, s.log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())
	s.process, s.wait = cmd.Process, sync.OnceValue(cmd.Wait)
	t.Cleanup(s.kill)
	s.out.Await(t, "grpc: ")
	s.grpc, s.viewer = s.printed("grpc"), s.printed("viewer")
	return s
}

func (s *server) printed(label string) string {
	_, rest, _ := strings.Cut(s.out.String(), "\n"+label+": ")
	value, _, _ := strings.Cut(rest, "\n")
	return value
}

func (s *server) kill() {
	_ = s.process.Kill()
	_ = s.wait()
}

func (s *server) stop(t *testing.T) {
	t.Helper()
	must(t, s.process.Signal(syscall.SIGTERM))
	must(t, s.wait())
}

// metric returns the sum of the samples of a metric.
func (s *server) metric(t *testing.T, name string) (sum float64) {
	response, err := http.Get(s.viewer + "metrics")
	must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(t, err)
	for _, match := range regexp.MustCompile(`(?m)^`+name+`(?:\{.*\})? (\S+)$`).FindAllSubmatch(text, -1) {
		value, err := strconv.ParseFloat(string(match[1]), 64)
		must(t, err)
		sum += value
	}
	return sum
}

// trusting returns an HTTP client that trusts the certificate authority in a file.
func trusting(t *testing.T, authority string) *http.Client {
	pem, err := os.ReadFile(authority)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem)
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
	t.Cleanup(client.CloseIdleConnections)
	return client
}

// children returns the server's scene processes.
func (s *server) children(t *testing.T) (children []procfs.ProcStat) {
	processes, err := procfs.AllProcs()
	must(t, err)
	for _, process := range processes {
		if child := stat(process.PID); child.PPID == s.process.Pid {
			children = append(children, child)
		}
	}
	return children
}

// stat describes a process. One that is gone counts as a zombie.
func stat(pid int) procfs.ProcStat {
	if process, err := procfs.NewProc(pid); err == nil {
		if stat, err := process.Stat(); err == nil {
			return stat
		}
	}
	return procfs.ProcStat{State: "Z"}
}

func join(t *testing.T, address, scene string) *mrclient.Client {
	t.Helper()
	client, err := mrclient.Dial(context.Background(), address, mrclient.Options{Scene: scene})
	must(t, err)
	t.Cleanup(func() { client.Close() })
	return client
}

// number waits for the object "label" to show a number that satisfies holds, and returns it.
func number(t *testing.T, client *mrclient.Client, holds func(int) bool) (n int) {
	t.Helper()
	until(t, "the label showed the expected number", func() bool {
		frame, _ := client.Frame()
		label, _ := frame.Find("label")
		var err error
		n, err = strconv.Atoi(label.Text)
		return err == nil && holds(n)
	})
	return n
}

func above(limit int) func(int) bool { return func(n int) bool { return n > limit } }

// counter writes to its store at every step, and shows what it wrote. It checks at every start that
// the store is whole.
const counter = `local store = scene.store
	store.count, store.twin = store.count or 0, store.twin or 0
	local label = scene.spawn{ name = "label", shape = "text", text = "starting" }
	local pebble = scene.spawn{ name = "pebble", shape = "box", persistent = true }
	scene.spawn{ name = "start", shape = "text", text = tostring(store.count) }
	assert(store.twin == store.count and pebble.position.x == store.count, "the store is torn")
	scene.on_update(function()
		store.count, store.twin = store.count + 1, store.twin + 1
		store["ballast" .. store.count % 50] = string.rep("x", 500) .. store.count
		pebble:set_position(store.count, 0, 0)
		label.text = tostring(store.count)
	end)`

// startedFrom returns the count that the running script found in its store.
func startedFrom(t *testing.T, client *mrclient.Client) int {
	t.Helper()
	frame, _ := client.Frame()
	start, _ := frame.Find("start")
	n, err := strconv.Atoi(start.Text)
	must(t, err)
	return n
}
