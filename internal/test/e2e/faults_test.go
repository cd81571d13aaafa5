//go:build linux && !race

package e2e

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kiseki-mr/kiseki/mrclient"
)

const backtracking = `string.find(string.rep("a", 300), "a*a*a*a*a*a*a*b")`

func TestHeavyARunawayScriptStopsAloneAndComesBackWhenMended(t *testing.T) {
	t.Parallel()
	faults := map[string][2]string{
		"loop":      {`while true do pcall(function() while true do end end) end`, "loop.lua:1:"},
		"pattern":   {backtracking, "pattern that backtracks"},
		"recursion": {`local function f() return 1 + f() end f()`, "recursion.lua:1:"},
		"table":     {`local t = {} while true do t[#t + 1] = string.rep("x", 1e6) .. #t end`, "MiB of memory"},
		"string":    {`local s = "x" while true do s = s .. s end`, "MiB of memory"},
	}
	dir := t.TempDir()
	write(t, dir, "good.lua", counter)
	for name, fault := range faults {
		write(t, dir, name+".lua", `scene.store.kept = 7; scene.on_update(function(t) if t > 0.3 then `+fault[0]+` end end)`)
	}
	s := serve(t, dir, "--scene-memory", "64MiB")
	good := join(t, s.grpc, "good")
	for name, fault := range faults {
		client := join(t, s.grpc, name)
		until(t, name+" was stopped", func() bool { return client.Status().ScriptError != "" })
		// On a slow machine, a script may run out of time before it runs out of memory.
		if shown := client.Status().ScriptError; !strings.Contains(shown, name+".lua") || !strings.Contains(shown, fault[1]) && !strings.Contains(shown, "ran for more than") {
			t.Errorf("%s shows %q", name, shown)
		}
		write(t, dir, name+".lua", `scene.spawn{ name = "label", shape = "text", text = tostring(scene.store.kept) }`)
		number(t, client, func(n int) bool { return n == 7 })
	}
	number(t, good, above(number(t, good, above(0))))
	if startedFrom(t, good) != 0 {
		t.Error("the good scene was restarted")
	}
}

func TestHeavyScenesDieWithTheirServer(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write(t, dir, "good.lua", counter)
	write(t, dir, "stuck.lua", `scene.on_update(function(t) if t > 0.2 then `+backtracking+` end end)`)
	s := serve(t, dir)
	number(t, join(t, s.grpc, "good"), above(30))
	children := s.children(t)
	s.kill()
	if len(children) == 0 {
		t.Fatal("it has no scene processes")
	}
	for _, child := range children {
		until(t, "a scene's process ended", func() bool { return stat(child.PID).State == "Z" })
	}
}

// A change is confirmed once a client has been sent anything that came after it.
func TestHeavyFiftyKillsLoseNothingThatWasConfirmed(t *testing.T) {
	t.Parallel()
	var stores sync.WaitGroup
	for seed := range uint64(5) {
		stores.Go(func() {
			t.Run(fmt.Sprint("store", seed), func(t *testing.T) {
				script, data, random := write(t, t.TempDir(), "count.lua", counter), t.TempDir(), rand.New(rand.NewPCG(seed, 4))
				for kills, confirmed := 0, 0; kills <= 10; kills++ {
					s := serve(t, script, "--data", data, "--interval", "17ms")
					client := join(t, s.grpc, "")
					number(t, client, above(0))
					if startedFrom(t, client) < confirmed {
						t.Fatalf("after %d kills it starts from %d, and a client had seen %d", kills, startedFrom(t, client), confirmed)
					}
					time.Sleep(time.Duration(random.IntN(40_000)) * time.Microsecond)
					s.kill()
					confirmed = lastSeen(t, client)
					must(t, client.Close())
				}
			})
		})
	}
	stores.Wait()
}

// lastSeen returns the number in the last push that a client got before its connection was lost.
func lastSeen(t *testing.T, client *mrclient.Client) int {
	until(t, "the client ran out of pushes", func() bool {
		connected := client.Status().Connected
		frame, _ := client.Frame()
		return !connected && frame.Late
	})
	return number(t, client, above(0))
}
