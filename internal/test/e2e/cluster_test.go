//go:build linux && !race

package e2e

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/kiseki-mr/kiseki/internal/test/testnats"
	"github.com/kiseki-mr/kiseki/mrclient"
)

// trio is three nodes that share the scene "count", with a client that knows them all.
type trio struct {
	t      *testing.T
	nats   *testnats.Server
	nodes  []*server
	client *mrclient.Client
}

func newTrio(t *testing.T) *trio {
	t.Parallel()
	c := &trio{t: t, nats: testnats.Start(t)}
	c.eavesdrop()
	script := write(t, t.TempDir(), "count.lua", counter)
	for range 3 {
		c.nodes = append(c.nodes, serve(t, script, "--nats", c.nats.URL))
	}
	// The client starts at the owner, and so has to move when that goes.
	owner := c.owner()
	addresses := []string{owner.grpc}
	for _, node := range c.nodes {
		if node != owner {
			addresses = append(addresses, node.grpc)
		}
	}
	c.client = join(t, strings.Join(addresses, ","), "count")
	return c
}

// eavesdrop fails the test if two owners ever overlap: if, after a frame of one term, the frames of an
// earlier one go on. The one frame that a node was sending when it was paused may still come.
func (c *trio) eavesdrop() {
	conn, err := nats.Connect(c.nats.URL, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond))
	must(c.t, err)
	var mu sync.Mutex
	newest, stale := "", map[string]int{}
	_, err = conn.Subscribe("kiseki.frames.count", func(m *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		term := strings.Fields(m.Header.Get("Kiseki-Part"))[2]
		newest = max(newest, term)
		if term < newest {
			stale[term]++
		}
	})
	must(c.t, err)
	c.t.Cleanup(func() {
		conn.Close()
		mu.Lock()
		defer mu.Unlock()
		if newest == "" || slices.ContainsFunc(slices.Collect(maps.Values(stale)), func(n int) bool { return n > 1 }) {
			c.t.Errorf("the newest term is %q, and stale frames came: %v", newest, stale)
		}
	})
}

func (c *trio) owner() (owner *server) {
	c.t.Helper()
	until(c.t, "just one node ran the scene", func() bool {
		owners := slices.DeleteFunc(slices.Clone(c.nodes), func(s *server) bool { return s.metric(c.t, "kiseki_scene_owned") == 0 })
		owner = cmp.Or(owners...)
		return len(owners) == 1
	})
	return owner
}

func (c *trio) without(node *server) {
	c.nodes = slices.DeleteFunc(c.nodes, func(s *server) bool { return s == node })
}

// survives checks that after a fault the scene starts again, from no less than the client had seen, and
// that the client's time never goes back.
func (c *trio) survives(fault func()) {
	c.t.Helper()
	seen, first, shown := number(c.t, c.client, above(30)), startedFrom(c.t, c.client), 0.0
	fault()
	began := time.Now()
	until(c.t, "the scene started again", func() bool {
		frame, _ := c.client.Frame()
		if frame.Time < shown {
			c.t.Fatalf("scene time went from %v back to %v", shown, frame.Time)
		}
		shown = frame.Time
		start, _ := frame.Find("start")
		label, _ := frame.Find("label")
		if start.Text == fmt.Sprint(first) {
			_, _ = fmt.Sscan(label.Text, &seen)
		}
		return start.Text != fmt.Sprint(first)
	})
	c.t.Logf("the client saw it again after %v", time.Since(began).Round(10*time.Millisecond))
	if from := startedFrom(c.t, c.client); from < seen {
		c.t.Fatalf("it starts from %d, and the client had seen %d", from, seen)
	}
	number(c.t, c.client, above(seen+30))
}

func TestHeavyAKilledNodeIsReplaced(t *testing.T) {
	c := newTrio(t)
	owner := c.owner()
	c.survives(owner.kill)
	c.without(owner)
	c.owner()
}

func TestHeavyAPausedNodeIsReplacedAndFenced(t *testing.T) {
	c := newTrio(t)
	paused := c.owner()
	c.survives(func() { must(t, paused.process.Signal(syscall.SIGSTOP)) })
	must(t, paused.process.Signal(syscall.SIGCONT))
	paused.log.Await(t, "stopped running the scene")
	// It is of use again, and its stale changes have gone nowhere.
	seen := number(t, c.client, above(0))
	c.client = join(t, paused.grpc, "count")
	number(t, c.client, above(seen))
	c.survives(func() { c.owner().stop(t) })
}

func TestHeavyTheClusterSaysThatNATSIsAwayAndRecovers(t *testing.T) {
	c := newTrio(t)
	health := func(node *server) int {
		response, err := http.Get(node.viewer + "healthz")
		must(t, err)
		response.Body.Close()
		return response.StatusCode
	}
	c.survives(func() {
		c.nats.Stop()
		for _, node := range c.nodes {
			node.log.Await(t, "NATS is away")
			if health(node) != http.StatusServiceUnavailable {
				t.Error("a node claims to be well")
			}
			until(t, "the node let the scene go", func() bool { return node.metric(t, "kiseki_scene_owned") == 0 })
		}
		until(t, "the client was told", func() bool { return strings.Contains(fmt.Sprint(c.client.Status().Err), "NATS") })
		c.nats.Resume()
	})
	for _, node := range c.nodes {
		until(t, "the node was well again", func() bool { return health(node) == http.StatusOK })
	}
	c.owner()
}

func TestHeavyScenesSpreadOverNodesAndDifferingCopiesAreReported(t *testing.T) {
	t.Parallel()
	url, dirs := testnats.Start(t).URL, []string{t.TempDir(), t.TempDir()}
	var nodes []*server
	for _, dir := range dirs {
		for _, name := range []string{"a", "b b", "c.d", "é"} {
			write(t, dir, name+".lua", `require("shared")`)
		}
		write(t, dir, "shared.lua", "return 1")
		nodes = append(nodes, serve(t, dir, "--nats", url))
		until(t, "the scenes were shared evenly", func() bool {
			return !slices.ContainsFunc(nodes, func(s *server) bool { return int(s.metric(t, "kiseki_scene_owned")) != 4/len(nodes) })
		})
	}
	write(t, dirs[1], "shared.lua", "return 2")
	nodes[0].log.Await(t, "copy of the scene differs")
	write(t, dirs[0], "shared.lua", "return 2")
	nodes[0].log.Await(t, "no longer differs")
}

func TestHeavyAStoreMovesIntoTheClusterAndBack(t *testing.T) {
	t.Parallel()
	url, script, data := testnats.Start(t).URL, write(t, t.TempDir(), "count.lua", counter), t.TempDir()
	seen := 0
	goesOn := func(args ...string) *server {
		s := serve(t, append(args, script)...)
		client := join(t, s.grpc, "")
		number(t, client, above(0))
		if startedFrom(t, client) < seen {
			t.Fatalf("with %v it starts from %d, not from %d", args, startedFrom(t, client), seen)
		}
		seen = number(t, client, above(seen+20))
		return s
	}
	transfer := func(direction string, more ...string) []string {
		return append([]string{"store", direction, "count", "--data", data, "--nats", url}, more...)
	}
	goesOn("--data", data).stop(t)
	run(t, "mrserver", transfer("push")...)
	goesOn("--nats", url).stop(t)
	fails(t, "--force", "mrserver", transfer("push")...)
	fails(t, "--force", "mrserver", transfer("pull")...)
	run(t, "mrserver", transfer("pull", "--force")...)
	goesOn("--data", data).stop(t)
	// A cluster that has no store yet takes the node's file.
	goesOn("--data", data, "--nats", url, "--nats-name", "fresh").stop(t)
}
