//go:build linux && !race

package e2e

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/mrclient"
)

var soak = flag.Duration("soak", 0, "how long the soak test runs")

// flaky is a connection that can stop reading, and can vanish with no goodbye.
type flaky struct {
	*net.TCPConn
	reading sync.RWMutex
}

func (f *flaky) Read(p []byte) (int, error) {
	f.reading.RLock()
	defer f.reading.RUnlock()
	return f.TCPConn.Read(p)
}

// visit is one client's life: it joins, walks, grabs, and then leaves, stalls or vanishes.
func visit(ctx context.Context, address string, random *rand.Rand) error {
	conns := make(chan *flaky, 100)
	client, err := mrclient.Dial(ctx, address, mrclient.Options{
		Scene: "busy", Plain: random.IntN(2) == 0, Radius: float64(random.IntN(2) * 3),
		DialOptions: []grpc.DialOption{grpc.WithStaticStreamWindowSize(1 << 16), grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) {
			conn, err := (&net.Dialer{}).DialContext(ctx, "tcp", address)
			if err != nil {
				return nil, err
			}
			f := &flaky{TCPConn: conn.(*net.TCPConn)}
			conns <- f
			return f, nil
		})},
	})
	if err != nil {
		return err
	}
	defer client.Close()
	for range random.IntN(30) {
		time.Sleep(100 * time.Millisecond)
		pose := motion.Pose{Position: motion.Vec3{X: random.Float64(), Y: 1}, Rotation: motion.Identity()}
		if frame, _ := client.Frame(); len(frame.Objects) > 0 {
			id := frame.Objects[random.IntN(len(frame.Objects))].ID
			_, _, _, _ = client.SetPose(pose), client.Grab(id), client.Drag(id, pose), client.Send("note", pose)
		}
	}
	switch conn := <-conns; random.IntN(4) {
	case 0:
		conn.reading.Lock()
		time.Sleep(time.Duration(random.IntN(30)) * time.Second)
		conn.reading.Unlock()
		time.Sleep(time.Second)
	case 1:
		_ = conn.SetLinger(0)
		_ = conn.Close()
	}
	return nil
}

func TestSoak(t *testing.T) {
	if *soak == 0 {
		t.Skip(`"make soak" runs it`)
	}
	reference, err := os.ReadFile(testdir.Root(t, "bench", "server", "reference.lua"))
	must(t, err)
	busy := string(reference) + `
		for _, body in pairs(bodies) do body.grabbable = true end
		scene.on_message("note", function(client, data) scene.store.last = data; client:send("noted", data) end)
		scene.on_join(function(client) client.data.card = scene.spawn{ shape = "box", audience = client } end)
		scene.on_leave(function(client) client.data.card:remove() end)`
	dir := t.TempDir()
	write(t, dir, "busy.lua", busy)
	write(t, dir, "crashing.lua", counter)
	s := serve(t, dir, "--data", t.TempDir(), "--scene-memory", "128MiB")
	until(t, "both scenes ran", func() bool { return s.metric(t, "kiseki_objects") == 103 })
	goroutines, files := s.metric(t, "go_goroutines"), s.metric(t, "process_open_fds")

	ctx, stop := context.WithTimeout(t.Context(), *soak)
	defer stop()
	var visitors sync.WaitGroup
	var visits atomic.Int64
	for seed := range uint64(40) {
		visitors.Go(func() {
			for random := rand.New(rand.NewPCG(seed, 6)); ctx.Err() == nil; visits.Add(1) {
				if err := visit(ctx, s.grpc, random); err != nil && ctx.Err() == nil {
					t.Error(err)
					return
				}
			}
		})
	}
	var memory []float64
	for edits := 1; ctx.Err() == nil; edits++ {
		write(t, dir, "busy.lua", busy+[]string{"\n-- sound", "\nbroken(", fmt.Sprint("\n--", edits)}[edits%3])
		write(t, dir, "crashing.lua", []string{counter, `local s = "x" while true do s = s .. s end`}[edits%2])
		time.Sleep(5 * time.Second)
		if edits%2 == 0 {
			memory = append(memory, s.resident(t))
		}
	}
	visitors.Wait()
	write(t, dir, "crashing.lua", counter)

	until(t, "goroutines, files and processes were back to those at the start", func() bool {
		return s.metric(t, "kiseki_clients") == 0 && s.metric(t, "go_goroutines") <= goroutines && s.metric(t, "process_open_fds") <= files && len(s.children(t)) == 2
	})
	quarter := len(memory) / 4
	early, late := median(memory[quarter:2*quarter]), median(memory[len(memory)-quarter:])
	t.Logf("%d visits and %.0f stalls; %.0f MB in the second quarter and %.0f MB in the last", visits.Load(), s.metric(t, "kiseki_stalls_total"), early, late)
	if late > 1.1*early {
		t.Errorf("memory grew: %.0f", memory)
	}
}

// resident returns the megabytes of the server and the busy scene. The other scene's process lives for
// seconds, and is sometimes there and sometimes not.
func (s *server) resident(t *testing.T) (megabytes float64) {
	for _, process := range append(s.children(t), stat(s.process.Pid)) {
		if args, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", process.PID)); process.PID == s.process.Pid || bytes.Contains(args, []byte("busy")) {
			megabytes += float64(process.ResidentMemory()) / (1 << 20)
		}
	}
	return megabytes
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
